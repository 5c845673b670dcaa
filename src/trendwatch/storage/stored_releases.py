"""Reads a dataset's releases and what each one stored, so that they can be stored again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Floats, Ints, Texts
from trendwatch._periods import period_of
from trendwatch.storage import tables
from trendwatch.storage.release_files import ReleaseFile, load_files
from trendwatch.storage.release_writer import COUNTS, Release, ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata


@dataclass(frozen=True)
class StoredRelease:
    """A row of ``tw_release``, whose columns ``tables.release`` describes."""

    release: Release
    counts_from: datetime  # its time in the views
    is_held: bool
    source: str
    files: Sequence[ReleaseFile]  # It is empty for a release without a file.
    reason: str | None
    retracts: int | None
    key_ids: str | None
    planned_at: datetime | None
    is_repeat: bool


class ObservationChanges(NamedTuple):
    series_ids: Ints
    months: Ints
    values: Floats
    statuses: Texts


class StoredVintage(NamedTuple):
    settings: str
    cause: str


def list_releases(writer: ReleaseWriter) -> list[StoredRelease]:
    """Return the releases that count and the hidden repeats, in order.

    A repeat is left out if a file of an earlier time was stored after it.
    """
    table = tables.release
    is_listed = COUNTS | (table.c.is_repeat & table.c.superseded_by.is_(None))
    query = sa.select(table).where(table.c.dataset == writer.dataset, is_listed).order_by(table.c.id.desc())
    files = load_files(writer)
    listed: list[StoredRelease] = []
    for row in writer.connection.execute(query).all():
        counts_from = min(row.released_at, listed[-1].counts_from) if listed else row.released_at
        if row.is_repeat and counts_from < row.released_at:
            continue
        release = Release(row.id, row.released_at, row.ingested_at, row.needs_sign_off)
        own_file = ReleaseFile(row.source, row.sha256, row.reading, row.mode, row.receipt)
        stored = StoredRelease(
            release=release,
            counts_from=counts_from,
            is_held=release.is_embargoed,
            source=row.source,
            files=files.get(row.id, [own_file] if row.sha256 else []),
            reason=row.reason,
            retracts=row.retracts,
            key_ids=row.key_ids,
            planned_at=row.planned_at,
            is_repeat=row.is_repeat,
        )
        listed.append(stored)
    return listed[::-1]


def read_observations(connection: sa.Connection, release_id: int) -> ObservationChanges:
    table = tables.observation
    query = sa.select(table.c.series_id, table.c.period, table.c.value, table.c.status)
    rows = connection.execute(query.filter_by(release_id=release_id)).all()
    return ObservationChanges(
        series_ids=np.array([row.series_id for row in rows], np.int64),
        months=np.array([period_of(row.period, 12) for row in rows], np.int64),
        values=np.array([row.value for row in rows], float),
        statuses=np.array([(row.status or "").encode() for row in rows], "S"),
    )


def changed_months(connection: sa.Connection, release_ids: Sequence[int]) -> list[int]:
    """Return the first and the last month that some releases changed, or nothing if they changed none."""
    table = tables.observation
    query = sa.select(sa.func.min(table.c.period), sa.func.max(table.c.period))
    days = connection.execute(query.where(table.c.release_id.in_(release_ids))).one()
    return [period_of(day, 12) for day in days if day]


def read_vintages(connection: sa.Connection, release_id: int) -> dict[int, StoredVintage]:
    """Return a release's vintages by the id of their series."""
    table = tables.vintage
    query = sa.select(table.c.series_id, tables.settings.c.settings, table.c.cause).join(tables.settings)
    rows = connection.execute(query.where(table.c.release_id == release_id))
    return {series_id: StoredVintage(settings, cause) for series_id, settings, cause in rows}


def read_metadata(connection: sa.Connection, release_id: int) -> dict[int, SeriesMetadata]:
    """Return the metadata that a release changed, by the id of the series."""
    table = tables.description
    query = sa.select(table.c.series_id, *(table.c[field] for field in SeriesMetadata._fields))
    rows = connection.execute(query.filter_by(release_id=release_id))
    return {series_id: SeriesMetadata(*fields) for series_id, *fields in rows}


def releases_with_data_of(connection: sa.Connection, series_id: int) -> list[int]:
    """Return the ids of the releases that count and that changed the data of a series, in order."""
    vintage = tables.vintage
    has_data = sa.exists().where(
        vintage.c.release_id == tables.release.c.id,
        vintage.c.series_id == series_id,
        vintage.c.cause != "settings",
    )
    query = sa.select(tables.release.c.id).where(COUNTS, has_data).order_by(tables.release.c.id)
    return list(connection.scalars(query))


def last_months(writer: ReleaseWriter, release: Release) -> dict[str, int]:
    """Return, for each series that a release changed, the last month of its last period."""
    vintage = tables.vintage
    query = (
        sa.select(tables.series.c.name, tables.series.c.periods_per_year, vintage.c.last_period)
        .join_from(vintage, tables.series)
        .where(vintage.c.release_id == release.id, vintage.c.last_period.is_not(None))
    )
    return {
        name: period_of(day, 12) + 12 // periods_per_year - 1
        for name, periods_per_year, day in writer.connection.execute(query)
    }
