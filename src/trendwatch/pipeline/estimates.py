"""Runs the engine on a batch of series that may have different settings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendwatch._arrays import (
    Flags,
    Floats,
    Ints,
    Records,
    concatenate_records,
    group_positions,
    make_records,
)
from trendwatch._turns import sort_turns
from trendwatch.engine.interventions import flags_for, ignored_interventions
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import Assessment, assess
from trendwatch.pipeline.merge import Batch
from trendwatch.storage.release_writer import ANOMALY, INTERVAL

# The rows of a batch that have each distinct set of settings.
RowsBySettings = Mapping[Settings, list[int]]


@dataclass(frozen=True)
class Estimates:
    """What the engine gives for a batch. Rows are those of the batch, and dates are periods, not columns."""

    trend: Floats
    final: Ints  # The last period whose trend is final. A series without a trend keeps its stored one.
    lengths: Ints  # The filter length that was used.
    error_deviations: Floats  # The standard deviation of the forecast errors of the last years.
    problems: dict[int, str]  # Why a series has no trend, by row.
    detected_flags: Flags
    turns: Records
    intervals: Records
    shocks: Records


@dataclass(frozen=True)
class _PanelResult:
    """What the engine gives for one panel, and where that panel lies in the batch."""

    rows: Ints  # The row in the batch of each series of the panel.
    first_period: int
    panel: Panel
    smoothed: Smoothed
    turns: Records
    assessment: Assessment


def estimate_batch(batch: Batch, rows_by_settings: RowsBySettings, revision_sizes: Floats) -> Estimates:
    """Estimate the trends, turns, revision intervals and shocks of a batch from its merged values."""
    lengths = np.zeros(len(batch.names), np.int64)
    for settings, positions in rows_by_settings.items():
        lengths[positions] = settings.length

    shocks_since = _first_new_columns(batch)
    results = []
    for rows, panel in _panels(batch.merged.values, rows_by_settings, _timeline(batch)):
        smoothed = panel.smooth()
        turns, assessment = assess(panel, smoothed, shocks_since[rows], revision_sizes[rows])
        results.append(_PanelResult(rows, batch.merged.first, panel, smoothed, turns, assessment))
    return _combine(batch, results, lengths)


def detect_stored_shocks(batch: Batch, stored_settings: Sequence[Settings | None]) -> Flags:
    """Detect the stored vintages' shocks again. Reading them from the history would take longer each year."""
    groups = group_positions(stored_settings).items()
    rows_by_settings = {settings: rows for settings, rows in groups if settings and settings.detect_shocks}
    detected = np.zeros(batch.stored.values.shape, np.uint8)
    for rows, panel in _panels(batch.stored.values, rows_by_settings, _timeline(batch)):
        detected[rows] = panel.detected_flags
    return detected


def intervention_notices(batch: Batch, rows_by_settings: RowsBySettings) -> list[str]:
    """Return a notice for each declared outlier, level shift or suspension that has no effect."""
    notices = []
    for settings, rows in rows_by_settings.items():
        if settings != settings.without_dates():
            names = pd.Index([batch.names[row] for row in rows])
            notices += ignored_interventions(settings, _timeline(batch), batch.merged.values[rows], names)
    return notices


def _timeline(batch: Batch) -> Timeline:
    merged = batch.merged
    return Timeline(merged.values.shape[1], merged.periods_per_year, merged.first)


def _first_new_columns(batch: Batch) -> Ints:
    """Return the column from which each series' values are new, and so may be shocks.

    The values that bring a series its first trend are its past, and none of them counts as new.
    """
    _, stored_stops = batch.stored.spans()
    had_trend = batch.stored.final >= 0
    return np.where(had_trend, stored_stops, batch.merged.values.shape[1])


def _panels(
    values: Floats, rows_by_settings: RowsBySettings, timeline: Timeline
) -> Iterator[tuple[Ints, Panel]]:
    """Yield each panel with its rows. Series whose settings differ only in their dates share one."""
    flags = np.empty(values.shape, np.uint8)
    rows_by_panel = defaultdict[Settings, list[int]](list)
    for settings, rows in rows_by_settings.items():
        flags[rows] = flags_for(settings, timeline)
        rows_by_panel[settings.without_dates()] += rows
    for settings, rows in rows_by_panel.items():
        sorted_rows = np.sort(rows)
        yield sorted_rows, Panel(values[sorted_rows], flags[sorted_rows], settings, timeline)


def _combine(batch: Batch, results: list[_PanelResult], configured_lengths: Ints) -> Estimates:
    """Put the results of the panels back into the rows of the batch."""
    trend = np.empty(batch.merged.values.shape)
    final = batch.stored.final.copy()
    lengths = configured_lengths.copy()
    error_deviations = np.empty(len(batch.names))
    detected_flags = np.zeros(trend.shape, np.uint8)
    problems = {}
    turns = []
    for result in results:
        rows = result.rows
        smoothed = result.smoothed
        has_trend = smoothed.final >= 0
        trend[rows] = smoothed.trend
        final[rows[has_trend]] = result.first_period + smoothed.final[has_trend]
        lengths[rows[has_trend]] = smoothed.lengths[has_trend]
        error_deviations[rows] = result.assessment.error_deviations
        detected_flags[rows] = result.panel.detected_flags
        for panel_row, problem in smoothed.problems.items():
            problems[int(rows[panel_row])] = problem
        turns.append(_dated_turns(result))
        # One stray value, such as a zero under logs, blocks the trend but says nothing against the turns.
        is_blocked = np.isin(batch.stored.turns["row"], rows[smoothed.has_out_of_range_value])
        turns.append(batch.stored.turns[is_blocked])

    return Estimates(
        trend=trend,
        final=final,
        lengths=lengths,
        error_deviations=error_deviations,
        problems=problems,
        detected_flags=detected_flags,
        turns=sort_turns(concatenate_records(*turns)),
        intervals=concatenate_records(*map(_dated_intervals, results)),
        shocks=concatenate_records(*map(_dated_shocks, results)),
    )


def _dated_turns(result: _PanelResult) -> Records:
    """Change the panel's turns, in place, to the batch's rows and to periods."""
    turns = result.turns
    turns["row"] = result.rows[turns["row"]]
    turns["period"] = result.first_period + turns["period"]
    return turns


def _dated_intervals(result: _PanelResult) -> Records:
    assessment = result.assessment
    panel_rows, periods_back = np.nonzero(np.isfinite(assessment.lower + assessment.upper))
    periods = result.first_period + assessment.ends[panel_rows] - periods_back
    lower = assessment.lower[panel_rows, periods_back]
    upper = assessment.upper[panel_rows, periods_back]
    return make_records(INTERVAL, result.rows[panel_rows], periods, lower, upper)


def _dated_shocks(result: _PanelResult) -> Records:
    shocks = result.assessment.shocks
    rows = result.rows[shocks["row"]]
    periods = result.first_period + shocks["period"]
    values = result.panel.values[shocks["row"], shocks["period"]]
    return make_records(ANOMALY, rows, periods, "shock", values, shocks["forecast"], shocks["score"])
