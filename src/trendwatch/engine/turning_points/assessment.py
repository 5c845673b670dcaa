"""Assesses the end of a vintage: its turns and their probabilities, its revision intervals and its shocks.

This module runs the others over a panel and collects their results. The turns that a trend shows come from
detection.py, probabilities and expected turns from probability.py and survival.py,
and major turns from bry_boschan.py.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Codes, Flags, Floats, Ints, Records, concatenate_records
from trendwatch._turns import MAX_REDATING, PEAK, TROUGH, TURN, sort_turns
from trendwatch.engine.forecast.ar_model import PERIOD, ROW, Forecasts
from trendwatch.engine.forecast.extension import find_origins, forecasts_at
from trendwatch.engine.forecast.shocks import SHOCK, find_shocks
from trendwatch.engine.revisions.allowance import Allowance, allow_for, no_allowance, with_own_revisions
from trendwatch.engine.revisions.volatility import usual_changes
from trendwatch.engine.settings import FIRST_MODEL, Settings
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.bry_boschan import mark_phases
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.probability import (
    Simulation,
    forecast_horizon,
    provisional_periods,
    set_probabilities,
    simulate_turns,
    trend_slope_share,
)
from trendwatch.engine.turning_points.rounding import coarse_steps, find_rounding_shocks, find_rounding_turns
from trendwatch.engine.turning_points.survival import set_survival_probabilities
from trendwatch.engine.turning_points.treated_shocks import treat_shocks

# An 80% interval reaches this many standard deviations to each side.
_NORMAL_QUANTILE_90 = 1.2816

# A turn that rounding explains is not likely, even once it is confirmed.
_MAX_ROUNDING_PROBABILITY = 0.49


class RevisionInterval(NamedTuple):
    """The edges of the 80% interval for the final trend, as two panels. They are NaN where it is known."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Assessment:
    """What the forecasts say about the recent periods of each series.

    ``back`` counts periods backwards from a series' end. A series has NaN if new values cannot revise its
    trend, or if it cannot be forecast.
    """

    # [series]: the period from which ``back`` counts, which is the last with a provisional trend.
    ends: Ints
    # [series, back]: the edges of the 80% interval for the final trend.
    lower: Floats
    upper: Floats
    # [series, back, is_peak]: the share of simulated futures with such a turn nearby.
    shares: Floats
    # [series, back, is_peak]: whether such a turn is expected there.
    is_expected: Bools
    # [series]: the standard deviation of a one-step forecast error, in logarithms under that transform.
    error_deviations: Floats
    # SHOCK records, in order of row and period.
    shocks: Records

    def interval(self, size: int) -> RevisionInterval:
        """Return the revision interval as two panels of ``size`` periods."""
        rows, back = np.nonzero(~np.isnan(self.lower))
        periods = self.ends[rows] - back
        lower, upper = np.full((2, len(self.ends), size), np.nan)
        lower[rows, periods] = self.lower[rows, back]
        upper[rows, periods] = self.upper[rows, back]
        return RevisionInterval(lower, upper)


class AssessedTurns(NamedTuple):
    """The shown and expected turns of a panel, in order, and the assessment behind their probabilities."""

    turns: Records
    assessment: Assessment


