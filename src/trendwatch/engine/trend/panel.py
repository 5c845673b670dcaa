"""Runs the kernels over a panel: a row for each series, a column for each period, NaN where no value is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints
from trendwatch.engine.filters import apply
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.filters.confidence_bands import half_widths
from trendwatch.engine.filters.length_selection import choose_lengths
from trendwatch.engine.interventions import flags_for
from trendwatch.engine.jit import for_blocks
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.smoother import is_fitted, replay_into, smooth_in_detail, smooth_into


@dataclass(frozen=True)
class Smoothed:
    trend: Floats  # in the series' own units
    final: Ints  # the last position of each series that has a trend which new periods will not revise
    lengths: Ints
    problems: dict[int, str]  # why a row has no trend
    blocked: Bools  # the rows where that is one unusable value, and not a lack of values


@dataclass(frozen=True)
class Panel:
    values: Floats
    marks: Flags  # a row for each series, or one row for all
    settings: Settings
    timeline: Timeline

    @classmethod
    def of(cls, values: Floats, settings: Settings, timeline: Timeline) -> "Panel":
        """Series that share their settings, dated shocks included."""
        return cls(values, flags_for(settings, timeline)[None], settings.without_dates(), timeline)

    def smooth(self) -> Smoothed:
        trend, lengths = np.empty(self.values.shape), np.empty(len(self.values), np.int64)
        report = np.empty((len(trend), 3), np.int64)

        def work(rows: slice | Ints, y: Floats, marks: Flags, settings: Settings) -> None:
            # A slice lends its rows, which spares the usual case a copy.
            own_trend, own_report = trend[rows], report[rows]
            smooth_into(y, marks, settings, own_trend, own_report)
            self.to_units(own_trend)
            lengths[rows] = settings.length
            if not isinstance(rows, slice):
                trend[rows], report[rows] = own_trend, own_report

        self.by_blocks(work)
        failed = np.flatnonzero(report[:, apply.LONGEST] < lengths)
        problems = {row: self._problem(row, report[row], lengths[row]) for row in failed.tolist()}
        blocked = report[:, apply.UNUSABLE] < self.timeline.size
        return Smoothed(trend, report[:, apply.FINAL], lengths, problems, blocked)

    def replay(self, depth: int, since: int = 0) -> Floats:
        """[series, t, q] for q below ``depth``. What was known before period ``since`` may be left NaN."""
        estimates = np.empty((*self.values.shape, depth))
        if is_fitted(self.settings):
            estimates[:] = np.nan
            for now in range(since, self.timeline.size):
                q = np.arange(min(depth, now + 1))
                estimates[:, now - q, q] = self._until(now).smooth().trend[:, now - q]
            return estimates

        def work(rows: slice, y: Floats, marks: Flags, settings: Settings, in_use: Bools) -> None:
            own = np.empty(estimates[rows].shape) if self.settings.length_rule else estimates[rows]
            replay_into(y, marks, settings, own)
            self.to_units(own)
            if self.settings.length_rule:
                dates = np.minimum(np.arange(y.shape[1])[:, None] + np.arange(depth), y.shape[1] - 1)
                np.copyto(estimates[rows], own, where=in_use[:, dates])

        self.by_dates(work)
        return estimates

    def bands(self) -> tuple[Floats, Floats]:
        edges = np.empty((2, *self.values.shape))

        def work(rows: slice | Ints, y: Floats, marks: Flags, settings: Settings) -> None:
            trend, _, details, _ = smooth_in_detail(y, marks, settings)
            half = half_widths(np.where(marks == 0, y, np.nan), details, bank_for(settings))
            edges[:, rows] = trend - half, trend + half

        self.by_blocks(work)
        self.to_units(edges)
        return edges[0], edges[1]

    def by_blocks(self, work: Callable[[slice | Ints, Floats, Flags, Settings], None]) -> None:
        """Call ``work`` with rows that share a length, their transformed values, marks and settings."""

        def split(block: slice) -> None:
            for rows, y, marks, settings in self._by_length(block):
                work(rows, y, marks, settings)

        for_blocks(self.values.shape, split)

    def by_dates(self, work: Callable[[slice, Floats, Flags, Settings, Bools], None]) -> None:
        """As ``by_blocks``, for each length, with the dates at which each series' vintage has that length."""

        def split(block: slice) -> None:
            y, marks = self._block(block)
            if not self.settings.length_rule:
                work(block, y, marks, self.settings, np.broadcast_to(True, y.shape))
                return
            lengths = choose_lengths(y, marks, self.settings, np.arange(y.shape[1]))
            for length in np.unique(lengths).tolist():
                work(block, y, marks, self.settings.at(length), lengths == length)

        for_blocks(self.values.shape, split)

    def to_units(self, estimates: Floats) -> None:
        if self.settings.transform == "log":
            with np.errstate(over="ignore"):
                np.exp(estimates, out=estimates)

    def _by_length(self, block: slice) -> Iterator[tuple[slice | Ints, Floats, Flags, Settings]]:
        y, marks = self._block(block)
        if not self.settings.length_rule or not y.size:
            yield block, y, marks, self.settings.at(self.settings.length or self.settings.lengths[0])
            return
        lengths = choose_lengths(y, marks, self.settings, np.array([-1]))[:, 0]
        for length in np.unique(lengths).tolist():
            rows = np.flatnonzero(lengths == length)
            yield block.start + rows, _read_only(y[rows]), marks[rows % len(marks)], self.settings.at(length)

    def _until(self, now: int) -> "Panel":
        values, marks = self.values[:, : now + 1], self.marks[:, : now + 1].copy()
        return Panel(values, marks, self.settings, replace(self.timeline, size=now + 1))

    def _block(self, rows: slice) -> tuple[Floats, Flags]:
        y = np.ascontiguousarray(self.values[rows])
        if self.settings.transform == "log":
            with np.errstate(divide="ignore"):
                y = np.log(np.maximum(y, 0.0))  # −inf, which the kernels report as unusable
        return _read_only(y), self.marks if len(self.marks) == 1 else self.marks[rows]

    def _problem(self, row: int, report: Ints, length: int) -> str:
        at, longest = report[apply.UNUSABLE], report[apply.LONGEST]
        if at < self.timeline.size:
            value = self.values[row, at]
            found = f"the value {value:g} at {self.timeline.name(at)}"
            if self.settings.transform == "log" and value <= 0:
                return f"{found} has no logarithm; declare it in outliers, or set transform to none"
            return f"{found} is too large to smooth"
        if np.isnan(self.values[row]).all():
            return "no values"
        return f"too short: {longest} periods in a row, and the filter needs {length}"


def _read_only(y: Floats) -> Floats:
    """pandas hands out read-only arrays, and numba compiles each kind anew."""
    y.flags.writeable = False
    return y
