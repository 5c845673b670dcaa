"""Gathers all that is drawn of one vintage, for the series page and for ``trendwatch plot``."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.analysis.triangles import settings_of, timeline_of
from trendwatch.engine.flags import OUTLIER, SHIFT, SKIPPED
from trendwatch.engine.trend.diagnostics import end_diagnostics
from trendwatch.engine.trend.panel import Panel
from trendwatch.storage import dashboard_queries
from trendwatch.storage.dataframes import fetch, months
from trendwatch.storage.store import Store, reading
from trendwatch.storage.triangles import Triangle

_METADATA = "SELECT * FROM series WHERE dataset = :dataset AND series = :series"
_REVISION_INTERVALS = (
    "SELECT * FROM revision_intervals WHERE dataset = :dataset AND series = :series AND release_id = :id"
)


@dataclass(frozen=True)
class SeriesData:
    """The figures of one vintage that its charts and tables show.

    Attributes
    ----------
    metadata
        The series' row of the view ``series``.
    table
        A row for each period from the first value to the last, indexed by the triangle's columns. It has
        period, value, trend, band_lower, band_upper, revision_lower, revision_upper, is_final, is_outlier,
        is_shift, is_skipped, is_detected, growth, trend_growth and trend_yearly_growth.
    implicit_forecasts
        The period and value of each implicit forecast.
    turn_changes
        What each release did to each turn, oldest first. ``column`` is the turn's place in ``table``.
    growth_in_percent
        False for a series that is not always positive, whose growth rates are differences.
    """

    metadata: dict[Any, Any]
    table: pd.DataFrame
    implicit_forecasts: pd.DataFrame
    turn_changes: pd.DataFrame
    growth_in_percent: bool

    @property
    def turns(self) -> pd.DataFrame:
        """Return each turn in its latest state, newest first, without the expected ones that never came."""
        turns = self.turn_changes.drop_duplicates("turn_id", keep="last")
        turns = turns[turns["state"] != "lapsed"]
        return turns.sort_values(["period", "turn_id"], ascending=False)

    def last_years(self, years: int) -> pd.DataFrame:
        """Return the rows of ``table`` that span the last ``years``, or all of them if that is 0."""
        if years == 0:
            return self.table
        row_count = years * self.metadata["periods_per_year"] + 1
        return self.table.iloc[-row_count:]


class _Diagnostics(NamedTuple):
    """The figures of a vintage that are not stored, and so are computed when it is drawn."""

    band_lower: Floats
    band_upper: Floats
    implicit_forecasts: Floats


def load_series_data(store: Store, triangle: Triangle) -> SeriesData:
    """Read and compute the figures of a triangle's last vintage."""
    dataset, _, series = triangle.name.partition("/")
    release_id = int(triangle.vintages["release_id"].iloc[-1])
    parameters: dict[str, object] = {"dataset": dataset, "series": series, "id": release_id}
    with reading(store) as connection:
        metadata = fetch(connection, _METADATA, parameters).iloc[0].to_dict()
        intervals = fetch(connection, _REVISION_INTERVALS, parameters)
        turn_changes = dashboard_queries.turn_changes(connection, dataset, series, release_id)

    values = triangle.values[-1]
    trend = triangle.trend[-1]
    panel = Panel.of(values[np.newaxis], settings_of(triangle), timeline_of(triangle))
    diagnostics = _compute_diagnostics(panel)
    growth_in_percent = not ((values <= 0) | (trend <= 0)).any()

    table = _period_table(triangle, panel, diagnostics)
    table = _with_revision_intervals(table, intervals, triangle)
    table["growth"] = _growth(table["value"], 1, in_percent=growth_in_percent)
    table["trend_growth"] = _growth(table["trend"], 1, in_percent=growth_in_percent)
    year = triangle.periods_per_year
    table["trend_yearly_growth"] = _growth(table["trend"], year, in_percent=growth_in_percent)

    turn_columns = _triangle_columns(triangle, turn_changes["period"].to_numpy())
    return SeriesData(
        metadata=metadata,
        table=_without_empty_ends(table),
        implicit_forecasts=_dated_forecasts(triangle, diagnostics.implicit_forecasts),
        turn_changes=turn_changes.assign(column=turn_columns.astype(int)),
        growth_in_percent=growth_in_percent,
    )


