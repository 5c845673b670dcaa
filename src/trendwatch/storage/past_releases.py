"""Reads what a dataset's earlier releases did, so that a new one can be compared with them.

Releases under embargo count, and void ones do not.
"""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Records
from trendwatch._periods import period_of
from trendwatch.storage import tables
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import IS_CURRENT, ReleaseWriter

# A changed value. `month` is the first month of its period, and NaN stands for no value.
_CHANGE = np.dtype([("series_id", "<i8"), ("month", "<i8"), ("value", "<f8"), ("old_value", "<f8")])

# The first and the last period in which a release set a value of one series, each by its first month.
_EXTENT = np.dtype([("series_id", "<i8"), ("first_month", "<i8"), ("last_month", "<i8")])


class PastRelease(NamedTuple):
    """A stored release. One without a file has no hash."""

    id: int
    released_at: datetime
    ingested_at: datetime
    source: str
    sha256: str | None
    is_retracted: bool


def releases_before(
    writer: ReleaseWriter, release_id: int, *, oldest_id: int = 0, limit: int | None = None
) -> list[PastRelease]:
    """Return the releases before a given one, newest first."""
    release = tables.release
    columns = [release.c[name] for name in PastRelease._fields[:-1]]
    query = (
        sa.select(*columns, _is_retracted())
        .where(release.c.dataset == writer.dataset, release.c.id < release_id, release.c.id >= oldest_id)
        .where(sa.exists().where(every_release.c.id == release.c.id))
        .order_by(release.c.id.desc())
        .limit(limit)
    )
    return [PastRelease._make(row) for row in writer.connection.execute(query)]


def has_other_part(
    writer: ReleaseWriter, before_id: int, sha256: str, reading: str | None, file_name: str | None
) -> bool:
    """Tell whether an earlier release came from the same bytes read another way, or from a file so named."""
    release = tables.release.c
    is_same_file = (release.sha256 == sha256) & release.reading.is_distinct_from(reading)
    if file_name is not None:
        is_same_file |= release.source == file_name
    return writer.newest_where(release.id < before_id, is_same_file) is not None


def values_of_period(writer: ReleaseWriter, name: str, day: date) -> dict[int, float]:
    """Return the values that one period of a series has had, by the id of the release that set each."""
    observation = tables.observation
    release_ids = sa.select(every_release.c.id).where(every_release.c.dataset == writer.dataset)
    query = (
        sa.select(observation.c.release_id, observation.c.value)
        .filter_by(series_id=writer.series[name].id, period=day)
        .where(observation.c.release_id.in_(release_ids), observation.c.value.is_not(None))
    )
    return {row.release_id: row.value for row in writer.connection.execute(query)}


def changed_values(writer: ReleaseWriter, release_id: int) -> Records:
    """Return a record of series_id, month, value and old_value for each value that a release changed."""
    observation = tables.observation
    query = (
        sa.select(observation.c.series_id, observation.c.period, observation.c.value, observation.c.old_value)
        .filter_by(release_id=release_id)
        .where(observation.c.value.is_distinct_from(observation.c.old_value))
    )
    rows = writer.connection.execute(query)
    return np.fromiter(((key, period_of(day, 12), new, old) for key, day, new, old in rows), _CHANGE)


def changed_extents(writer: ReleaseWriter, release_id: int) -> Records:
    """Return a record of series_id, first_month and last_month for each series that a release gave values."""
    observation = tables.observation
    period = observation.c.period
    query = (
        sa.select(observation.c.series_id, sa.func.min(period), sa.func.max(period))
        .filter_by(release_id=release_id)
        .where(observation.c.value.is_not(None))
        .group_by(observation.c.series_id)
    )
    rows = writer.connection.execute(query)
    return np.fromiter(
        ((key, period_of(first, 12), period_of(last, 12)) for key, first, last in rows), _EXTENT
    )


def series_with_values(writer: ReleaseWriter) -> set[str]:
    """Return the names of the series that have any value now."""
    query = (
        sa.select(tables.series.c.name)
        .join(tables.head)
        .where(tables.series.c.dataset == writer.dataset, sa.func.length(tables.head.c.observations) > 0)
    )
    return set(writer.connection.scalars(query))


def count_values(writer: ReleaseWriter) -> int:
    """Count the values that the dataset has now."""
    batches = writer.batches(list(writer.series))
    return sum(int(np.count_nonzero(~np.isnan(writer.load(names, ()).values))) for names in batches)


def count_founding_files(writer: ReleaseWriter, before_id: int) -> int:
    """Count the files of the releases before a given one that stand, and changed nothing but new series."""
    count = 0
    highest_id = -1
    for lowest, highest, file_count in _ranges_of_series_ids(writer, before_id):
        # Series get rising ids as they are registered.
        count += max(file_count, 1) if lowest > highest_id else 0
        highest_id = max(highest_id, highest)
    return count


def _ranges_of_series_ids(writer: ReleaseWriter, before_id: int) -> Iterator[tuple[int, int, int]]:
    """Yield the lowest and the highest id of the series that each standing file changed, oldest first.

    The third number counts the release's files, if it has several.
    """
    release = tables.release
    series_id = tables.vintage.c.series_id
    is_of_release = tables.vintage.c.release_id == release.c.id
    query = (
        sa.select(
            sa.select(sa.func.min(series_id)).where(is_of_release).scalar_subquery(),
            sa.select(sa.func.max(series_id)).where(is_of_release).scalar_subquery(),
            sa.select(sa.func.count())
            .where(tables.release_file.c.release_id == release.c.id)
            .scalar_subquery(),
        )
        .where(release.c.dataset == writer.dataset, release.c.id < before_id)
        .where(release.c.sha256.is_not(None), IS_CURRENT, ~_is_retracted())
        .order_by(release.c.id)
    )
    for lowest, highest, file_count in writer.connection.execute(query):
        if lowest is not None:
            yield lowest, highest, file_count


def _is_retracted() -> sa.ColumnElement[bool]:
    """Return a condition on ``tw_release``."""
    retraction = tables.release.alias()
    return sa.exists().where(retraction.c.retracts == tables.release.c.id)
