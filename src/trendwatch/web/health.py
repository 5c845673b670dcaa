"""What a supervisor and Prometheus ask. The figures come from the store, so any process gives the same."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd
import sqlalchemy as sa
from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, PROCESS_COLLECTOR, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from trendwatch._errors import TrendwatchError
from trendwatch._times import to_time
from trendwatch._version import __version__
from trendwatch.storage import dashboard_queries
from trendwatch.storage.dataframes import fetch
from trendwatch.storage.source_state import read_state
from trendwatch.storage.store import database_of, reading
from trendwatch.web.context import OwnSite, WebContext
from trendwatch.web.overview import catalogue

# Each query gives the labels, and then the value.
_QUERIES = {
    "releases": ("Releases stored", "SELECT dataset, count(*) FROM releases GROUP BY dataset"),
    "last_release_timestamp_seconds": (
        "When the newest release came out",
        "SELECT dataset, max(released_at) FROM releases GROUP BY dataset",
    ),
    "alerts": ("Messages by state", "SELECT channel, state, count(*) FROM alerts GROUP BY channel, state"),
    "open_incidents": (
        "Overdue releases, failing sources and rejected files",
        "SELECT dataset, event, count(*) FROM incidents WHERE cleared_at IS NULL GROUP BY dataset, event",
    ),
}

router = APIRouter()


@router.get("/healthz")
async def healthz(site: OwnSite) -> Response:
    """Whether a restart would help, which it would not with the database down."""
    return (
        PlainTextResponse("ok\n")
        if site.is_alive()
        else PlainTextResponse("the scheduler has stopped\n", 503)
    )


@router.get("/readyz")
def readyz(site: OwnSite) -> Response:
    try:
        database_of(site.store).check()
    except TrendwatchError:
        return PlainTextResponse("the store cannot be used\n", 503)
    return PlainTextResponse("ok\n")


@router.get("/metrics")
def metrics(site: OwnSite) -> Response:
    return Response(generate_latest(_Collector(site)), media_type=CONTENT_TYPE_LATEST)


@dataclass
class _Collector:
    site: WebContext

    def collect(self) -> Iterator[Metric]:
        stored = None
        with suppress(TrendwatchError), reading(self.site.store) as connection:
            stored = list(self._stored(connection))
        yield _gauge("info", "The version", pd.DataFrame({"version": [__version__], "value": 1}))
        yield _gauge(
            "database_up", "Whether the store answers", pd.DataFrame({"value": [stored is not None]})
        )
        yield from [*(stored or ()), *PROCESS_COLLECTOR.collect()]

    def _stored(self, connection: sa.Connection) -> Iterator[Metric]:
        for name, (meaning, query) in _QUERIES.items():
            yield _gauge(name, meaning, fetch(connection, query, {}))
        if newest := dashboard_queries.newest_releases(connection):
            live = (
                catalogue(self.site, connection, newest)
                .query("not is_retired")
                .groupby("dataset", as_index=False)
            )
            yield _gauge("series", "Series that are not retired", live.agg(value=("series", "count")))
            yield _gauge(
                "series_without_trend", "Those that have no trend", live.agg(value=("problem", "count"))
            )
        failing = [
            (source.dataset, str(number), bool(read_state(connection, source.key).failing_since))
            for number, source in enumerate(self.site.config.sources, 1)
        ]
        frame = pd.DataFrame(failing, columns=["dataset", "source", "value"])
        yield _gauge(
            "source_failing", "Whether its last poll failed, by its place in the configuration", frame
        )


def _gauge(name: str, meaning: str, frame: pd.DataFrame) -> Metric:
    gauge = GaugeMetricFamily(f"trendwatch_{name}", meaning, labels=list(frame.columns[:-1]))
    for *labels, value in frame.itertuples(index=False):
        gauge.add_metric(labels, to_time(value).timestamp() if "timestamp" in name else float(value))
    return gauge
