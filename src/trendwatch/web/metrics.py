"""Serves the metrics for Prometheus. trendwatch's own come from the store, so any process gives the same."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
import sqlalchemy as sa
from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, PROCESS_COLLECTOR, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from trendwatch._errors import TrendwatchError
from trendwatch._times import to_time
from trendwatch._version import __version__
from trendwatch.storage import dashboard_queries
from trendwatch.storage.dataframes import fetch
from trendwatch.storage.source_state import read_state
from trendwatch.storage.store import reading
from trendwatch.web.context import CurrentContext, WebContext


class _QueryGauge(NamedTuple):
    """A gauge that one query fills. The query's last column is the value, and the others are labels."""

    name: str
    description: str
    query: str
    to_number: Callable[[Any], float] = float


_QUERY_GAUGES = [
    _QueryGauge(
        name="releases",
        description="Releases stored",
        query="SELECT dataset, count(*) FROM releases GROUP BY dataset",
    ),
    _QueryGauge(
        name="last_release_timestamp_seconds",
        description="When the newest release came out",
        query="SELECT dataset, max(released_at) FROM releases GROUP BY dataset",
        to_number=lambda time: to_time(time).timestamp(),
    ),
    _QueryGauge(
        name="alerts",
        description="Messages by state",
        query="SELECT channel, state, count(*) FROM alerts GROUP BY channel, state",
    ),
    _QueryGauge(
        name="open_incidents",
        description="Overdue, suspect and unsigned releases, failing sources and rejected files",
        query="SELECT dataset, event, count(*) FROM incidents "
        "WHERE cleared_at IS NULL GROUP BY dataset, event",
    ),
]

router = APIRouter()


@router.get("/metrics")
def metrics(context: CurrentContext) -> Response:
    return Response(generate_latest(_Collector(context)), media_type=CONTENT_TYPE_LATEST)


@dataclass
class _Collector:
    """The object that prometheus_client asks for the metrics."""

    context: WebContext

    def collect(self) -> Iterator[Metric]:
        try:
            store_gauges = _read_store_gauges(self.context)
            is_database_up = True
        except TrendwatchError:
            store_gauges = []
            is_database_up = False
        yield _gauge("info", "The version", pd.DataFrame({"version": [__version__], "value": [1]}))
        yield _gauge("database_up", "Whether the store answers", pd.DataFrame({"value": [is_database_up]}))
        yield from store_gauges
        yield from PROCESS_COLLECTOR.collect()


def _read_store_gauges(context: WebContext) -> list[Metric]:
    gauges = []
    with reading(context.store) as connection:
        for gauge in _QUERY_GAUGES:
            samples = fetch(connection, gauge.query, {})
            gauges.append(_gauge(gauge.name, gauge.description, samples, to_number=gauge.to_number))
        gauges += _series_gauges(context, connection)
        gauges.append(_source_gauge(context, connection))
        retired = dashboard_queries.retired_datasets(connection)
    for metric in gauges:
        metric.samples = [sample for sample in metric.samples if sample.labels.get("dataset") not in retired]
    return gauges


def _series_gauges(context: WebContext, connection: sa.Connection) -> list[Metric]:
    newest_releases = dashboard_queries.newest_releases(connection)
    if not newest_releases:
        return []
    series = context.cache.all_series(connection, newest_releases)
    by_dataset = series[~series["is_retired"]].groupby("dataset", as_index=False)
    active = by_dataset.agg(value=("series", "count"))
    without_trend = by_dataset.agg(value=("problem", "count"))
    stopped = by_dataset.agg(value=("is_stopped", "sum"))
    return [
        _gauge("series", "Series that are not retired", active),
        _gauge("series_without_trend", "Those that have no trend", without_trend),
        _gauge("series_stopped", "Those that have stopped while their dataset goes on", stopped),
    ]


def _source_gauge(context: WebContext, connection: sa.Connection) -> Metric:
    rows = []
    for number, source in enumerate(context.config.sources, start=1):
        is_failing = read_state(connection, source.key).failing_since is not None
        rows.append((source.dataset, str(number), is_failing))
    samples = pd.DataFrame(rows, columns=["dataset", "source", "value"])
    description = "Whether its last poll failed, by its place in the configuration"
    return _gauge("source_failing", description, samples)


def _gauge(
    name: str, description: str, samples: pd.DataFrame, *, to_number: Callable[[Any], float] = float
) -> Metric:
    """Return a gauge with a sample for each row. The last column is the value, and the others are labels."""
    label_names = list(samples.columns[:-1])
    gauge = GaugeMetricFamily(f"trendwatch_{name}", description, labels=label_names)
    for *labels, value in samples.itertuples(index=False):
        gauge.add_metric(labels, to_number(value))
    return gauge
