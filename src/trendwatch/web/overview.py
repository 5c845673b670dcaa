"""The page for release morning: what turned, and where every series stands."""

from functools import partial
from typing import Annotated, Any, Literal

import pandas as pd
import sqlalchemy as sa
from fastapi import APIRouter, Query, Request, Response

from trendwatch._errors import UnknownNameError
from trendwatch._turns import Event
from trendwatch.reports.status import supply
from trendwatch.storage import dashboard_queries
from trendwatch.storage.store import reading
from trendwatch.web import listing
from trendwatch.web.context import OwnSite, WebContext
from trendwatch.web.rendering import page, records

_RELEASES_SHOWN, _TURNS_SHOWN, _RELEASES_A_PAGE = 6, 8, 50

router = APIRouter()


@router.get("/")
def overview(
    request: Request,
    site: OwnSite,
    q: str = "",
    dataset: str = "",
    show: Literal["", "rising", "falling", "problems", "retired"] = "",
    sort: Literal["name", "last_period", "growth", "turn_period"] = "name",
    order: listing.Order = "asc",
    number: Annotated[int, Query(alias="page", ge=1)] = 1,
) -> Response:
    with reading(site.store) as connection:
        newest = dashboard_queries.newest_releases(connection)
        if dataset and dataset not in newest:
            raise UnknownNameError(f"there is no dataset {dataset!r}")
        context: dict[str, Any] = {"datasets": list(newest), "supply": supply(connection, site.config)}
        if not newest:
            return page(request, "empty.html", **context)
        frame = catalogue(site, connection, newest)
        frame = frame[frame["dataset"] == dataset] if dataset else frame
        releases = _releases(site, connection, dataset, _RELEASES_SHOWN, 0)
        context |= {name: _news(releases, name) for name in ("flagged", "withdrawn")}

        live, directions = ~frame["is_retired"], frame["direction"]
        groups = {
            "": live,
            "rising": live & (directions > 0),
            "falling": live & (directions < 0),
            "problems": live & directions.isna(),
            "retired": ~live,
        }
        context["counts"] = {name: int(chosen.sum()) for name, chosen in groups.items()}
        context["list"] = listing.one_page(
            connection, listing.found(frame[groups[show]], q), sort, order, number
        )
    return page(request, "overview.html", releases=releases, q=q, dataset=dataset, show=show, **context)


@router.get("/releases")
def every_release(
    request: Request,
    site: OwnSite,
    dataset: str = "",
    number: Annotated[int, Query(alias="page", ge=1, le=10**6)] = 1,
) -> Response:
    with reading(site.store) as connection:
        rows = _releases(site, connection, dataset, _RELEASES_A_PAGE + 1, (number - 1) * _RELEASES_A_PAGE)
    return page(
        request,
        "releases.html",
        releases=rows[:_RELEASES_A_PAGE],
        page=number,
        more=len(rows) > _RELEASES_A_PAGE,
    )


def digest_newest(site: WebContext) -> None:
    with reading(site.store) as connection:
        if newest := dashboard_queries.newest_releases(connection):
            catalogue(site, connection, newest)
            _releases(site, connection, "", _RELEASES_SHOWN, 0)


def catalogue(site: WebContext, connection: sa.Connection, newest: dict[str, int]) -> pd.DataFrame:
    def own(dataset: str) -> pd.DataFrame:
        return listing.with_directions(dashboard_queries.newest_vintages(connection, dataset))

    def joined() -> pd.DataFrame:
        parts = [
            site.remembered("dataset", name, partial(own, name), version) for name, version in newest.items()
        ]
        return pd.concat(parts, ignore_index=True)

    return site.remembered("catalogue", None, joined, tuple(newest.items()))


def _releases(
    site: WebContext, connection: sa.Connection, dataset: str, count: int, skip: int
) -> list[dict[str, Any]]:
    condition = "dataset = :name" if dataset else "TRUE"
    rows = records(dashboard_queries.releases(connection, condition, skip + count, name=dataset)[skip:])
    return [
        row | site.remembered("news", row["release_id"], partial(_digest, connection, row["release_id"]))
        for row in rows
    ]


def _digest(connection: sa.Connection, release_id: int) -> dict[str, Any]:
    turns = dashboard_queries.recent_turns(connection, release_id)
    digest: dict[str, Any] = {"series": dashboard_queries.counts(connection, release_id)[0]}
    for name, event in (("flagged", Event.FLAGGED), ("withdrawn", Event.WITHDRAWN)):
        own = turns[turns["events"] & event.value != 0]
        digest |= {name: len(own), f"{name}_turns": listing.with_sparklines(connection, own[:_TURNS_SHOWN])}
    return digest


def _news(releases: list[dict[str, Any]], name: str) -> dict[str, Any]:
    """From the last release that changed each dataset. They take turns, weightiest first."""
    last = {row["dataset"]: row for row in releases[::-1] if row["series"]}.values()
    ranked = sorted(
        (pair for row in last for pair in enumerate(row[f"{name}_turns"])), key=lambda pair: pair[0]
    )
    return {"total": sum(row[name] for row in last), "rows": [turn for _, turn in ranked[:_TURNS_SHOWN]]}