def assess(
    panel: Panel, smoothed: Smoothed, since: Ints | None = None, revision_sizes: Floats | None = None
) -> AssessedTurns:
    """Assess the latest vintage of each series of a panel.

    Shocks are sought in each series from its period ``since`` on. By default none are sought.
    ``revision_sizes`` is [series, measure], as ``learning`` gives it. By default the data are never revised.
    """
    series_count = len(panel.values)
    first_new_periods = np.full(series_count, panel.timeline.size) if since is None else since
    ends = smoothed.final + smoothed.lengths // 2
    shown = find_turns(smoothed.trend, smoothed.final, panel.settings)
    shown_kinds = _recent_kinds(shown, ends, panel.settings)
    assessment = _blank_assessment(ends, panel.settings)
    shocks_by_block = [np.zeros(0, SHOCK)]
    slope_revisions = np.zeros(series_count)
    sizes = with_own_revisions(revision_sizes, series_count, panel.settings)

    def assess_block(block: slice | Ints, y: Floats, flags: Flags, settings: Settings) -> None:
        panel_rows = np.arange(series_count)[block]
        has_trend = smoothed.final[block] >= 0
        origins = find_origins(y, flags, settings, first_new_periods[block])
        origins = origins[has_trend[origins[:, ROW]]]
        rows = panel_rows[origins[:, ROW]]

        # Every new period is checked for a shock, but only a series' end has futures.
        detected = panel.detected_flags[block] if settings.detect_shocks else None
        declared = flags if detected is None else flags & ~detected
        forecasts = forecasts_at(y, declared, settings, origins, forecast_horizon(settings))
        shocks_by_block.append(find_shocks(origins, forecasts, rows, first_new_periods[rows]))

        is_simulated = (origins[:, PERIOD] == ends[rows]) & _has_forecast(forecasts)
        rows = rows[is_simulated]
        forecasts = forecasts.select(is_simulated)
        origins = origins[is_simulated]
        allowance = no_allowance(rows.size)
        if sizes[rows].any():
            changes = usual_changes(y, origins[:, ROW], origins[:, PERIOD], settings.periods_per_year)
            allowance = allow_for(sizes[rows], changes)
            slope_revisions[rows] = allowance.slope_revisions * trend_slope_share(settings)
        treatment = treat_shocks(y, flags, detected, settings, origins, forecasts)
        simulation = simulate_turns(
            treatment.values,
            flags,
            settings,
            origins,
            treatment.forecasts,
            shown_kinds[rows],
            allowance=allowance,
        )
        simulation.trend_deviations[:] *= treatment.spread_factors
        _fill_rows(assessment, rows, forecasts, simulation, allowance)
        _widen_to(treatment.alternatives, assessment, rows)

    panel.for_each_length(assess_block)
    shocks = np.sort(np.concatenate(shocks_by_block), order=["row", "period"])
    panel.undo_transform(shocks["forecast"])
    panel.undo_transform(assessment.lower)
    panel.undo_transform(assessment.upper)

    turns = _list_turns(shown, assessment)
    if slope_revisions.any():
        in_logs = panel.settings.transform == "log"
        periods_per_year = panel.settings.periods_per_year
        set_survival_probabilities(
            turns, smoothed.trend, ends, slope_revisions, periods_per_year, in_logs=in_logs
        )
    mark_phases(turns, smoothed.trend, panel.settings)
    if panel.settings.model != FIRST_MODEL and panel.values.size:
        steps = coarse_steps(panel.values, ends)
        turns = _discount_rounding_turns(turns, panel, smoothed, steps)
        shocks = shocks[~find_rounding_shocks(shocks, panel.values, steps)]
    return AssessedTurns(turns, replace(assessment, shocks=shocks))


def _widen_to(values: Floats, assessment: Assessment, rows: Ints) -> None:
    """Make the intervals of some rows reach to some values [row, back]. NaN leaves an interval as it is."""
    cells = (rows, slice(values.shape[1]))
    lower = assessment.lower[cells]
    upper = assessment.upper[cells]
    assessment.lower[cells] = np.where(values < lower, values, lower)
    assessment.upper[cells] = np.where(values > upper, values, upper)


def _discount_rounding_turns(turns: Records, panel: Panel, smoothed: Smoothed, steps: Floats) -> Records:
    """Make the turns that rounding explains minor and unlikely. None of them is expected."""
    is_rounding = find_rounding_turns(turns, panel.values, steps, panel.settings.h)
    if not is_rounding.any():
        return turns
    is_rival = np.isin(turns["row"], turns["row"][is_rounding]) & ~is_rounding
    rivals = turns[is_rival]
    mark_phases(rivals, smoothed.trend, panel.settings)
    turns[is_rival] = rivals
    turns["is_major"] &= ~is_rounding
    turns["probability"][is_rounding] = np.minimum(
        turns["probability"][is_rounding], _MAX_ROUNDING_PROBABILITY
    )
    return turns.compress(~(is_rounding & turns["expected"]))


