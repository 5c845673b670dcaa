"""Serves the page of one series, as known after any of its vintages."""

from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from trendwatch._errors import InputError
from trendwatch.analysis.linking import find_base_changes, on_newest_base
from trendwatch.analysis.revision_causes import split_by_cause
from trendwatch.analysis.revision_statistics import statistics_of
from trendwatch.analysis.triangles import settings_of
from trendwatch.analysis.what_if import what_if_stored
from trendwatch.config.time_zones import as_of_time, zone_of
from trendwatch.engine.interventions import explain_missing_end
from trendwatch.engine.turning_points.what_if import WhatIf
from trendwatch.reports.series_data import SeriesData, load_series_data
from trendwatch.storage.store import read_triangle, reading
from trendwatch.storage.triangles import Triangle
from trendwatch.web import figures
from trendwatch.web.context import CurrentContext, WebContext
from trendwatch.web.listing import Row
from trendwatch.web.rendering import render_page
from trendwatch.web.schemas import Measure

# The span of a chart. 0 stands for the whole series.
Years = Annotated[int, Query(ge=0, le=10_000)]
DEFAULT_YEARS = 5

# The table of the latest figures reaches back to the same month of the year before.
_LATEST_PERIODS = 13

# The causes of a trend's revision are listed for a year of months.
_CAUSE_PERIODS = 12

# The corner of the revision triangle that fits on a screen.
_TRIANGLE_VINTAGES = 10
_TRIANGLE_PERIODS = 16

# This many turns are listed even if the chart's span has fewer.
_MIN_TURNS_LISTED = 4

router = APIRouter()


class _WhatIfSection(NamedTuple):
    """The scenarios for the next value, or the reason why there are none."""

    result: WhatIf | None
    refusal: str | None


class _TriangleCell(NamedTuple):
    """The value of one period in one vintage."""

    value: float
    is_revised: bool


class _TriangleRow(NamedTuple):
    """The values of one period, newest vintage first."""

    period: pd.Period
    cells: list[_TriangleCell]


class _TriangleCorner(NamedTuple):
    """The newest vintages and periods of a revision triangle, both newest first."""

    release_times: list[pd.Timestamp]
    rows: list[_TriangleRow]


@router.get("/series/{dataset}/{series:path}")
def series_page(
    request: Request,
    context: CurrentContext,
    dataset: str,
    series: str,
    release: int | None = None,
    as_of: str | None = None,
    years: Years = DEFAULT_YEARS,
    measure: Measure = "trend",
    growth: bool = False,
    value: float | None = None,
    linked: bool = True,
) -> Response:
    """Show the newest vintage, or the one that stood after ``release`` or at the time ``as_of``.

    ``measure`` and ``growth`` choose what the tables of revisions are about. ``value`` is a next value that
    the reader wants to try. Unless ``linked`` is false, earlier vintages are put on this one's base.
    """
    zone = zone_of(context.config, dataset)
    full_triangle = read_triangle(context.store, f"{dataset}/{series}")
    _, _, series = full_triangle.name.partition("/")
    time = as_of_time(context.config, dataset, as_of) if as_of else None
    triangle = full_triangle.until(time, release)
    data = load_series_data(context.store, triangle)
    charted = data.last_years(years)
    what_if = _what_if_section(triangle, value)
    compared = on_newest_base(triangle) if linked else triangle

    charts = {
        "trend": figures.trend_figure(data, charted),
        "successive": figures.successive_figure(compared, zone),
        "growth": figures.growth_figure(charted),
    }
    if what_if.result is not None:
        charts["what-if"] = figures.what_if_figure(what_if.result)

    return render_page(
        request,
        "series.html",
        dataset=dataset,
        metadata=data.metadata,
        current=_current_state(context, dataset, series),
        settings=settings_of(triangle),
        missing_end=_explain_missing_end(triangle),
        vintages=full_triangle.vintages[["release_id", "released_at"]].to_dict("records"),
        vintage=triangle.vintages[-1:].to_dict("records")[0],
        vintage_index=len(triangle.vintages) - 1,
        parameters={"years": years, "measure": measure, "growth": growth, "value": value, "linked": linked},
        # All the page's values are written with the decimals that suit a number of this size.
        scale=float(charted["value"].tail(_LATEST_PERIODS).abs().max()),
        growth_in_percent=data.growth_in_percent,
        charts=charts,
        latest_figures=_last_rows_newest_first(data.table, _LATEST_PERIODS),
        implicit_forecasts=data.implicit_forecasts.to_dict("records"),
        what_if=what_if.result,
        what_if_refusal=what_if.refusal,
        turns=_turns_with_changes(data, charted, years),
        triangle=_triangle_corner(compared, measure),
        revision_statistics=_revision_statistics(triangle, measure, growth=growth, linked=linked),
        revision_causes=_revision_causes(compared),
        base_changes=_base_changes(triangle),
    )


