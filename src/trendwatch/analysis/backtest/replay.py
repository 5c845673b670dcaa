"""Computes what each vintage of some series showed, by replaying the data or from their real releases.

A vintage is known by its *date*: the position of its last period on the panel's time axis.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Records
from trendwatch._turns import TURN, sort_turns
from trendwatch.analysis.backtest.samples import ReleaseChanges
from trendwatch.analysis.backtest.truth import MatureVintages
from trendwatch.engine.evaluation.backtest_scores import depth_for
from trendwatch.engine.revisions.learning import Learner
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.trend.smoother import is_nonlinear
from trendwatch.engine.turning_points.assessment import assess, assess_replay


class VintageEstimates(NamedTuple):
    """The recent trend, turns and revision intervals in every vintage of a panel's series."""

    # [series, date, q]: the trend of period date − q in the vintage of that date, or NaN without one.
    tails: Floats
    # The recent turns, shown and expected, sorted. A turn's row is series × number of dates + date.
    signals: Records
    # [series, date, q, edge]: the lower and upper edge of the revision interval of period date − q.
    intervals: Floats
    # Real vintages have these. A replay is judged by the trend of all its data.
    mature: MatureVintages | None = None

    def signals_of(self, series: int) -> Records:
        """Return the turns of one series, each with its vintage's date as its row."""
        date_count = self.tails.shape[1]
        first_row = series * date_count
        start, stop = np.searchsorted(self.signals["row"], [first_row, first_row + date_count])
        signals = self.signals[start:stop].copy()
        signals["row"] -= first_row
        return signals


class _NewVintages(NamedTuple):
    """The series to which one release added a period."""

    rows: Ints
    dates: Ints
    values: Floats  # a row for each of those series, as it stood after the release
    revision_sizes: Floats | None  # as they were known then; a replay has none


def estimate_by_replay(panel: Panel, is_counted: Bools) -> VintageEstimates:
    """Estimate the vintages that result from cutting the data short at each date.

    ``is_counted[series, date]`` marks the vintages that count.
    """
    if panel.settings.detect_shocks or is_nonlinear(panel.settings):
        # Later values can change how a shock is treated, so each vintage needs its own forecasts.
        return _estimate_in_turn(panel, _cut_vintages(panel.values, is_counted), mature=None)
    date_count = panel.timeline.size
    depth = depth_for(panel.settings)
    counted_dates = np.flatnonzero(is_counted.any(axis=0))
    first_date = int(counted_dates[0]) if counted_dates.size else date_count

    # The engine lists the estimates by period. That of period t with q later periods has the date t + q.
    by_period = panel.replay(depth, first_date)
    tails = np.full_like(by_period, np.nan)
    for q in range(min(date_count, depth)):
        tails[:, q:, q] = by_period[:, : date_count - q, q]
    lacks_last_trend = np.isnan(tails[:, :, 0])
    tails[~is_counted | lacks_last_trend] = np.nan

    signals, assessment = assess_replay(panel, tails)
    intervals = np.dstack([assessment.lower, assessment.upper]).reshape(*is_counted.shape, -1, 2)
    return VintageEstimates(tails, signals, intervals)


def estimate_from_releases(
    panel: Panel, releases: Sequence[ReleaseChanges], is_counted: Bools
) -> VintageEstimates:
    """Estimate the real vintages. That of a date is the first one that has the period.

    ``is_counted[series, date]`` marks the vintages that count.
    """
    new_vintages = _new_vintages(releases, is_counted, panel.settings.periods_per_year)
    mature = MatureVintages((len(is_counted), panel.timeline.size), panel.settings)
    return _estimate_in_turn(panel, new_vintages, mature)


def _estimate_in_turn(
    panel: Panel, new_vintages: Iterable[_NewVintages], mature: MatureVintages | None
) -> VintageEstimates:
    date_count = panel.timeline.size
    depth = depth_for(panel.settings)
    tails = np.full((*panel.values.shape, depth), np.nan)
    intervals = np.full((*panel.values.shape, panel.settings.h, 2), np.nan)
    signals = [np.zeros(0, TURN)]
    for rows, dates, values, sizes in new_vintages:
        vintages = replace(panel, values=values)
        smoothed = vintages.smooth()
        turns, assessment = assess(vintages, smoothed, revision_sizes=sizes)
        if mature:
            mature.add(rows, dates, values, smoothed.trend)
        new_tails = _tails_at(dates, smoothed.trend, depth)
        tails[rows, dates] = new_tails
        intervals[rows, dates] = np.dstack([assessment.lower, assessment.upper])

        # Keep the turns that a replay would see: those that the tail alone is long enough to show.
        periods_back = dates[turns["row"]] - turns["period"]
        is_in_tail = periods_back < depth - panel.settings.turn_before
        has_last_trend = ~np.isnan(new_tails[turns["row"], 0])
        turns = turns[is_in_tail & has_last_trend]
        signal_rows = rows * date_count + dates
        turns["row"] = signal_rows[turns["row"]]
        signals.append(turns)
    return VintageEstimates(tails, sort_turns(np.concatenate(signals)), intervals, mature)


def _cut_vintages(values: Floats, is_counted: Bools) -> Iterator[_NewVintages]:
    columns = np.arange(values.shape[1])
    for date in np.flatnonzero(is_counted.any(axis=0)):
        rows = np.flatnonzero(is_counted[:, date])
        cut_values = np.where(columns <= date, values[rows], np.nan)
        yield _NewVintages(rows, np.full(rows.size, date), cut_values, revision_sizes=None)


def _new_vintages(
    releases: Sequence[ReleaseChanges], is_counted: Bools, periods_per_year: int
) -> Iterator[_NewVintages]:
    """Apply the releases in order, and yield for each the series that first reach a date that counts."""
    series_count, date_count = is_counted.shape
    values = np.full(is_counted.shape, np.nan)
    reached_dates = np.full(series_count, -1)
    learner = Learner((series_count, date_count), periods_per_year)
    for release in releases:
        values[release.rows, release.columns] = release.values
        sizes = learner.add(values)
        dates = np.where(np.isnan(values), -1, np.arange(date_count)).max(axis=1)
        has_grown = dates > reached_dates
        reached_dates = np.maximum(reached_dates, dates)
        rows = np.flatnonzero(has_grown & is_counted[np.arange(series_count), dates])
        yield _NewVintages(rows, dates[rows], values[rows], sizes[rows])


def _tails_at(dates: Ints, trend: Floats, depth: int) -> Floats:
    """Return each row's trend at date − q, for q below ``depth``. Without a trend at its date, all is NaN."""
    # The padding gives NaN for periods before the first.
    padded = np.pad(trend, ((0, 0), (depth, 0)), constant_values=np.nan)
    periods = dates[:, None] - np.arange(depth)
    tails = np.take_along_axis(padded, depth + periods, axis=1)
    tails[np.isnan(tails[:, 0])] = np.nan
    return tails
