"""Records what a release's files spoke for. The history itself has only what they changed.

A backfill needs the difference. If it revises a value, the next release restores that value only if its file
had it. The values need no record, because they are those that stood after the release.
"""

import json
import zlib
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Ints
from trendwatch.storage import tables
from trendwatch.storage.release_writer import Release, ReleaseWriter

# Stores hold the ranges as these integers, a column after the other and compressed.
_INTEGER = np.dtype("<i4")
_COLUMNS = 4

# The kinds of range, and what their two ends mean.
NAMED = 0  # The release names the series. The first end has a bit for each item of metadata that it states.
LISTED = 1  # It has a value or a withdrawal for each period from the first to the last.
REPLACED = 2  # It withdraws every value that it does not list, from the first month to the last.


class Deletion(NamedTuple):
    """An SDMX deletion, as ``Edit`` describes it."""

    pattern: str
    month: int | None
    periods_per_year: int | None


class Coverage(NamedTuple):
    """The first four fields have an item for each range."""

    series_ids: Ints
    kinds: Ints
    firsts: Ints
    lasts: Ints
    deletions: list[Deletion]


def save_coverage(writer: ReleaseWriter, release: Release, coverage: Coverage) -> None:
    ranges = np.array(coverage[:_COLUMNS], _INTEGER)
    ranges[0] = np.diff(ranges[0], prepend=0)  # The steps between the ids compress to almost nothing.
    statement = sa.insert(tables.coverage).values(
        release_id=release.id,
        ranges=zlib.compress(ranges.tobytes()),
        deletions=json.dumps(coverage.deletions),
    )
    writer.connection.execute(statement)


def load_coverage(connection: sa.Connection, release_id: int) -> Coverage | None:
    """Return what a release spoke for, or None if it had no file or was stored by version 0.1."""
    row = connection.execute(sa.select(tables.coverage).filter_by(release_id=release_id)).first()
    if row is None:
        return None
    ranges = np.frombuffer(zlib.decompress(row.ranges), _INTEGER).reshape(_COLUMNS, -1).astype(np.int64)
    steps, kinds, firsts, lasts = ranges
    deletions = [Deletion(*fields) for fields in json.loads(row.deletions)]
    return Coverage(steps.cumsum(), kinds, firsts, lasts, deletions)
