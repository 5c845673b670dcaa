"""Tells of a trouble once when it starts, and once when it clears, also across restarts."""

import logging
from collections.abc import Callable
from datetime import timedelta

import sqlalchemy as sa

from trendwatch._times import iso, now
from trendwatch.alerts.messages import queue_incident
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage import incidents
from trendwatch.storage.incidents import Incident

logger = logging.getLogger(__name__)

# By periods a year: a release may well come weeks late, and is overdue once the next is nearly due.
_OVERDUE = {12: timedelta(days=60), 4: timedelta(days=150)}


def start(pipeline: Pipeline, incident: Incident) -> bool:
    """Whether it is new."""

    def is_open(connection: sa.Connection) -> bool:
        known = incidents.open_incidents(connection, incident.dataset).values()
        return incident in (each._replace(detail=incident.detail) for each in known)

    with pipeline.database.reading() as connection:
        if is_open(connection):
            return False
    with pipeline.database.writing("incidents") as connection:
        if is_new := not is_open(connection):
            incidents.start(connection, incident, now())
            queue_incident(connection, incident, "started", pipeline.config)
    return is_new


def clear(pipeline: Pipeline, dataset: str | None, is_over: Callable[[Incident], bool]) -> None:
    with pipeline.database.reading() as connection:
        if not any(map(is_over, incidents.open_incidents(connection, dataset).values())):
            return
    with pipeline.database.writing("incidents") as connection:
        for number, incident in incidents.open_incidents(connection, dataset).items():
            if is_over(incident):
                incidents.clear(connection, number, now())
                queue_incident(connection, incident, "cleared", pipeline.config)


def check_overdue(pipeline: Pipeline, dataset: str) -> None:
    """One incident for the dataset, by the shortest patience among its sources."""
    with pipeline.database.reading() as connection:
        last = incidents.last_data(connection, dataset)
    if last:
        time, periods_per_year = last
        limits = [each.overdue_after for each in pipeline.config.sources if each.dataset == dataset]
        usual = _OVERDUE[periods_per_year].total_seconds()
        if (now() - time).total_seconds() > min(usual if limit is None else limit for limit in limits):
            detail = f"no new data since {iso(time.replace(microsecond=0))}"
            if start(pipeline, Incident(dataset, "overdue", "", dataset, detail)):
                logger.warning("%s is overdue: %s", dataset, detail)
            return
    clear(pipeline, dataset, lambda incident: incident.event == "overdue")


def clear_orphans(pipeline: Pipeline, dataset: str) -> None:
    """A source that was mended by changing it is another source, which would never clear the old one's."""
    keys = {"", *(source.key for source in pipeline.config.sources)}
    clear(pipeline, dataset, lambda incident: incident.source_key not in keys)
