"""Stores incidents: problems with the supply of a dataset, from when they start until they clear."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_views import public_release


class Incident(NamedTuple):
    """An overdue release, a failing source, a rejected file or a suspect release."""

    dataset: str
    event: str  # "overdue", "source_failing", "file_rejected" or "suspect_release"
    source_key: str  # empty where the incident concerns the whole dataset
    subject: str  # the dataset, source or file, as a message names it
    detail: str


class StoredIncident(NamedTuple):
    """An incident with its id and the time at which it started."""

    id: int
    started_at: datetime
    incident: Incident


class LastData(NamedTuple):
    """What is needed to tell whether a dataset is overdue."""

    time: datetime  # when a file last changed the dataset in public
    periods_per_year: int  # the highest among its series


def open_incidents(connection: sa.Connection, dataset: str | None = None) -> dict[int, Incident]:
    """Return by id the incidents that have not cleared, of one dataset or of all, oldest first."""
    incident = tables.incident
    columns = [incident.c[name] for name in Incident._fields]
    query = sa.select(incident.c.id, *columns).filter_by(cleared_at=None).order_by(incident.c.id)
    if dataset:
        query = query.filter_by(dataset=dataset)
    return {incident_id: Incident(*fields) for incident_id, *fields in connection.execute(query)}


def find(
    connection: sa.Connection, dataset: str, event: str, *, cleared_at: datetime | None
) -> list[StoredIncident]:
    """Return a dataset's incidents of one type that cleared at a time, or with None those that are open."""
    incident = tables.incident
    columns = [incident.c[name] for name in Incident._fields]
    query = (
        sa.select(incident.c.id, incident.c.started_at, *columns)
        .filter_by(dataset=dataset, event=event, cleared_at=cleared_at)
        .order_by(incident.c.id)
    )
    return [
        StoredIncident(incident_id, started_at, Incident(*fields))
        for incident_id, started_at, *fields in connection.execute(query)
    ]


def start(connection: sa.Connection, incident: Incident, at: datetime) -> None:
    connection.execute(sa.insert(tables.incident).values(**incident._asdict(), started_at=at))


def clear(connection: sa.Connection, incident_id: int, at: datetime) -> None:
    connection.execute(sa.update(tables.incident).filter_by(id=incident_id).values(cleared_at=at))


def last_data(connection: sa.Connection, dataset: str) -> LastData | None:
    """Return when a file last changed a dataset in public, or None if none has yet."""
    release = public_release
    has_file = release.c.sha256.is_not(None)
    changed_data = sa.exists().where(
        tables.vintage.c.release_id == release.c.id, tables.vintage.c.cause != "settings"
    )
    query = (
        sa.select(release.c.ingested_at, release.c.released_at)
        .where(release.c.dataset == dataset, has_file, changed_data)
        .order_by(release.c.id.desc())
        .limit(1)
    )
    newest = connection.execute(query).first()
    if newest is None:
        return None
    highest_frequency = sa.select(sa.func.max(tables.series.c.periods_per_year)).filter_by(dataset=dataset)
    return LastData(
        time=max(newest.ingested_at, newest.released_at),
        periods_per_year=connection.execute(highest_frequency).scalar_one(),
    )
