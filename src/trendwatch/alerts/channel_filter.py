"""Decides which of a release's events one channel gets.

``events`` has already left out what no channel gets, such as the turns of a series' first trend.
A channel gets nothing of a series that it does not follow, or that is retired.
It gets an anomaly if that is among its ``events``.
What it gets of a turn depends on what it was last sent about that turn, as ``_RULES`` lays down:

    Last sent   The turn is announced if        Follow-ups are sent if   Its withdrawal is sent if
    ---------   -----------------------------   ----------------------   ----------------------------
    nothing     it is newly flagged, or newly   it passes the filters    it was shown, it passes the
                meets the thresholds                                     filters, and the channel
                                                                         asks for withdrawals
    expected    the trend now shows it, and     it is in scope           always
                there is no min_probability
    flagged     never                           it is in scope           always
    withdrawn   it is back, and confirmed       never                    never

- An *announcement* is the event ``expected`` or ``flagged``. It always needs the turn to pass the filters.
- *Follow-ups* are ``redated``, ``confirmed`` and ``reopened``. They also go with any announcement.
- Announcements and follow-ups must be among the channel's ``events``.
- A change is *in scope* if it is recent, or if the channel sets ``history``.
- The *thresholds* are the channel's ``min_probability`` and ``major_only``.
- A turn *passes the filters* if it is in scope and meets the thresholds.

A turn that appears beside one that is gone is the same turn, flickering.
It inherits what was last sent about that one, whose withdrawal is then not sent.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trendwatch._turns import MAX_REDATING, Event
from trendwatch.alerts.events import Anomaly, Shock, TurnChange
from trendwatch.channels import Subscription
from trendwatch.storage.outbox import LastSent

# The bits are plain integers here, because operations on an IntFlag are slow.
_FLAGGED = Event.FLAGGED.value
_FOLLOW_UPS = {
    "redated": Event.REDATED.value,
    "confirmed": Event.CONFIRMED.value,
    "reopened": Event.REOPENED.value,
}


class TurnAlert(NamedTuple):
    """One event of a turn that a channel gets."""

    event: str
    change: TurnChange
    previous_period: int  # This is the turn's date as the channel last knew it.


@dataclass
class TurnDecisions:
    """The alerts that a channel gets of a release's turns, and what the store must remember of them."""

    alerts: list[TurnAlert] = field(default_factory=list)
    last_sent: list[LastSent] = field(default_factory=list)


@dataclass(frozen=True)
class ChannelFilter:
    """Applies one channel's subscription to the events of one dataset."""

    channel: Subscription
    dataset: str
    retired_series: Container[str]
    former_names: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def select_anomalies(self, anomalies: Iterable[Anomaly]) -> list[Anomaly]:
        """Return the anomalies that the channel gets."""
        selected = []
        for anomaly in anomalies:
            event = "shock" if isinstance(anomaly, Shock) else "large_revision"
            if event in self.channel.wanted_events and self._follows(anomaly.series):
                selected.append(anomaly)
        return selected

    def select_turn_changes(self, changes: Iterable[TurnChange]) -> list[TurnChange]:
        """Return the changes to pass to ``decide``. Only a channel that asks for expected turns has those."""
        wants_expected = "expected" in self.channel.wanted_events
        return [
            change
            for change in changes
            if (wants_expected or change.state != "expected") and self._follows(change.series)
        ]

    def decide(self, changes: Sequence[TurnChange], last_sent: Mapping[int, LastSent]) -> TurnDecisions:
        """Apply the rules to each change. ``last_sent`` has what the channel was last sent, by turn id."""
        gone = {change.turn_id: change for change in changes if change.is_gone}
        standing = [change for change in changes if not change.is_gone]
        ended_turns = _EndedTurns(gone, last_sent.values())
        decisions = TurnDecisions()

        continued_turn_ids = set()
        for change in standing:
            last = last_sent.get(change.turn_id) or ended_turns.find_predecessor(change)
            self._decide_standing(change, last, decisions)
            if last:
                continued_turn_ids.add(last.turn_id)
        for change in gone.values():
            if change.turn_id not in continued_turn_ids:
                self._decide_gone(change, last_sent.get(change.turn_id), decisions)
        return decisions

    def _follows(self, series: str) -> bool:
        names = (series, *self.former_names.get(series, ()))
        return series not in self.retired_series and any(
            self.channel.follows(self.dataset, name) for name in names
        )

    def _decide_standing(self, change: TurnChange, last: LastSent | None, decisions: TurnDecisions) -> None:
        channel = self.channel
        rules = _RULES[last.state if last else "nothing"]
        announcement = "expected" if change.state == "expected" else "flagged"
        is_announced = (
            announcement in channel.wanted_events
            and _passes_filters(channel, change)
            and rules.announce(channel, change)
        )

        events = [announcement] if is_announced else []
        if is_announced or rules.follow_up(channel, change):
            events += _wanted_follow_ups(channel, change)
        known_period = last.period if last else change.previous_period
        for event in events:
            decisions.alerts.append(TurnAlert(event, change, known_period))

        if events and last and not is_announced:
            # A follow-up updates the date that the channel knows, and leaves the turn in its row of _RULES.
            decisions.last_sent.append(_as_last_sent(change, last.state))
        elif events:
            decisions.last_sent.append(_as_last_sent(change, announcement))
        elif last and last.turn_id != change.turn_id:
            decisions.last_sent.append(last._replace(turn_id=change.turn_id))

    def _decide_gone(self, change: TurnChange, last: LastSent | None, decisions: TurnDecisions) -> None:
        rules = _RULES[last.state if last else "nothing"]
        if rules.withdraw(self.channel, change):
            known_period = last.period if last else change.period
            decisions.alerts.append(TurnAlert("withdrawn", change, known_period))
            decisions.last_sent.append(_as_last_sent(change, "withdrawn"))


