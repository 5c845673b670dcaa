"""Scores a method's successive estimates of one series against its final trend. See docs/backtests.md."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Floats, Records
from trendwatch.engine.settings import Settings
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.tracking import MOVES

# How far a turn of the trend may lie from one of the simulated cycle and stand for it, as in the 2024 paper.
_FROM_CYCLE = (*MOVES, -3, 3)

# A turn this few months after the one before is a ripple.
_RIPPLE = 10

Turn = tuple[int, int]  # position and kind


class Alert(NamedTuple):
    period: int
    kind: int
    flagged_in: int
    is_false: bool
    delay: float


class Detection(NamedTuple):
    period: int
    kind: int
    is_target: bool
    is_missed: bool
    is_ripple: bool
    delay: float
    lasting_delay: float


def depth_for(settings: Settings) -> int:
    """How many trend values of each vintage it takes to follow a turn until new periods cannot move it."""
    return settings.h + settings.turn_before + settings.turn_after + max(MOVES) + 1


@dataclass(frozen=True)
class EstimateHistory:
    """One series under one method, in its own units."""

    tails: Floats  # [date, q]: the trend of period date − q in that date's vintage, or NaN without one
    final: Floats
    scored: range  # the periods that count, from the date of the first vintage on
    settings: Settings
    signals: Records  # every vintage's recent turns, shown and expected, with the date for a row
    intervals: Floats  # [date, q, edge]

    def coverage(self) -> Floats:
        """[q, count]: the revision intervals that hold the final trend, and all of them."""
        dates, q = np.array(self.scored)[:, None], np.arange(self.settings.h)
        final, (lower, upper) = (
            self.final[np.maximum(dates - q, 0)],
            np.moveaxis(self.intervals[self.scored], 2, 0),
        )
        slack = ROUNDING * np.abs(final)
        holds = (lower - slack <= final) & (final <= upper + slack)
        return np.column_stack([holds.sum(axis=0), (~np.isnan(lower + final)).sum(axis=0)])

    def calibration(self) -> Floats:
        """[decile, count] for unconfirmed turns: how many, their summed probability, how many were kept."""
        periods = self.signals["period"]
        turns = self.signals[
            ~self.signals["confirmed"] & (periods >= self.scored.start) & (periods < self.scored.stop)
        ]
        near = {
            (period + move, kind) for _, period, kind in self._turns_of(self.final[None]) for move in MOVES
        }
        kept = [turn in near for turn in turns[["period", "kind"]].tolist()]
        deciles = (10 * turns["probability"] + 1e-9).astype(int)
        return np.column_stack(
            [np.bincount(deciles, each, 10) for each in (None, turns["probability"], kept)]
        )

    def revisions(self) -> Floats:
        """[q, measure] for q = 0…h−1: to the final trend and to the next estimate, in size, then relative."""
        h = self.settings.h
        periods = np.arange(max(self.scored.start - h, 0), self.scored.stop)
        dates = periods[:, None] + np.arange(h + 1)
        estimates = np.pad(self.tails, ((0, h), (0, 0)), constant_values=np.nan)[dates, np.arange(h + 1)]
        before, afters = estimates[:, :-1], (self.final[periods, None], estimates[:, 1:])
        scale = np.log if self.settings.transform == "log" else np.asarray
        with np.errstate(divide="ignore", invalid="ignore"):
            sizes = [scale(before) - scale(after) for after in afters]
            changes = np.abs([*sizes, *(before / after - 1 for after in afters)])
            counted = np.isfinite(changes)
            return np.asarray(np.sum(changes, axis=1, where=counted) / counted.sum(axis=1)).T

    def turns(
        self, cycle: Sequence[Turn] | None, deadline: int, min_probability: float | None
    ) -> tuple[list[Alert], list[Detection]]:
        """Every alert, and every turn of the final trend. With a ``cycle``, only its turns are targets.

        Alerts come from the turns that a vintage shows or, given a probability, from all that reach it.
        """
        final = [(period, kind) for _, period, kind in self._turns_of(self.final[None])]
        shown: dict[Turn, list[int]] = defaultdict(list)
        heard = (
            ~self.signals["expected"]
            if min_probability is None
            else self.signals["probability"] >= min_probability
        )
        for date, period, kind in self.signals[heard][["row", "period", "kind"]].tolist():
            shown[period, kind].append(date)
        finals = set(final)
        matches = {turn: _nearest(turn, finals, _FROM_CYCLE) for turn in cycle or ()}
        targets = finals if cycle is None else set(matches.values())

        alerts, flagged = [], set[Turn]()
        for turn, dates in shown.items():  # in the order of their first showing
            if _nearest(turn, flagged, MOVES):
                continue
            flagged.add(turn)
            if turn[0] in self.scored:
                true = _nearest(turn, finals, MOVES)
                delay = dates[0] - true[0] if true and true in targets else np.nan
                alerts.append(Alert(*turn, dates[0], true is None, delay))

        detections = [
            Detection(*turn, True, True, False, np.nan, np.nan)
            for turn, match in matches.items()
            if not match
        ]
        for number, (period, kind) in enumerate(final):
            near = [date for move in MOVES for date in shown.get((period + move, kind), [])]
            delay = min(near) - period if near else np.nan
            months = (period - final[number - 1][0]) * 12 // self.settings.periods_per_year
            lasting = self._lasting(period, shown.get((period, kind), []))
            is_target, is_ripple = (period, kind) in targets, number > 0 and months < _RIPPLE
            detections.append(
                Detection(period, kind, is_target, not delay <= deadline, is_ripple, delay, lasting)
            )
        return alerts, sorted(each for each in detections if each.period in self.scored)

    def _turns_of(self, trends: Floats) -> list[tuple[int, int, int]]:
        turns = find_turns(trends, np.zeros(len(trends), np.int64), self.settings)
        return list(turns[["row", "period", "kind"]].tolist())

    def _lasting(self, period: int, dates: Sequence[int]) -> int:
        """The delay from which every vintage that can show the turn at this very period does so."""
        reach: int = self.tails.shape[1] - 1 - self.settings.turn_before
        delay = reach + 1
        for date in range(min(period + reach, len(self.tails) - 1), period, -1):
            if date in dates:
                delay = date - period
            elif not np.isnan(self.tails[date, 0]):
                break
        return delay


def _nearest(turn: Turn, others: set[Turn], moves: Iterable[int]) -> Turn | None:
    return next((near for move in moves if (near := (turn[0] + move, turn[1])) in others), None)