def final_trend(table: pd.DataFrame) -> "pd.Series":
    """Return the trend of a ``SeriesData.table`` where it is final, and NaN elsewhere."""
    return table["trend"].where(table["is_final"])


def provisional_trend(table: pd.DataFrame) -> "pd.Series":
    """Return the trend where it is provisional, and one period before, so that it joins the final trend."""
    is_provisional = table["trend"].notna() & ~table["is_final"]
    precedes_provisional = is_provisional.shift(-1, fill_value=False)
    return table["trend"].where(is_provisional | precedes_provisional)


def marked_shocks(table: pd.DataFrame) -> Iterator[tuple[str, bool, pd.DataFrame]]:
    """Yield for each sort of shock its label, whether it is an outlier, and its rows of the table."""
    is_detected = table["is_detected"]
    yield "Declared outlier", True, table[table["is_outlier"] & ~is_detected]
    yield "Detected outlier", True, table[table["is_outlier"] & is_detected]
    yield "Level shift", False, table[table["is_shift"] & ~is_detected]
    yield "Detected level shift", False, table[table["is_shift"] & is_detected]


def _compute_diagnostics(panel: Panel) -> _Diagnostics:
    """Compute the band and the implicit forecasts of a panel of one series."""
    try:
        lower, upper = panel.bands()
        _, forecasts = end_diagnostics(panel)
    except InputError:  # the method's library is not installed here
        no_band = np.full(panel.values.shape[1], np.nan)
        return _Diagnostics(band_lower=no_band, band_upper=no_band, implicit_forecasts=np.zeros(0))
    return _Diagnostics(band_lower=lower[0], band_upper=upper[0], implicit_forecasts=forecasts[0])


def _period_table(triangle: Triangle, panel: Panel, diagnostics: _Diagnostics) -> pd.DataFrame:
    """Return a row for each column of the triangle, with the last vintage's figures."""
    columns = np.arange(triangle.values.shape[1])
    final_month = months(triangle.vintages["final_period"].iloc[-1:])
    last_final_column = _triangle_columns(triangle, final_month)[0]
    flags = panel.flags[0] | panel.detected_flags[0]
    return pd.DataFrame(
        {
            "period": triangle.periods(columns),
            "value": triangle.values[-1],
            "trend": triangle.trend[-1],
            "band_lower": diagnostics.band_lower,
            "band_upper": diagnostics.band_upper,
            "is_final": columns <= last_final_column,
            "is_outlier": (flags & OUTLIER) != 0,
            "is_shift": (flags & SHIFT) != 0,
            "is_skipped": (flags & SKIPPED) != 0,
            "is_detected": panel.detected_flags[0] != 0,
        }
    )


def _with_revision_intervals(
    table: pd.DataFrame, intervals: pd.DataFrame, triangle: Triangle
) -> pd.DataFrame:
    columns = _triangle_columns(triangle, months(intervals["period"]))
    limits = intervals[["revision_lower", "revision_upper"]].astype(float)
    limits.index = pd.Index(columns.astype(int))
    return table.join(limits)


def _growth(values: "pd.Series", lag: int, *, in_percent: bool) -> "pd.Series":
    earlier = values.shift(lag)
    if in_percent:
        return 100 * (values / earlier - 1)
    return values - earlier


def _without_empty_ends(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the periods before the first value and after the last, which only other vintages have."""
    rows_with_value = np.flatnonzero(table["value"].notna())
    if rows_with_value.size == 0:
        return table.iloc[:0]
    return table.iloc[rows_with_value[0] : rows_with_value[-1] + 1]


def _dated_forecasts(triangle: Triangle, forecasts: Floats) -> pd.DataFrame:
    """Return the forecasts that exist, with their periods. The first follows the last trend value."""
    last_trend_column = np.flatnonzero(~np.isnan(triangle.trend[-1])).max(initial=0)
    offsets = np.flatnonzero(~np.isnan(forecasts))
    periods = triangle.periods(last_trend_column + 1 + offsets)
    return pd.DataFrame({"period": periods, "value": forecasts[offsets]})


def _triangle_columns(triangle: Triangle, first_months: Floats) -> Floats:
    """Return the triangle's column for each period, given as its first month. NaN stays NaN."""
    return np.asarray(first_months * triangle.periods_per_year // 12 - triangle.first)
