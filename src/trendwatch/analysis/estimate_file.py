"""The trends of a file, without a store."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints, group_positions
from trendwatch._errors import TrendwatchError
from trendwatch._periods import to_pandas
from trendwatch.engine.interventions import ignored_interventions
from trendwatch.engine.options import resolve
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.diagnostics import end_diagnostics, series_diagnostics
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import assess
from trendwatch.pipeline.validation import seasonal_notices
from trendwatch.readers.delivery import Delivery


def panels_of(delivery: Delivery, declared: int | None) -> Iterator[tuple[list[str], Floats, Timeline]]:
    """The names, values and time axis of a file's series of each frequency."""
    frequencies = [delivery.frequency(row, declared) for row in range(len(delivery.names))]
    for periods_per_year, chosen in group_positions(frequencies).items():
        rows, periods, observed, _ = delivery.select(np.array(chosen), periods_per_year)
        first, last = (int(periods.min()), int(periods.max())) if periods.size else (0, 0)
        values = np.full((len(chosen), last - first + 1), np.nan)
        values[rows, periods - first] = observed
        yield (
            [delivery.names[row] for row in chosen],
            values,
            Timeline(values.shape[1], periods_per_year, first),
        )


def estimate_file(
    delivery: Delivery, options: Mapping[str, Any], table: str, notify: Callable[[str], None]
) -> pd.DataFrame:
    """One of the tables of ``trendwatch estimate``."""
    parts, has_trend = [], False
    for names, values, timeline in panels_of(delivery, options.get("periods_per_year")):
        settings, index = resolve({**options, "periods_per_year": timeline.periods_per_year}), pd.Index(names)
        panel = Panel.of(values, settings, timeline)
        smoothed = panel.smooth()
        problems = [f"{names[row]} has no trend: {problem}" for row, problem in smoothed.problems.items()]
        stops = timeline.size - np.isnan(values)[:, ::-1].argmin(axis=1)
        seasonal = seasonal_notices(names, looks_seasonal(values, stops, timeline.periods_per_year))
        for notice in ignored_interventions(settings, timeline, values, index) + seasonal + problems:
            notify(notice)
        has_trend |= len(problems) < len(names)
        parts.append(_TABLES[table](panel, smoothed, index))
    if not has_trend:
        raise TrendwatchError(f"{delivery.source}: no series has a trend")
    return pd.concat(parts, ignore_index=True)


def _trend(panel: Panel, smoothed: Smoothed, names: "pd.Index", **more: Floats) -> pd.DataFrame:
    cells = rows, columns = np.nonzero(~(np.isnan(panel.values) & np.isnan(smoothed.trend)))
    numbers = {"value": panel.values, "trend": smoothed.trend, **more}
    return _frame(names[rows], panel.timeline, columns, {name: each[cells] for name, each in numbers.items()})


def _bands(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    lower, upper = panel.bands()
    return _trend(panel, smoothed, names, lower=lower, upper=upper)


def _intervals(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    lower, upper = assess(panel, smoothed)[1].interval(panel.timeline.size)
    return _trend(panel, smoothed, names, revision_lower=lower, revision_upper=upper)


def _forecasts(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    forecasts = end_diagnostics(panel)[1]
    cells = rows, ahead = np.nonzero(~np.isnan(forecasts))
    stops = panel.timeline.size - np.isnan(smoothed.trend)[:, ::-1].argmin(axis=1)
    return _frame(names[rows], panel.timeline, stops[rows] + ahead, {"forecast": forecasts[cells]})


def _frame(names: "pd.Index", timeline: Timeline, columns: Ints, numbers: dict[str, Floats]) -> pd.DataFrame:
    months = ((timeline.first or 0) + columns) * (12 // timeline.periods_per_year)
    periods = to_pandas(months, np.array([timeline.periods_per_year]))
    return pd.DataFrame({"series": names, "period": periods, **numbers})


_TABLES: dict[str, Callable[[Panel, Smoothed, "pd.Index"], pd.DataFrame]] = {
    "trend": _trend,
    "bands": _bands,
    "intervals": _intervals,
    "forecasts": _forecasts,
    "diagnostics": series_diagnostics,
}
