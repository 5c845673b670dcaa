"""Smooths a panel: a row for each series, a column for each period, and NaN where there is no value."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints, Records
from trendwatch.engine.filters.apply.smooth import REPORT
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.filters.confidence_bands import half_widths
from trendwatch.engine.filters.length_selection import choose_lengths
from trendwatch.engine.interventions import flags_for
from trendwatch.engine.parallel import run_in_blocks
from trendwatch.engine.settings import Settings
from trendwatch.engine.shock_detection import detect_shocks
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.smoother import (
    is_fitted,
    is_nonlinear,
    replay_into,
    smooth_in_detail,
    smooth_into,
)


@dataclass(frozen=True)
class Smoothed:
    """Holds the trend of each series of a panel, or the reason why it has none."""

    trend: Floats  # It is in the units of the data.
    final: Ints  # This is each series' last position with a trend that new periods will not revise.
    lengths: Ints
    problems: dict[int, str]  # Each row without a trend has the reason here.
    has_out_of_range_value: Bools  # True where that reason is one value, and not a lack of values.


class Bands(NamedTuple):
    """The edges of the 95% confidence band, each [series, period]."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Panel:
    """Series with one time axis and the same settings, which are smoothed in blocks on all cores.

    Their start and interventions are held as flags, and so may differ from one series to the next.
    """

    values: Floats
    flags: Flags  # They hold what is declared, in a row for each series or in one row for all.
    settings: Settings
    timeline: Timeline

    @classmethod
    def of(cls, values: Floats, settings: Settings, timeline: Timeline) -> "Panel":
        """Return a panel of series that share all their settings, interventions included."""
        shared_flags = flags_for(settings, timeline)[None]
        return cls(values, shared_flags, settings.without_dates(), timeline)

    @cached_property
    def detected_flags(self) -> Flags:
        """The outliers and level shifts that ``detect_shocks`` finds, as flags with a row for each series."""
        detected = np.zeros(self.values.shape, np.uint8)

        def detect_in_block(block: slice) -> None:
            values = _read_only(np.ascontiguousarray(self.values[block]))
            flags = _flags_of(self.flags, block)
            detect_shocks(values, self._transform(block), flags, self.settings, detected[block])

        if self.settings.detect_shocks:
            run_in_blocks(self.values.shape, detect_in_block)
        return detected

    @property
    def replays_in_one_pass(self) -> bool:
        """Whether all its vintages share their flags and their interior trend."""
        return not (is_fitted(self.settings) or is_nonlinear(self.settings) or self.settings.detect_shocks)

    def smooth(self) -> Smoothed:
        """Estimate the trend of every series."""
        series_count = len(self.values)
        trend = np.empty(self.values.shape)
        lengths = np.empty(series_count, np.int64)
        report = np.empty(series_count, REPORT)

        def smooth_rows(rows: slice | Ints, y: Floats, flags: Flags, settings: Settings) -> None:
            rows_trend = trend[rows]
            rows_report = report[rows]
            smooth_into(y, flags, settings, rows_trend, rows_report)
            self.undo_transform(rows_trend)
            lengths[rows] = settings.length
            # A slice gives views, which spares the usual case a copy. An array of rows gives copies.
            if not isinstance(rows, slice):
                trend[rows] = rows_trend
                report[rows] = rows_report

        self.for_each_length(smooth_rows)
        failed_rows = np.flatnonzero(report["longest_part"] < lengths).tolist()
        return Smoothed(
            trend=trend,
            final=report["last_final"],
            lengths=lengths,
            problems={row: self._describe_problem(row, report[row], lengths[row]) for row in failed_rows},
            has_out_of_range_value=report["first_out_of_range"] < self.timeline.size,
        )

    def replay(self, depth: int, since: int = 0) -> Floats:
        """Return [series, t, q]: the trend of period t from the data up to t + q, for q below ``depth``.

        Estimates that were made before the period ``since`` may be left NaN.
        """
        if not self.replays_in_one_pass:
            return self._replay_by_refitting(depth, since)
        estimates = np.empty((*self.values.shape, depth))

        def replay_rows(rows: slice, y: Floats, flags: Flags, settings: Settings, is_chosen: Bools) -> None:
            if not self.settings.length_rule:
                replay_into(y, flags, settings, estimates[rows])
                self.undo_transform(estimates[rows])
                return
            at_this_length = np.empty(estimates[rows].shape)
            replay_into(y, flags, settings, at_this_length)
            self.undo_transform(at_this_length)
            # The estimate [t, q] is made at date t + q, and is kept if this length was chosen then.
            dates = np.arange(y.shape[1])[:, None] + np.arange(depth)
            dates = np.minimum(dates, y.shape[1] - 1)
            np.copyto(estimates[rows], at_this_length, where=is_chosen[:, dates])

        self.for_each_replayed_length(replay_rows)
        return estimates

    def bands(self) -> Bands:
        """Return the 95% confidence band of each estimate, in the units of the data."""
        edges = np.empty((2, *self.values.shape))
        lower, upper = edges

        def fill_rows(rows: slice | Ints, y: Floats, flags: Flags, settings: Settings) -> None:
            result = smooth_in_detail(y, flags, settings)
            ordinary_values = np.where(flags == 0, y, np.nan)
            half_width = half_widths(ordinary_values, result.details, bank_for(settings))
            lower[rows] = result.trend - half_width
            upper[rows] = result.trend + half_width

        self.for_each_length(fill_rows)
        self.undo_transform(edges)
        return Bands(lower, upper)

    def for_each_length(self, work: Callable[[slice | Ints, Floats, Flags, Settings], None]) -> None:
        """Call ``work(rows, y, flags, settings)`` on groups of series that share a length, on all cores.

        ``y`` holds their values after the transform, and ``settings`` has their length and no rule.
        ``flags`` has the detected shocks too.
        """
        all_flags = self.flags | self.detected_flags if self.settings.detect_shocks else self.flags

        def work_on_block(block: slice) -> None:
            y = self._transform(block)
            flags = _flags_of(all_flags, block)
            if not self.settings.length_rule or not y.size:
                # Without any period, a rule has nothing to go by, and its shortest length stands in.
                work(
                    block,
                    y,
                    flags,
                    self.settings.with_length(self.settings.length or self.settings.lengths[0]),
                )
                return
            last_date = np.array([-1])
            lengths = choose_lengths(y, flags, self.settings, last_date)[:, 0]
            for length in np.unique(lengths).tolist():
                rows = np.flatnonzero(lengths == length)
                rows_flags = flags[rows % len(flags)]  # One row of flags may serve every series.
                work(block.start + rows, _read_only(y[rows]), rows_flags, self.settings.with_length(length))

        run_in_blocks(self.values.shape, work_on_block)

    def for_each_replayed_length(self, work: Callable[[slice, Floats, Flags, Settings, Bools], None]) -> None:
        """Call ``work(rows, y, flags, settings, is_chosen)`` on each block, once for each length in use.

        This is ``for_each_length`` for replays, in which a rule chooses anew at each date. ``is_chosen`` is
        [series, date], and says where the vintage of that date has the length in ``settings``.
        """

        def work_on_block(block: slice) -> None:
            y = self._transform(block)
            flags = _flags_of(self.flags, block)
            if not self.settings.length_rule:
                work(block, y, flags, self.settings, np.broadcast_to(True, y.shape))
                return
            every_date = np.arange(y.shape[1])
            lengths = choose_lengths(y, flags, self.settings, every_date)
            for length in np.unique(lengths).tolist():
                work(block, y, flags, self.settings.with_length(length), lengths == length)

        run_in_blocks(self.values.shape, work_on_block)

    def undo_transform(self, estimates: Floats) -> None:
        """Undo the transform in place, so that the estimates are in the units of the data."""
        if self.settings.transform == "log":
            with np.errstate(over="ignore"):
                np.exp(estimates, out=estimates)

    def _replay_by_refitting(self, depth: int, since: int) -> Floats:
        """Replay by smoothing the data up to each date afresh."""
        estimates = np.full((*self.values.shape, depth), np.nan)
        for date in range(since, self.timeline.size):
            trend = self._up_to(date).smooth().trend
            q = np.arange(min(depth, date + 1))
            estimates[:, date - q, q] = trend[:, date - q]
        return estimates

    def _up_to(self, date: int) -> "Panel":
        """Return the panel as it stood when ``date`` was its last position."""
        size = date + 1
        flags = self.flags[:, :size].copy()  # The compiled functions take contiguous arrays.
        return Panel(self.values[:, :size], flags, self.settings, replace(self.timeline, size=size))

    def _transform(self, rows: slice) -> Floats:
        """Return the transformed values of some rows, as the compiled functions take them."""
        y = np.ascontiguousarray(self.values[rows])
        if self.settings.transform == "log":
            # A value without a logarithm becomes −inf, which is then reported as out of range.
            with np.errstate(divide="ignore"):
                y = np.log(np.maximum(y, 0.0))
        return _read_only(y)

    def _describe_problem(self, row: int, report: Records, length: int) -> str:
        """Say why a series has no trend, from its row of the report."""
        position = int(report["first_out_of_range"])
        if position < self.timeline.size:
            value = self.values[row, position]
            subject = f"the value {value:g} at {self.timeline.label(position)}"
            if self.settings.transform == "log" and value <= 0:
                return f"{subject} has no logarithm; declare it in outliers, or set transform to none"
            return f"{subject} is too large to smooth"
        if np.isnan(self.values[row]).all():
            return "no values"
        return f"too short: {report['longest_part']} periods in a row, and the filter needs {length}"


def _flags_of(flags: Flags, rows: slice) -> Flags:
    return flags if len(flags) == 1 else flags[rows]


def _read_only(y: Floats) -> Floats:
    """Make an array read-only, as those of pandas are, so that numba compiles for one kind of array only."""
    y.flags.writeable = False
    return y
