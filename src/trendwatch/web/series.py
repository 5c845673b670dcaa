"""The page of one series, as known after any of its vintages, and its downloads."""

from contextlib import suppress
from typing import Annotated, Any, Literal
from urllib.parse import quote

import numpy as np
from fastapi import APIRouter, Query, Request, Response

from trendwatch._errors import InputError
from trendwatch._times import to_time
from trendwatch.analysis.revision_causes import split_by_cause
from trendwatch.analysis.revision_statistics import statistics_of
from trendwatch.analysis.triangles import settings_of
from trendwatch.analysis.what_if import what_if_stored
from trendwatch.reports.export import export
from trendwatch.reports.plots import series_picture
from trendwatch.reports.series_data import SeriesData, load_series_data
from trendwatch.storage.store import read_triangle
from trendwatch.storage.triangles import Triangle
from trendwatch.web import figures
from trendwatch.web.context import OwnSite
from trendwatch.web.rendering import page, records

_TRIANGLE_VINTAGES, _TRIANGLE_PERIODS, _TABLE_PERIODS, _SPLIT_PERIODS = 10, 16, 13, 12

_MEDIA = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "png": "image/png",
    "svg": "image/svg+xml",
}
Measure = Literal["observation", "trend"]

router = APIRouter()


@router.get("/series/{dataset}/{series:path}")
def series_page(
    request: Request,
    site: OwnSite,
    dataset: str,
    series: str,
    release: int | None = None,
    as_of: str | None = None,
    years: Annotated[int, Query(ge=0, le=10_000)] = 5,
    measure: Measure = "trend",
    growth: bool = False,
    value: float | None = None,
) -> Response:
    whole = read_triangle(site.store, f"{dataset}/{series}")
    triangle = whole.until(to_time(as_of, site.config.timezone) if as_of else None, release)
    drawn, per_year = load_series_data(site.store, triangle), triangle.periods_per_year
    table = drawn.table.iloc[-years * per_year - 1 :] if years else drawn.table
    charts = {
        "trend": figures.trend_figure(drawn, table),
        "successive": figures.successive_figure(triangle, site.config.timezone),
        "growth": figures.growth_figure(table),
    }
    context: dict[str, Any] = {"what_if": None, "refusal": None, "split": []}
    try:
        what_if = what_if_stored(triangle, value)
        charts["what-if"] = figures.what_if_figure(what_if)
        context |= {
            "what_if": what_if,
            "scenarios": records(what_if.trends),
            "thresholds": records(what_if.thresholds),
        }
    except InputError as error:
        context["refusal"] = str(error)
    with suppress(InputError):  # the method's library is not installed here
        context["split"] = records(split_by_cause(triangle, len(triangle.values) - 1)[-_SPLIT_PERIODS:][::-1])
    return page(
        request,
        "series.html",
        about=drawn.about,
        vintages=records(whole.vintages[["release_id", "released_at"]]),
        vintage=records(triangle.vintages[-1:])[0] | {"place": len(triangle.vintages) - 1},
        settings=settings_of(triangle),
        charts=charts,
        scale=float(table["value"][-_TABLE_PERIODS:].abs().max()),
        unit="%" * drawn.in_percent,
        recent=records(drawn.table[-_TABLE_PERIODS:][::-1]),
        forecasts=records(drawn.forecasts),
        turns=_turns(drawn, int(table.index[0]) if years and len(table) else 0),
        triangle=_corner(triangle, measure),
        statistics=records(statistics_of(triangle, None, growth).query("measure == @measure")),
        chosen={"years": years, "measure": measure, "growth": growth, "value": value},
        **context,
    )


@router.get("/download/{dataset}/{series:path}")
def download(
    site: OwnSite,
    dataset: str,
    series: str,
    style: Annotated[Literal["csv", "xlsx", "png", "svg"], Query(alias="format")] = "csv",
    as_of: str | None = None,
    triangle: Measure | None = None,
    years: Annotated[int, Query(ge=0, le=10_000)] = 5,
) -> Response:
    name, time = f"{dataset}/{series}", to_time(as_of, site.config.timezone) if as_of else None
    if style in ("png", "svg"):
        data = series_picture(site.store, name, time, years, style)
    else:
        data = export(site.store, name, time, triangle, triangle is not None, style)
    file = quote(f"{series}{f'-{triangle}-triangle' if triangle else ''}.{style}", safe="")
    return Response(data, 200, {"content-disposition": f"attachment; filename*=UTF-8''{file}"}, _MEDIA[style])


def _turns(drawn: SeriesData, since: int) -> list[dict[str, Any]]:
    """Those in the span shown, and at least the last few, each with its history."""
    turns = drawn.turns
    turns = turns[: max(int((turns["column"] >= since).sum()), 4)]
    steps = drawn.steps[drawn.steps["turn_id"].isin(turns["turn_id"])]
    told = records(steps[(steps["events"] != 0) | (steps["state"] != "confirmed")])
    return [
        turn | {"steps": [each for each in told if each["turn_id"] == turn["turn_id"]]}
        for turn in records(turns)
    ]


def _corner(triangle: Triangle, measure: Measure) -> dict[str, Any]:
    """The newest part of the triangle, with the cells that each vintage changed."""
    cells = triangle.trend if measure == "trend" else triangle.values
    cells = np.vstack([cells[:1], cells])[-_TRIANGLE_VINTAGES - 1 :]
    columns = np.flatnonzero(~np.isnan(cells[1:]).all(axis=0))[::-1][:_TRIANGLE_PERIODS]
    shown = cells[:, columns].T
    changed = (shown[:, 1:] > shown[:, :-1]) | (shown[:, 1:] < shown[:, :-1])
    rows = zip(triangle.periods(columns), shown[:, :0:-1].tolist(), changed[:, ::-1].tolist(), strict=True)
    return {"times": triangle.vintages["released_at"].tolist()[::-1][:_TRIANGLE_VINTAGES], "rows": list(rows)}