def _always(channel: Subscription, change: TurnChange) -> bool:
    return True


def _never(channel: Subscription, change: TurnChange) -> bool:
    return False


def _is_in_scope(channel: Subscription, change: TurnChange) -> bool:
    return change.is_recent or channel.history


def _meets_thresholds(channel: Subscription, probability: float, is_major: bool) -> bool:
    is_likely_enough = probability > 0 and probability >= (channel.min_probability or 0)
    return is_likely_enough and (is_major or not channel.major_only)


def _passes_filters(channel: Subscription, change: TurnChange) -> bool:
    return _is_in_scope(channel, change) and _meets_thresholds(channel, change.probability, change.is_major)


def _is_new_to_channel(channel: Subscription, change: TurnChange) -> bool:
    is_just_flagged = bool(change.events & _FLAGGED)
    return is_just_flagged or not _meets_thresholds(channel, change.previous_probability, change.was_major)


def _is_newly_shown_to_channel(channel: Subscription, change: TurnChange) -> bool:
    """A channel with ``min_probability`` gets each turn once, so not again when the trend shows it."""
    return change.state != "expected" and channel.min_probability is None


def _is_confirmed(channel: Subscription, change: TurnChange) -> bool:
    return change.state == "confirmed"


def _asks_for_withdrawal(channel: Subscription, change: TurnChange) -> bool:
    was_shown = change.state != "expected"
    return was_shown and "withdrawn" in channel.wanted_events and _passes_filters(channel, change)


_Condition = Callable[[Subscription, TurnChange], bool]


class _Rules(NamedTuple):
    """One row of the table in the module's docstring."""

    announce: _Condition
    follow_up: _Condition
    withdraw: _Condition


_RULES = {
    "nothing": _Rules(announce=_is_new_to_channel, follow_up=_passes_filters, withdraw=_asks_for_withdrawal),
    "expected": _Rules(announce=_is_newly_shown_to_channel, follow_up=_is_in_scope, withdraw=_always),
    "flagged": _Rules(announce=_never, follow_up=_is_in_scope, withdraw=_always),
    "withdrawn": _Rules(announce=_is_confirmed, follow_up=_never, withdraw=_never),
}


def _wanted_follow_ups(channel: Subscription, change: TurnChange) -> list[str]:
    return [
        event for event, bit in _FOLLOW_UPS.items() if change.events & bit and event in channel.wanted_events
    ]


def _as_last_sent(change: TurnChange, state: str) -> LastSent:
    return LastSent(change.series_id, change.turn_id, state, change.kind, change.period)


class _EndedTurn(NamedTuple):
    period: int
    last_sent: LastSent


class _EndedTurns:
    """The turns that a channel knows of, and that went in this release or were withdrawn before it."""

    def __init__(self, gone: Mapping[int, TurnChange], last_sent: Iterable[LastSent]) -> None:
        self._by_series_and_kind = defaultdict[tuple[int, str], list[_EndedTurn]](list)
        for last in last_sent:
            if last.turn_id in gone:
                period = gone[last.turn_id].period
            elif last.state == "withdrawn":
                period = last.period
            else:
                continue
            self._by_series_and_kind[last.series_id, last.kind].append(_EndedTurn(period, last))

    def find_predecessor(self, change: TurnChange) -> LastSent | None:
        """Return what was last sent about the newest ended turn that is near enough to be the same turn."""
        candidates = self._by_series_and_kind.get((change.series_id, change.kind), ())
        nearby = [turn.last_sent for turn in candidates if abs(turn.period - change.period) <= MAX_REDATING]
        return max(nearby, key=lambda last: last.turn_id, default=None)
