"""The JSON API."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

import pandas as pd
from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel

from trendwatch._errors import InputError
from trendwatch._times import to_time
from trendwatch._writers import csv_bytes, plain_columns
from trendwatch.analysis.revision_causes import split_revisions
from trendwatch.analysis.revision_statistics import revision_statistics
from trendwatch.storage.dataframes import select
from trendwatch.storage.store import reading
from trendwatch.web import schemas
from trendwatch.web.context import OwnSite

ABOUT = (
    "Read-only access to vintages, trends, revisions and turning points. Times are UTC, also those that you "
    "give without an offset. Where a token is set, send it as `Authorization: Bearer`."
)
_USUAL_LIMIT, _HIGHEST_LIMIT = 1000, 100_000
_WHOLE_NUMBERS = ("retracts", "phase_length")

Time = Annotated[str | None, Query(examples=["2024-06-05", "2024-06-05T08:45Z"])]

router = APIRouter(prefix="/api", responses={status: {"model": schemas.Problem} for status in (404, 422)})


@dataclass
class Asked:
    """The parameters that every list takes."""

    request: Request
    site: OwnSite
    limit: Annotated[
        int | None,
        Query(
            ge=1, le=_HIGHEST_LIMIT, description=f"Rows on a page: {_USUAL_LIMIT} for JSON, and all for CSV"
        ),
    ] = None
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0
    format: Annotated[Literal["json", "csv"] | None, Query(description="Or send `Accept: text/csv`")] = None

    def __post_init__(self) -> None:
        self.format = self.format or (
            "csv" if "text/csv" in self.request.headers.get("accept", "") else "json"
        )
        self.limit = self.limit or (_USUAL_LIMIT if self.format == "json" else None)
        # A mistyped as_of would otherwise be answered with today's figures.
        known = {
            "limit",
            "offset",
            "format",
            *(each.alias for each in self.request.scope["route"].dependant.query_params),
        }
        if unknown := sorted(set(self.request.query_params) - known):
            raise InputError(f"unknown parameter {unknown[0]!r}; there are: {', '.join(sorted(known))}")

    def view(
        self,
        view: str,
        row: type[BaseModel],
        name: str | None,
        order: list[str],
        since: str | None = None,
        **equal: object,
    ) -> Response:
        equal = {column: value for column, value in equal.items() if value is not None}
        conditions = [
            "{chosen}",
            *(f"{column} = :{column}" for column in equal),
            *["released_at >= :at"] * bool(since),
        ]
        keys = [each for each in ("dataset", "series") if each in row.model_fields] + order
        query = f"""SELECT {", ".join(row.model_fields)} FROM {view} WHERE {" AND ".join(conditions)}
            ORDER BY {", ".join(key[1:] + " DESC" if key[0] == "-" else key for key in keys)}
            LIMIT {(self.limit or 2**62) + 1} OFFSET {self.offset}"""
        with reading(self.site.store) as connection:
            frame = select(connection, query, name, None, to_time(since) if since else None, **equal)  # type: ignore[arg-type]
        return self._reply(frame)

    def frame(self, frame: pd.DataFrame, row: type[BaseModel]) -> Response:
        return self._reply(frame[list(row.model_fields)][self.offset :])

    def _reply(self, frame: pd.DataFrame) -> Response:
        following, headers = None, {}
        if self.limit and len(frame) > self.limit:
            following = "?" + urlencode({**self.request.query_params, "offset": self.offset + self.limit})
            frame, headers["link"] = frame[: self.limit], f'<{following}>; rel="next"'
        frame = frame.astype({name: "Int64" for name in _WHOLE_NUMBERS if name in frame})
        header, cells = list(frame.columns), zip(*plain_columns(frame), strict=True)
        if self.format == "csv":
            return Response(csv_bytes(header, cells), 200, headers, "text/csv")
        items = [dict(zip(header, row, strict=True)) for row in cells]
        return Response(json.dumps({"items": items, "next": following}), 200, headers, "application/json")


Paged = Annotated[Asked, Depends()]


def _name(dataset: str | None, series: str | None) -> str | None:
    if series is not None and not dataset:
        raise InputError("series needs its dataset too")
    return dataset if series is None else f"{dataset}/{series}"


def _route(path: str, row: Any) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    return router.get(path, response_model=schemas.Page[row], responses={200: {"content": {"text/csv": {}}}})


@_route("/releases", schemas.Release)
def releases(asked: Paged, dataset: str | None = None, since: Time = None) -> Response:
    """Every delivery, change of settings, retraction and retirement."""
    return asked.view(
        "releases", schemas.Release, dataset and dataset.partition("/")[0], ["release_id"], since
    )


@_route("/series", schemas.Series)
def series(asked: Paged, dataset: str | None = None) -> Response:
    """Every series, with its frequency, title and unit."""
    return asked.view("series", schemas.Series, dataset, [])


@_route("/values", schemas.Value)
def values(asked: Paged, dataset: str, series: str, as_of: Time = None) -> Response:
    """One series with its trend, as known now or at a past time."""
    return asked.frame(asked.site.store.as_of(_name(dataset, series), as_of), schemas.Value)


@_route("/vintages", schemas.Vintage)
def vintages(
    asked: Paged, dataset: str | None = None, series: str | None = None, since: Time = None
) -> Response:
    """Each vintage, with the settings and the version that made it."""
    return asked.view("vintages", schemas.Vintage, _name(dataset, series), ["release_id"], since)


@_route("/revisions", schemas.Revision)
def revisions(
    asked: Paged,
    dataset: str | None = None,
    series: str | None = None,
    since: Time = None,
    measure: schemas.Measure | None = None,
) -> Response:
    """Each change to an observation or a trend value."""
    order = ["release_id", "measure", "period"]
    return asked.view("revisions", schemas.Revision, _name(dataset, series), order, since, measure=measure)


@_route("/revisions/split", schemas.Split)
def split(asked: Paged, dataset: str, series: str, since: Time = None) -> Response:
    """The revisions of one trend, by their causes."""
    return asked.frame(split_revisions(asked.site.store, _name(dataset, series), since=since), schemas.Split)


@_route("/revisions/statistics", schemas.Statistics)
def statistics(asked: Paged, dataset: str, series: str, growth: bool = False) -> Response:
    """The size, bias and nature of one series' revisions, by horizon."""
    frame = revision_statistics(asked.site.store, _name(dataset, series), growth=growth)
    return asked.frame(frame, schemas.Statistics)


@_route("/turns", schemas.Turn)
def turns(
    asked: Paged, dataset: str | None = None, series: str | None = None, state: schemas.State | None = None
) -> Response:
    """Every turn ever flagged, in its present state, and those that are expected now."""
    return asked.view(
        "turning_points", schemas.Turn, _name(dataset, series), ["period", "turn_id"], state=state
    )


@_route("/turns/events", schemas.TurnEvent)
def turn_events(
    asked: Paged, dataset: str | None = None, series: str | None = None, since: Time = None
) -> Response:
    """What happened to each turn."""
    order = ["release_id", "turn_id", "-event"]
    return asked.view("turning_point_events", schemas.TurnEvent, _name(dataset, series), order, since)
