"""Scores a method's successive estimates of one series against its final trend.

On real vintages each one has its own final trend: that of its mature vintage, linked to its base.

A *date* is the position of a vintage's last period. The estimate of period t at date t + q has q later
periods to go by. docs/backtests.md defines the scores.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Bools, Floats, Ints, Records
from trendwatch.engine.revisions.linking import Links
from trendwatch.engine.settings import Settings
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.tracking import REDATING_OFFSETS

# A turn of the trend stands for one of the simulated cycle up to 3 periods away, as in the 2024 paper.
_OFFSETS_FROM_CYCLE = (*REDATING_OFFSETS, -3, 3)

# A turn that comes less than this many months after the one before is a ripple.
_RIPPLE_MONTHS = 10

# In the score of an 80% interval, a miss counts 2 / (1 − 0.8) times its distance.
_PENALTY_OF_MISS = 10

# Probabilities are calibrated by decile.
_BINS = 10

# This keeps rounding from putting a probability such as 0.3 in the decile below.
_BIN_MARGIN = 1e-9


class Turn(NamedTuple):
    """A peak or a trough at a position."""

    period: int
    kind: int


class Alert(NamedTuple):
    """The first sign of a turn in any vintage."""

    period: int
    kind: int
    flagged_in: int  # This is the date of that vintage.
    is_false: bool  # The final trend has no such turn nearby.
    delay: float  # It counts the periods since the final turn, and is NaN unless that is a target.


class Detection(NamedTuple):
    """Says how soon the vintages showed a turn of the final trend, or that the trend missed a target."""

    period: int
    kind: int
    is_target: bool
    is_missed: bool
    is_ripple: bool
    delay: float  # It counts the periods until a vintage first showed the turn nearby.
    lasting_delay: float  # It counts the periods until the turn was shown at its final period for good.


class TurnScores(NamedTuple):
    """Holds the alerts and the final turns of the scored periods."""

    alerts: list[Alert]
    detections: list[Detection]


def depth_for(settings: Settings) -> int:
    """Return how many trend values of each vintage it takes to follow a turn until it cannot move."""
    return settings.h + settings.turn_before + settings.turn_after + max(REDATING_OFFSETS) + 1


class Truth(NamedTuple):
    """What the vintage of each date is judged against."""

    trends: Floats  # [date, k]: the final trend of period date + periods_ahead − k
    periods_ahead: int
    links_to_previous: Floats  # [date]: the factor and the shift that take it to the base of the date before


class Coverage(NamedTuple):
    """How the revision intervals fared. Each array is indexed by the number q of later periods."""

    covered: Ints  # the intervals that hold the final trend
    intervals: Ints  # all the intervals


class Calibration(NamedTuple):
    """What became of the unconfirmed turns. Each array is indexed by the decile of their probability."""

    turns: Ints
    probability_sums: Floats
    kept: Floats  # the turns that the final trend has nearby


class MeanRevisions(NamedTuple):
    """Mean absolute revisions. Each array is indexed by the number q = 0…h−1 of later periods.

    The first two are in logarithms under that transform, and the others are relative changes.
    """

    to_final: Floats
    to_next_estimate: Floats
    relative_to_final: Floats
    relative_to_next_estimate: Floats


@dataclass(frozen=True)
class SuccessiveEstimates:
    """Scores the successive estimates of one series under one method. They are in the series' units."""

    tails: Floats  # [date, q] is the trend of period date − q in that date's vintage, or NaN without one.
    final: Floats
    scored: range  # These periods count. They start at the date of the first vintage.
    settings: Settings
    signals: Records  # These are every vintage's recent turns, shown and expected. "row" holds the date.
    intervals: Floats  # [date, q] has the lower and the upper edge of the revision interval.
    values: Floats  # These are the newest data.
    mature: Truth | None = None  # Without it, every vintage is judged against ``final``.

    def coverage(self) -> Coverage:
        """Count the revision intervals that hold the final trend."""
        final = self._final_tails[self.scored]
        lower, upper = np.moveaxis(self.intervals[self.scored], 2, 0)
        tolerance = ROUNDING * np.abs(final)
        holds_final = (lower - tolerance <= final) & (final <= upper + tolerance)
        is_comparable = ~np.isnan(lower + final)
        return Coverage(holds_final.sum(axis=0), is_comparable.sum(axis=0))

    def interval_score(self) -> float:
        """Return the mean width of the intervals plus 10 times any miss, in mean absolute changes."""
        with np.errstate(divide="ignore", invalid="ignore"):
            final = self._transform(self._final_tails[self.scored])
            lower, upper = np.moveaxis(self._transform(self.intervals[self.scored]), 2, 0)
            misses = np.maximum(lower - final, 0) + np.maximum(final - upper, 0)
            scores = upper - lower + _PENALTY_OF_MISS * misses
            changes = np.abs(np.diff(self._transform(self.values)))
            return float(_finite_mean(scores.ravel()) / _finite_mean(changes))

    def calibration(self) -> Calibration:
        """Compare the probabilities of unconfirmed turns with what the final trend kept."""
        signals = self.signals
        is_scored = self._is_scored(signals["period"]) & (self._is_scored(signals["row"]) | (not self.mature))
        turns = signals[is_scored & ~signals["confirmed"]]
        is_kept = [
            self._find_final(Turn(period, kind), date) is not None
            for date, period, kind in turns[["row", "period", "kind"]].tolist()
        ]

        deciles = (_BINS * turns["probability"] + _BIN_MARGIN).astype(int)
        counts = np.bincount(deciles, minlength=_BINS)
        probability_sums = np.bincount(deciles, weights=turns["probability"], minlength=_BINS)
        kept_counts = np.bincount(deciles, weights=is_kept, minlength=_BINS)
        return Calibration(counts, probability_sums.astype(float), kept_counts.astype(float))

    def revisions(self) -> MeanRevisions:
        """Measure how far the estimates at the end of each vintage were revised."""
        h = self.settings.h
        periods = np.arange(max(self.scored.start - h, 0), self.scored.stop)
        q = np.arange(h)
        dates = periods[:, None] + q  # [period, q]

        def padded(by_date: Floats) -> Floats:
            return np.pad(by_date, ((0, h), (0, 0)), constant_values=np.nan)

        current = padded(self.tails)[dates, q]
        following = padded(self._linked_to_previous())[dates + 1, q + 1]
        final = padded(self._final_tails)[dates, q]
        with np.errstate(divide="ignore", invalid="ignore"):
            to_final = self._transform(current) - self._transform(final)
            to_following = self._transform(current) - self._transform(following)
            relative_to_final = current / final - 1
            relative_to_following = current / following - 1
            sizes = np.abs([to_final, to_following, relative_to_final, relative_to_following])
            return MeanRevisions(*_finite_mean(sizes, axis=1))

    def alerts(self, min_probability: float | None) -> list[Alert]:
        """Return the first signal of each turn in the scored periods, as ``turns`` does."""
        return self._find_alerts(self._signal_dates(min_probability), targets=None)

    def turns(self, cycle: Sequence[Turn] | None, deadline: int, min_probability: float | None) -> TurnScores:
        """Score every alert, and every turn of the final trend.

        Alerts come from the turns that a vintage shows or, given ``min_probability``, from all that reach it.
        A final turn is missed if no vintage has signalled it within ``deadline`` periods.
        With the turns of a simulated ``cycle``, only the final turns that stand for those are targets.
        """
        final_turns = self._final_turns()
        signal_dates = self._signal_dates(min_probability)
        targets = set(final_turns)
        detections = []
        if cycle is not None:
            matches = {turn: _find_nearest(turn, targets, _OFFSETS_FROM_CYCLE) for turn in cycle}
            targets = {match for match in matches.values() if match is not None}
            detections += [_never_shown(turn) for turn, match in matches.items() if match is None]
        detections += self._detect(final_turns, signal_dates, targets, deadline)
        return TurnScores(
            alerts=self._find_alerts(signal_dates, targets if cycle is not None else None),
            detections=sorted(detection for detection in detections if detection.period in self.scored),
        )

    def _transform(self, values: Floats) -> Floats:
        return np.log(values) if self.settings.transform == "log" else values

    def _is_scored(self, positions: Ints) -> Bools:
        return np.asarray((positions >= self.scored.start) & (positions < self.scored.stop))

    @cached_property
    def _final_tails(self) -> Floats:
        """The final trend of period date − q, as an array [date, q]."""
        h = self.settings.h
        if self.mature:
            return self.mature.trends[:, self.mature.periods_ahead :][:, :h]
        periods = np.arange(len(self.tails))[:, None] - np.arange(h)
        return np.asarray(self.final[np.maximum(periods, 0)])

    def _linked_to_previous(self) -> Floats:
        """Return the tails, each on the base of the vintage before it."""
        if not self.mature:
            return self.tails
        return Links(*self.mature.links_to_previous.T).apply(self.tails)

    @cached_property
    def _final_turns_by_date(self) -> Mapping[int, set[Turn]]:
        if not self.mature:
            final_turns = set(self._final_turns())
            return defaultdict(lambda: final_turns)
        trends = np.ascontiguousarray(self.mature.trends[:, ::-1])
        turns = find_turns(trends, np.zeros(len(trends), np.int64), self.settings)
        turns["period"] += turns["row"] + self.mature.periods_ahead + 1 - trends.shape[1]
        by_date = defaultdict(set)
        for date, period, kind in turns[["row", "period", "kind"]].tolist():
            by_date[date].add(Turn(period, kind))
        return by_date

    def _find_final(self, turn: Turn, date: int) -> Turn | None:
        """Return the final turn that a turn in the vintage of a date stands for."""
        return _find_nearest(turn, self._final_turns_by_date[date], REDATING_OFFSETS)

    def _final_turns(self) -> list[Turn]:
        turns = find_turns(self.final[None], np.zeros(1, np.int64), self.settings)
        return [Turn(period, kind) for period, kind in turns[["period", "kind"]].tolist()]

    def _signal_dates(self, min_probability: float | None) -> dict[Turn, list[int]]:
        """Map each turn to the dates of the vintages that signal it, in the order of the first signals."""
        if min_probability is None:
            is_signalled = ~self.signals["expected"]
        else:
            is_signalled = self.signals["probability"] >= min_probability
        dates = defaultdict(list)
        for date, period, kind in self.signals[is_signalled][["row", "period", "kind"]].tolist():
            dates[period, kind].append(date)
        return {Turn(*turn): turn_dates for turn, turn_dates in dates.items()}

    def _find_alerts(self, signal_dates: Mapping[Turn, list[int]], targets: set[Turn] | None) -> list[Alert]:
        """Return the first signal of each turn. A later one of the same kind nearby is the same alert.

        On real vintages an alert comes no later than the turn's confirmation, and is judged as of its date.
        """
        longest_delay = self.settings.h + self.settings.turn_after
        flagged: set[Turn] = set()
        alerts = []
        for turn, (date, *_) in signal_dates.items():
            is_too_late = self.mature and date - turn.period > longest_delay
            if is_too_late or _find_nearest(turn, flagged, REDATING_OFFSETS) is not None:
                continue
            flagged.add(turn)
            final_turn = self._find_final(turn, date)
            delay = np.nan
            if final_turn is not None and (targets is None or final_turn in targets):
                delay = date - final_turn.period
            if turn.period in self.scored and (date in self.scored or not self.mature):
                alerts.append(Alert(turn.period, turn.kind, date, is_false=final_turn is None, delay=delay))
        return alerts

    def _detect(
        self,
        final_turns: Sequence[Turn],
        signal_dates: Mapping[Turn, list[int]],
        targets: set[Turn],
        deadline: int,
    ) -> Iterator[Detection]:
        """Yield for each turn of the final trend how soon the vintages signalled it."""
        for number, turn in enumerate(final_turns):
            nearby_turns = [Turn(turn.period + offset, turn.kind) for offset in REDATING_OFFSETS]
            dates = [date for nearby in nearby_turns for date in signal_dates.get(nearby, [])]
            delay = min(dates) - turn.period if dates else np.nan
            yield Detection(
                turn.period,
                turn.kind,
                is_target=turn in targets,
                is_missed=not dates or delay > deadline,
                is_ripple=number > 0 and self._months_between(final_turns[number - 1], turn) < _RIPPLE_MONTHS,
                delay=delay,
                lasting_delay=self._lasting_delay(turn.period, signal_dates.get(turn, [])),
            )

    def _months_between(self, earlier: Turn, later: Turn) -> int:
        return (later.period - earlier.period) * 12 // self.settings.periods_per_year

    def _lasting_delay(self, period: int, dates: Sequence[int]) -> int:
        """Return the delay from which every vintage that can show the turn at this very period does so."""
        # The tail of a later vintage no longer has the periods before the turn.
        longest_delay: int = self.tails.shape[1] - 1 - self.settings.turn_before
        last_date = min(period + longest_delay, len(self.tails) - 1)
        delay = longest_delay + 1
        for date in range(last_date, period, -1):
            if date in dates:
                delay = date - period
            elif not np.isnan(self.tails[date, 0]):  # A date without a vintage breaks nothing.
                break
        return delay


def _finite_mean(values: Floats, axis: int = 0) -> Floats:
    is_counted = np.isfinite(values)
    return np.asarray(np.sum(values, axis=axis, where=is_counted) / is_counted.sum(axis=axis))


def _find_nearest(turn: Turn, others: set[Turn], offsets: Iterable[int]) -> Turn | None:
    """Return the turn of the same kind among ``others`` that lies at the first possible offset."""
    for offset in offsets:
        if (turn.period + offset, turn.kind) in others:
            return Turn(turn.period + offset, turn.kind)
    return None


def _never_shown(turn: Turn) -> Detection:
    """Return the score of a turn of the simulated cycle that even the final trend lacks."""
    return Detection(
        turn.period,
        turn.kind,
        is_target=True,
        is_missed=True,
        is_ripple=False,
        delay=np.nan,
        lasting_delay=np.nan,
    )