def assess_replay(panel: Panel, tails: Floats) -> AssessedTurns:
    """Assess every vintage of a replay, as ``assess`` does the latest, without phases, shocks or rounding.

    ``tails[series, date, back]`` is the end of the trend in the vintage of that date. The result has a row
    for each vintage, numbered series × dates + date. Its periods are positions in the panel.
    """
    series_count, date_count, _ = tails.shape
    ends = np.tile(np.arange(date_count), series_count)
    shown = _find_turns_in_tails(tails, ends, panel.settings)
    shown_kinds = _recent_kinds(shown, ends, panel.settings)
    assessment = _blank_assessment(ends, panel.settings)
    half_lengths = np.zeros(ends.size, np.int64)

    def assess_block(block: slice, y: Floats, flags: Flags, settings: Settings, has_length: Bools) -> None:
        origins = find_origins(y, flags, settings, since=0)
        vintages = (origins[:, ROW], origins[:, PERIOD])
        has_trend = ~np.isnan(tails[block, :, 0][vintages])
        origins = origins[has_length[vintages] & has_trend]
        rows = (block.start + origins[:, ROW]) * date_count + origins[:, PERIOD]
        half_lengths[rows] = settings.h

        forecasts = forecasts_at(y, flags, settings, origins, forecast_horizon(settings))
        is_simulated = _has_forecast(forecasts)
        rows = rows[is_simulated]
        forecasts = forecasts.select(is_simulated)
        origins = origins[is_simulated]
        allowance = no_allowance(rows.size)
        simulation = simulate_turns(
            y, flags, settings, origins, forecasts, shown_kinds[rows], allowance=allowance
        )
        _fill_rows(assessment, rows, forecasts, simulation, allowance)

    panel.for_each_replayed_length(assess_block)
    panel.undo_transform(assessment.lower)
    panel.undo_transform(assessment.upper)

    last_final_periods = ends - half_lengths
    shown["confirmed"] = shown["period"] + panel.settings.turn_after <= last_final_periods[shown["row"]]
    return AssessedTurns(_list_turns(shown, assessment), assessment)


def _find_turns_in_tails(tails: Floats, ends: Ints, settings: Settings) -> Records:
    """Return the turns that each vintage of a replay shows, all of them unconfirmed."""
    depth = tails.shape[2]
    trends = np.ascontiguousarray(tails.reshape(-1, depth)[:, ::-1])
    nothing_final = np.full(ends.size, -1)
    turns = find_turns(trends, nothing_final, settings)
    turns["period"] += ends[turns["row"]] + 1 - depth
    return turns


def _recent_kinds(turns: Records, ends: Ints, settings: Settings) -> Codes:
    """Return an array [row, back] that has the kind of each recent turn, and 0 elsewhere.

    It reaches back to the oldest turn that can share a simulated turn with a provisional period.
    """
    depth = provisional_periods(settings) + 2 * MAX_REDATING
    back = ends[turns["row"]] - turns["period"]
    recent = np.flatnonzero(back < depth)
    kinds = np.zeros((ends.size, depth), np.int8)
    kinds[turns["row"][recent], back[recent]] = turns["kind"][recent]
    return kinds


def _blank_assessment(ends: Ints, settings: Settings) -> Assessment:
    turns_shape = (ends.size, provisional_periods(settings), 2)
    return Assessment(
        ends=ends,
        lower=np.full((ends.size, settings.h), np.nan),
        upper=np.full((ends.size, settings.h), np.nan),
        shares=np.full(turns_shape, np.nan),
        is_expected=np.zeros(turns_shape, bool),
        error_deviations=np.full(ends.size, np.nan),
        shocks=np.zeros(0, SHOCK),
    )


def _has_forecast(forecasts: Forecasts) -> Bools:
    return np.asarray(~np.isnan(forecasts.means[:, 0]))


def _fill_rows(
    assessment: Assessment, rows: Ints, forecasts: Forecasts, simulation: Simulation, allowance: Allowance
) -> None:
    """Copy results into some rows of an assessment. A short filter fills only the first columns."""
    half_widths = _NORMAL_QUANTILE_90 * simulation.trend_deviations + allowance.margins[:, None]
    centres = simulation.trend_means + allowance.shifts[:, None]
    interval_columns = half_widths.shape[1]
    assessment.lower[rows, :interval_columns] = centres - half_widths
    assessment.upper[rows, :interval_columns] = centres + half_widths

    turn_columns = simulation.shares.shape[1]
    assessment.shares[rows, :turn_columns] = simulation.shares
    assessment.is_expected[rows, :turn_columns] = simulation.is_expected
    assessment.error_deviations[rows] = forecasts.error_deviations


def _list_turns(shown: Records, assessment: Assessment) -> Records:
    """Return the shown and the expected turns together, in order and with their probabilities."""
    rows, back, is_peak = np.nonzero(assessment.is_expected)
    expected = np.zeros(rows.size, TURN)
    expected["row"] = rows
    expected["period"] = assessment.ends[rows] - back
    expected["kind"] = np.where(is_peak, PEAK, TROUGH)
    expected["expected"] = True

    turns = sort_turns(concatenate_records(shown, expected))
    set_probabilities(turns, assessment.shares, assessment.ends)
    return turns
