"""Starts and clears incidents: an overdue dataset, a failing source or a rejected file.

The channels get one message when an incident starts, and one when it clears. Incidents are kept in the
store, so that also holds across restarts and among several daemons.
"""

import logging
from collections.abc import Callable
from datetime import timedelta

import sqlalchemy as sa

from trendwatch._times import iso, now
from trendwatch.alerts.messages import queue_incident
from trendwatch.config.loader import Config
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.sources import Source
from trendwatch.storage import incidents as stored_incidents
from trendwatch.storage.dashboard_queries import retired_datasets
from trendwatch.storage.incidents import Incident
from trendwatch.storage.release_writer import ReleaseWriter

logger = logging.getLogger(__name__)

# By periods a year. A release may well come weeks late, so it is overdue only once the next is nearly due.
_DEFAULT_OVERDUE_AFTER = {12: timedelta(days=60), 4: timedelta(days=150)}

# The source key of an incident that concerns a whole dataset.
_NO_SOURCE = ""

_SOURCE_REMOVED = "its source is no longer configured"


def check_overdue(pipeline: Pipeline, dataset: str) -> None:
    """Start the dataset's ``overdue`` incident if a release has failed to come, or else clear it."""
    config = pipeline.config
    with pipeline.database.reading() as connection:
        detail = _describe_missed_time(connection, config, dataset) or _describe_silence(
            connection, config, dataset
        )
        is_overdue = detail is not None and dataset not in retired_datasets(connection)
    if detail and is_overdue:
        if _start(pipeline, Incident(dataset, "overdue", _NO_SOURCE, subject=dataset, detail=detail)):
            logger.warning("%s is overdue: %s", dataset, detail)
    else:
        _clear(pipeline, dataset, lambda incident: incident.event == "overdue")


def _describe_missed_time(connection: sa.Connection, config: Config, dataset: str) -> str | None:
    """Say so if the calendar's last time has had no release. ``overdue_after`` allows for a delay."""
    grace_seconds = min((limit for limit in _limits(config, dataset) if limit is not None), default=0.0)
    current_time = now()
    passed = [
        time
        for time in config.timing(dataset).calendar
        if (current_time - time).total_seconds() >= grace_seconds
    ]
    if not passed:
        return None
    last_release = ReleaseWriter(connection, dataset).last_planned_time()
    if last_release is not None and last_release >= passed[-1]:
        return None
    return f"the calendar has one at {iso(passed[-1])}"


def _describe_silence(connection: sa.Connection, config: Config, dataset: str) -> str | None:
    """Say so if the dataset has had no new data for too long, and no calendar says when they come."""
    calendar = config.timing(dataset).calendar
    limits = _limits(config, dataset)
    last_data = stored_incidents.last_data(connection, dataset)
    if not (limits and last_data) or (calendar and calendar[-1] > now()):
        return None
    default = _DEFAULT_OVERDUE_AFTER[last_data.periods_per_year].total_seconds()
    limit_seconds = min(
        default if limit is None or (calendar and limit < default) else limit for limit in limits
    )
    if (now() - last_data.time).total_seconds() <= limit_seconds:
        return None
    return f"no new data since {iso(last_data.time.replace(microsecond=0))}"


def _limits(config: Config, dataset: str) -> list[float | None]:
    return [source.overdue_after for source in config.sources if source.dataset == dataset]


def start_source_failing(pipeline: Pipeline, source: Source, reason: str) -> None:
    """Start the source's ``source_failing`` incident, unless it is open already."""
    incident = Incident(source.dataset, "source_failing", source.key, subject=source.address, detail=reason)
    _start(pipeline, incident)


def start_file_rejected(pipeline: Pipeline, source: Source, file_name: str, reason: str) -> None:
    """Start a ``file_rejected`` incident, unless one is open for a file of that name."""
    subject = _to_storable_text(file_name)
    detail = _to_storable_text(reason)
    _start(pipeline, Incident(source.dataset, "file_rejected", source.key, subject, detail))


def _to_storable_text(text: str) -> str:
    """Replace what UTF-8 cannot encode, and drop NUL characters, which PostgreSQL refuses."""
    return text.encode(errors="replace").decode().replace("\0", "")


def clear_for_source(pipeline: Pipeline, source: Source, event: str) -> None:
    """Clear the source's open incidents of one type."""
    _clear(
        pipeline,
        source.dataset,
        lambda incident: incident.event == event and incident.source_key == source.key,
    )


def clear_orphan(pipeline: Pipeline, orphan: Incident) -> None:
    """Clear an incident whose source is no longer configured, with a message that gives this reason."""
    _clear(pipeline, orphan.dataset, lambda incident: incident == orphan, detail=_SOURCE_REMOVED)


def _start(pipeline: Pipeline, incident: Incident) -> bool:
    """Store an incident and queue its messages, unless it is open already. Return whether it is new."""
    # Usually nothing has to be written, and reading takes no lock.
    with pipeline.database.reading() as connection:
        if _is_open(connection, incident):
            return False
    with pipeline.database.writing("incidents") as connection:
        if _is_open(connection, incident):  # Another daemon may have started it meanwhile.
            return False
        stored_incidents.start(connection, incident, now())
        queue_incident(connection, incident, "started", pipeline.config)
    return True


def _is_open(connection: sa.Connection, incident: Incident) -> bool:
    """Return whether the same incident is open. Its detail may differ, as the reason for a failure does."""
    open_incidents = stored_incidents.open_incidents(connection, incident.dataset)
    return any(other._replace(detail=incident.detail) == incident for other in open_incidents.values())


def _clear(pipeline: Pipeline, dataset: str, is_over: Callable[[Incident], bool], detail: str = "") -> None:
    """Clear the dataset's open incidents that ``is_over`` selects, and queue their messages.

    A ``detail`` replaces the incident's own in the messages.
    """
    # Usually nothing has to be written, and reading takes no lock.
    with pipeline.database.reading() as connection:
        open_incidents = stored_incidents.open_incidents(connection, dataset)
    if not any(is_over(incident) for incident in open_incidents.values()):
        return
    with pipeline.database.writing("incidents") as connection:
        for incident_id, incident in stored_incidents.open_incidents(connection, dataset).items():
            if is_over(incident):
                stored_incidents.clear(connection, incident_id, now())
                reported = incident._replace(detail=detail or incident.detail)
                queue_incident(connection, reported, "cleared", pipeline.config)
