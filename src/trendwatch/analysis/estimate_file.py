"""Estimates the trends of a file's series without a store, for ``trendwatch estimate``."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import TrendwatchError
from trendwatch._periods import to_pandas
from trendwatch.analysis.file_panels import panels_of
from trendwatch.engine.interventions import ignored_interventions
from trendwatch.engine.options import resolve_settings
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.engine.shock_detection import shock_kinds
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.diagnostics import end_diagnostics, series_diagnostics
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import assess
from trendwatch.pipeline.validation import seasonal_notices
from trendwatch.readers.delivery import Delivery


def estimate_file(
    delivery: Delivery, options: Mapping[str, Any], table: str, notify: Callable[[str], None]
) -> pd.DataFrame:
    """Smooth every series of a delivery, and return the table of the given name.

    ``notify`` is called with each notice about a series. It is an error if no series has a trend.
    """
    frames = []
    has_any_trend = False
    for names, values, timeline in panels_of(delivery, options.get("periods_per_year")):
        settings = resolve_settings({**options, "periods_per_year": timeline.periods_per_year})
        panel = Panel.of(values, settings, timeline)
        smoothed = panel.smooth()
        if len(smoothed.problems) < len(names):
            has_any_trend = True

        index = pd.Index(names)
        is_seasonal = looks_seasonal(values, _stops(values), timeline.periods_per_year)
        notices = [
            *ignored_interventions(settings, timeline, values, index),
            *seasonal_notices(names, is_seasonal),
            *(f"{names[row]} has no trend: {problem}" for row, problem in smoothed.problems.items()),
        ]
        for notice in notices:
            notify(notice)
        frames.append(_TABLES[table](panel, smoothed, index))
    if not has_any_trend:
        raise TrendwatchError(f"{delivery.source}: no series has a trend")
    return pd.concat(frames, ignore_index=True)


def _trend_table(panel: Panel, smoothed: Smoothed, names: "pd.Index", **more_panels: Floats) -> pd.DataFrame:
    """List the periods that have a value or a trend. Each of ``more_panels`` adds a column."""
    is_empty = np.isnan(panel.values) & np.isnan(smoothed.trend)
    rows, positions = np.nonzero(~is_empty)
    panels = {"value": panel.values, "trend": smoothed.trend, **more_panels}
    columns = {name: numbers[rows, positions] for name, numbers in panels.items()}
    if panel.settings.detect_shocks:
        kinds = shock_kinds(panel.detected_flags[rows, positions])
        columns["detected_shock"] = np.where(kinds == b"", np.array(None), kinds.astype(str))
    return pd.DataFrame({"series": names[rows], "period": _periods_at(positions, panel.timeline), **columns})


def _bands_table(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    lower, upper = panel.bands()
    return _trend_table(panel, smoothed, names, lower=lower, upper=upper)


def _intervals_table(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    _, assessment = assess(panel, smoothed)
    lower, upper = assessment.interval(panel.timeline.size)
    return _trend_table(panel, smoothed, names, revision_lower=lower, revision_upper=upper)


def _forecasts_table(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    """List the forecasts that the end filters imply. They start after each series' last trend value."""
    _, forecasts = end_diagnostics(panel)
    rows, steps = np.nonzero(~np.isnan(forecasts))
    periods = _periods_at(_stops(smoothed.trend)[rows] + steps, panel.timeline)
    return pd.DataFrame({"series": names[rows], "period": periods, "forecast": forecasts[rows, steps]})


_TABLES: dict[str, Callable[[Panel, Smoothed, "pd.Index"], pd.DataFrame]] = {
    "trend": _trend_table,
    "bands": _bands_table,
    "intervals": _intervals_table,
    "forecasts": _forecasts_table,
    "diagnostics": series_diagnostics,
}


def _stops(values: Floats) -> Ints:
    """Return the position after the last number in each row."""
    trailing_gaps = np.isnan(values)[:, ::-1].argmin(axis=1)
    return np.asarray(values.shape[1] - trailing_gaps)


def _periods_at(positions: Ints, timeline: Timeline) -> "pd.Index":
    months_per_period = 12 // timeline.periods_per_year
    months = ((timeline.first or 0) + positions) * months_per_period
    return to_pandas(months, np.array([timeline.periods_per_year]))
