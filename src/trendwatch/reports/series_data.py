"""All that is drawn of one vintage, for the series page and for ``trendwatch plot``."""

from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class SeriesData:
    """Of a triangle's last vintage."""

    about: dict[Any, Any]  # its row of the view series
    table: pd.DataFrame  # a row for each period, indexed by the triangle's columns
    forecasts: pd.DataFrame  # the implicit ones
    steps: pd.DataFrame  # of all its turns, with the column of each
    in_percent: bool  # growth rates are differences for a series that is not always positive

    @property
    def turns(self) -> pd.DataFrame:
        """Each as it last was, newest first."""
        turns = self.steps.drop_duplicates("turn_id", keep="last")
        return turns[turns["state"] != "lapsed"].sort_values(["period", "turn_id"], ascending=False)


def load_series_data(store: Store, triangle: Triangle) -> SeriesData:
    dataset, _, series = triangle.name.partition("/")
    vintage, per_year = triangle.vintages.iloc[-1], triangle.periods_per_year
    own = {"dataset": dataset, "series": series, "id": vintage["release_id"]}
    with reading(store) as connection:
        chosen = "WHERE dataset = :dataset AND series = :series"
        about = fetch(connection, f"SELECT * FROM series {chosen}", own).iloc[0].to_dict()
        edges = fetch(connection, f"SELECT * FROM revision_intervals {chosen} AND release_id = :id", own)
        steps = dashboard_queries.turns_of(connection, dataset, series, int(vintage["release_id"]))

    def columns(first_months: Floats) -> Floats:
        return np.asarray(first_months * per_year // 12 - triangle.first)

    values, trend = triangle.values[-1], triangle.trend[-1]
    panel = Panel.of(values[None], settings_of(triangle), timeline_of(triangle))
    try:
        (lower, upper), ahead = panel.bands(), end_diagnostics(panel)[1][0]
    except InputError:  # the method's library is not installed here
        lower, upper, ahead = *np.full((2, 1, values.size), np.nan), np.zeros(0)
    every, marks = np.arange(values.size), panel.marks[0]
    table = pd.DataFrame(
        {
            "period": triangle.periods(every),
            "value": values,
            "trend": trend,
            "lower": lower[0],
            "upper": upper[0],
            "is_final": every <= columns(months(pd.Series([vintage["final_period"]])))[0],
            "is_outlier": marks & OUTLIER != 0,
            "is_shift": marks & SHIFT != 0,
            "is_skipped": marks & SKIPPED != 0,
        }
    )
    edges.index = pd.Index(columns(months(edges["period"])).astype(int))
    table = table.join(edges[["revision_lower", "revision_upper"]].astype(float))
    in_percent = not ((values <= 0) | (trend <= 0)).any()
    for name, column, lag in (
        ("growth", "value", 1),
        ("trend_growth", "trend", 1),
        ("yearly", "trend", per_year),
    ):
        before = table[column].shift(lag)
        table[name] = 100 * (table[column] / before - 1) if in_percent else table[column] - before
    present, trended = (np.flatnonzero(~np.isnan(each)) for each in (values, trend))
    later = np.flatnonzero(~np.isnan(ahead))
    forecasts = pd.DataFrame(
        {"period": triangle.periods(trended.max(initial=0) + 1 + later), "value": ahead[later]}
    )
    table = table.iloc[present.min(initial=values.size) : present.max(initial=-1) + 1]
    steps = steps.assign(column=columns(steps["period"].to_numpy()).astype(int))
    return SeriesData(about, table, forecasts, steps, in_percent)
