"""What one release added, revised and flagged: as a page, and as a file of its own."""

from functools import partial
from pathlib import Path as File
from typing import Annotated, Any, Literal

import pandas as pd
import sqlalchemy as sa
from fastapi import APIRouter, Path, Query, Request, Response

from trendwatch._errors import UnknownNameError
from trendwatch._turns import Event
from trendwatch.storage import dashboard_queries
from trendwatch.storage.store import reading
from trendwatch.web import listing
from trendwatch.web.context import OwnSite, WebContext
from trendwatch.web.rendering import page, records, render

ReleaseId = Annotated[int, Path(ge=0, lt=2**31)]

# Of each group of turns. A report is read without the store, and so lists more.
_SHOWN, _REPORTED = 25, 1000

router = APIRouter()


@router.get("/releases/{release_id}")
def release_page(
    request: Request,
    site: OwnSite,
    release_id: ReleaseId,
    q: str = "",
    sort: Literal["name", "added", "revised", "trend_percent", "growth"] = "trend_percent",
    order: listing.Order = "desc",
    number: Annotated[int, Query(alias="page", ge=1)] = 1,
) -> Response:
    with reading(site.store) as connection:
        context, changed = _contents(site, connection, release_id, _SHOWN)
        context["list"] = listing.one_page(connection, listing.found(changed, q), sort, order, number)
    return page(request, "release.html", q=q, **context)


@router.get("/releases/{release_id}/report")
def report_file(site: OwnSite, release_id: ReleaseId) -> Response:
    headers = {"content-disposition": f'attachment; filename="release-{release_id}.html"'}
    return Response(report(site, None, release_id), headers=headers, media_type="text/html")


def report(site: WebContext, dataset: str | None, release_id: int | None) -> str:
    """By default, of the newest release."""
    with reading(site.store) as connection:
        if release_id is None:
            newest = dashboard_queries.releases(
                connection, "dataset = :name" if dataset else "TRUE", 1, name=dataset
            )
            if newest.empty:
                raise UnknownNameError(
                    f"there is no release of {dataset}" if dataset else "there is no release yet"
                )
            release_id = int(newest["release_id"].iloc[0])
        context, changed = _contents(site, connection, release_id, _REPORTED)
        if dataset and context["release"]["dataset"] != dataset:
            raise UnknownNameError(
                f"release {release_id} belongs to {context['release']['dataset']}, not {dataset}"
            )
        context["list"] = {"rows": listing.with_sparklines(connection, changed), "total": len(changed)}
    style = File(__file__).with_name("static").joinpath("site.css").read_text("utf-8")
    return render("release.html", site.config.timezone, site.config.web.public_url, style=style, **context)


def _contents(
    site: WebContext, connection: sa.Connection, release_id: int, most: int
) -> tuple[dict[str, Any], pd.DataFrame]:
    (release,) = records(dashboard_queries.release(connection, release_id))
    changed, turns, anomalies = site.remembered("release", release_id, partial(_read, connection, release))
    is_flagged, is_withdrawn = (
        turns["events"] & event.value != 0 for event in (Event.FLAGGED, Event.WITHDRAWN)
    )
    groups = {
        "New turns": turns[is_flagged],
        "Withdrawn turns": turns[is_withdrawn],
        "Expected turns": turns[turns["state"] == "expected"],
        "Confirmed, moved or reopened": turns[~is_flagged & ~is_withdrawn & (turns["events"] != 0)],
    }
    _, turned = site.remembered(
        "counts", release_id, partial(dashboard_queries.counts, connection, release_id)
    )
    context = {
        "release": release,
        "totals": changed[["added", "revised", "withdrawn"]].sum().to_dict() | {"series": len(changed)},
        "groups": {
            name: {"total": len(own), "rows": listing.with_sparklines(connection, own[:most])}
            for name, own in groups.items()
        },
        "older": turned - int(is_flagged.sum() + is_withdrawn.sum()),
        "anomalies": {"total": len(anomalies), "rows": records(anomalies[:most])},
    }
    return context, changed


def _read(
    connection: sa.Connection, release: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    release_id = release["release_id"]
    changed = listing.with_directions(
        dashboard_queries.changed_series(connection, release["dataset"], release_id)
    )
    changed["trend_percent"] = (
        100 * changed["trend_largest"] / changed["last_trend"].where(changed["last_trend"] > 0)
    )
    return (
        changed,
        dashboard_queries.recent_turns(connection, release_id),
        dashboard_queries.anomalies(connection, release_id),
    )