def _current_state(context: WebContext, dataset: str, series: str) -> Row:
    """Return the series' row of the overview, which says whether it has stopped."""
    with reading(context.store) as connection:
        every_series = context.cache.dataset_series(connection, dataset)
    (row,) = every_series[every_series["series"] == series].to_dict("records")
    return row


def _what_if_section(triangle: Triangle, value: float | None) -> _WhatIfSection:
    try:
        return _WhatIfSection(result=what_if_stored(triangle, value), refusal=None)
    except InputError as error:
        return _WhatIfSection(result=None, refusal=str(error))


def _explain_missing_end(triangle: Triangle) -> str | None:
    trend = triangle.trend[-1]
    columns = np.flatnonzero(~np.isnan(triangle.values[-1]))
    if np.isnan(trend).all() or not np.isnan(trend[columns[-1]]):
        return None
    return explain_missing_end(settings_of(triangle), triangle.first + int(columns[-1]))


def _turns_with_changes(data: SeriesData, charted: pd.DataFrame, years: int) -> list[Row]:
    """Return the turns in the chart's span, and at least the last few, each with its ``changes``."""
    first_column = 0 if years == 0 or charted.empty else int(charted.index[0])
    turns = data.turns
    count_in_span = int((turns["column"] >= first_column).sum())
    turns = turns.head(max(count_in_span, _MIN_TURNS_LISTED))

    changes = data.turn_changes[data.turn_changes["turn_id"].isin(turns["turn_id"])]
    # A change without an event is listed only while the turn is not confirmed, for its new probability.
    is_listed = (changes["events"] != 0) | (changes["state"] != "confirmed")
    listed_changes = changes[is_listed].to_dict("records")

    rows = turns.to_dict("records")
    for turn in rows:
        turn["changes"] = [change for change in listed_changes if change["turn_id"] == turn["turn_id"]]
    return rows


def _triangle_corner(triangle: Triangle, measure: Measure) -> _TriangleCorner:
    """Return the newest part of the triangle, and which of its values each vintage revised."""
    every_vintage = triangle.trend if measure == "trend" else triangle.values
    rows = np.arange(len(every_vintage))[::-1][:_TRIANGLE_VINTAGES]
    # The first vintage is compared with itself, and so revised nothing.
    previous_rows = np.maximum(rows - 1, 0)
    has_value = ~np.isnan(every_vintage[rows]).all(axis=0)
    columns = np.flatnonzero(has_value)[::-1][:_TRIANGLE_PERIODS]

    values = every_vintage[np.ix_(rows, columns)]
    previous_values = every_vintage[np.ix_(previous_rows, columns)]
    # Unlike !=, this is false where either value is NaN: a new or withdrawn value is not a revision.
    is_revised = (values > previous_values) | (values < previous_values)

    table_rows = []
    for position, period in enumerate(triangle.periods(columns)):
        cells = map(_TriangleCell, values[:, position].tolist(), is_revised[:, position].tolist())
        table_rows.append(_TriangleRow(period, list(cells)))
    release_times = triangle.vintages["released_at"].iloc[rows].tolist()
    return _TriangleCorner(release_times, table_rows)


def _base_changes(triangle: Triangle) -> list[Row]:
    standing = triangle.without_corrected()
    vintages = standing.vintages[["released_at"]].assign(factor=find_base_changes(standing))
    return vintages[vintages["factor"] != 1].to_dict("records")


def _revision_statistics(triangle: Triangle, measure: Measure, *, growth: bool, linked: bool) -> list[Row]:
    statistics = statistics_of(triangle, horizons=None, growth=growth, linked=linked)
    return statistics[statistics["measure"] == measure].to_dict("records")


def _revision_causes(triangle: Triangle) -> list[Row]:
    """Return the last vintage's revisions of the trend, split by their causes."""
    last_vintage = len(triangle.vintages) - 1
    try:
        causes = split_by_cause(triangle, last_vintage)
    except InputError:  # the method's library is not installed here
        return []
    return _last_rows_newest_first(causes, _CAUSE_PERIODS)


def _last_rows_newest_first(frame: pd.DataFrame, count: int) -> list[Row]:
    return frame.tail(count)[::-1].to_dict("records")
