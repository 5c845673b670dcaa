"""Keeps what has been learned of each series' revisions, in one row for a dataset and a frequency."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Ints, Records
from trendwatch._periods import period_of
from trendwatch._revision_pattern import REVISION_PATTERN
from trendwatch.storage import tables
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import ReleaseWriter

_ID = np.dtype("<i8")
_CHANGE = np.dtype([("series_id", "<i8"), ("period", "<i8"), ("value", "<f8")])


class StoredPatterns(NamedTuple):
    ids: Ints  # in ascending order
    patterns: Records


def load_patterns(writer: ReleaseWriter, periods_per_year: int) -> StoredPatterns:
    table = tables.revision_pattern
    query = sa.select(table.c.series_ids, table.c.patterns)
    query = query.filter_by(dataset=writer.dataset, periods_per_year=periods_per_year)
    ids, patterns = writer.connection.execute(query).first() or (b"", b"")
    return StoredPatterns(np.frombuffer(ids, _ID), np.frombuffer(patterns, REVISION_PATTERN))


def save_patterns(writer: ReleaseWriter, periods_per_year: int, stored: StoredPatterns) -> None:
    table = tables.revision_pattern
    key = {"dataset": writer.dataset, "periods_per_year": periods_per_year}
    packed = {"series_ids": stored.ids.astype(_ID).tobytes(), "patterns": stored.patterns.tobytes()}
    if not writer.connection.execute(sa.update(table).filter_by(**key).values(packed)).rowcount:
        writer.connection.execute(sa.insert(table).values(key | packed))


def forget_patterns(writer: ReleaseWriter, release_id: int) -> None:
    """Drop the patterns of the series that a wrong release changed, so that they are learned without it."""
    query = sa.select(tables.vintage.c.series_id).filter_by(release_id=release_id)
    changed_ids = writer.connection.scalars(query).all()
    for periods_per_year in (12, 4):
        ids, patterns = load_patterns(writer, periods_per_year)
        is_kept = ~np.isin(ids, changed_ids)
        if not is_kept.all():
            save_patterns(writer, periods_per_year, StoredPatterns(ids[is_kept], patterns[is_kept]))


def standing_changes(writer: ReleaseWriter, ids: Sequence[int], periods_per_year: int) -> Iterator[Records]:
    """Yield records of series_id, period and value for each release that changed some series, oldest first.

    Retracted releases are left out, and so are their retractions. NaN withdraws a value.
    """
    release = tables.release
    observation = tables.observation
    retraction = release.alias()
    release_ids = sa.select(release.c.id).where(
        release.c.dataset == writer.dataset,
        release.c.retracts.is_(None),
        sa.exists().where(every_release.c.id == release.c.id),
        ~sa.exists().where(retraction.c.retracts == release.c.id),
    )
    query = sa.select(observation.c.series_id, observation.c.period, observation.c.value)
    query = query.where(observation.c.series_id.in_(ids))
    for release_id in writer.connection.scalars(release_ids.order_by(release.c.id)).all():
        rows = writer.connection.execute(query.filter_by(release_id=release_id)).all()
        if rows:
            changes = ((key, period_of(day, periods_per_year), value) for key, day, value in rows)
            yield np.fromiter(changes, _CHANGE)
