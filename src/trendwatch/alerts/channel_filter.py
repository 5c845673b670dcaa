"""Decides what one channel hears of a release's turns, given what it has heard before. See docs/alerts.md."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from trendwatch._turns import MAX_REDATING, Event
from trendwatch.alerts.events import TurnChange
from trendwatch.channels import Subscription
from trendwatch.storage.outbox import LastSent

_LATER_EVENTS = {
    "redated": Event.REDATED.value,
    "confirmed": Event.CONFIRMED.value,
    "reopened": Event.REOPENED.value,
}


class Said(NamedTuple):
    event: str
    step: TurnChange
    previous_period: int  # as the channel knew it


class ChannelFilter:
    def __init__(self, channel: Subscription, told: Mapping[int, LastSent]) -> None:
        self._channel, self._told = channel, told
        self._taken_over: set[int] = set()
        self.said: list[Said] = []
        self.remembered: list[LastSent] = []

    def hear(self, steps: Sequence[TurnChange]) -> None:
        # A turn that appears beside one that has gone is the same one, flickering.
        gone, ended = {step.turn_id: step for step in steps if step.is_gone}, defaultdict(list)
        for told in self._told.values():
            if told.turn_id in gone or told.word == "withdrawn":
                period = gone[told.turn_id].period if told.turn_id in gone else told.period
                ended[told.series_id, told.kind].append((period, told))
        for step in steps:
            if not step.is_gone:
                near = [
                    told
                    for period, told in ended.get((step.series_id, step.kind), ())
                    if abs(period - step.period) <= MAX_REDATING
                ]
                self._standing(
                    step,
                    self._told.get(step.turn_id) or max(near, key=lambda told: told.turn_id, default=None),
                )
        for step in gone.values():
            self._gone(step, self._told.get(step.turn_id))

    def _standing(self, step: TurnChange, told: LastSent | None) -> None:
        channel = self._channel
        word = "expected" if step.state == "expected" else "flagged"
        passes = self._passes(step, step.probability, step.is_major)
        if told is None:
            is_new = step.events & Event.FLAGGED.value or not self._passes(
                step, step.previous_probability, step.was_major
            )
            is_due = bool(is_new)
        elif told.word == "withdrawn":
            is_due = step.state == "confirmed"
        else:
            is_due = (told.word, word) == ("expected", "flagged") and channel.min_probability is None
        events = [word] if is_due and passes and word in channel.wanted else []
        is_muted = told and told.word == "withdrawn" and not events
        if not is_muted and (passes or (told and self._is_heeded(step))):
            events += [
                name for name, bit in _LATER_EVENTS.items() if step.events & bit and name in channel.wanted
            ]
        self.said += [Said(event, step, told.period if told else step.previous_period) for event in events]
        if told:
            self._taken_over.add(told.turn_id)
        if events:
            known = word if word in events or not told else told.word
            self.remembered.append(LastSent(step.series_id, step.turn_id, known, step.kind, step.period))
        elif told and told.turn_id != step.turn_id:
            self.remembered.append(told._replace(turn_id=step.turn_id))

    def _gone(self, step: TurnChange, told: LastSent | None) -> None:
        if told:
            is_due = told.word != "withdrawn" and step.turn_id not in self._taken_over
        else:
            is_wanted = "withdrawn" in self._channel.wanted and step.state != "expected"
            is_due = is_wanted and self._passes(step, step.probability, step.is_major)
        if is_due:
            self.said.append(Said("withdrawn", step, told.period if told else step.period))
            self.remembered.append(
                LastSent(step.series_id, step.turn_id, "withdrawn", step.kind, step.period)
            )

    def _is_heeded(self, step: TurnChange) -> bool:
        return step.is_recent or self._channel.history

    def _passes(self, step: TurnChange, probability: float, is_major: bool) -> bool:
        is_likely = probability > 0 and probability >= (self._channel.min_probability or 0)
        return is_likely and (is_major or not self._channel.major_only) and self._is_heeded(step)
