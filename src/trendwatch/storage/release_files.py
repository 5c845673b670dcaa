"""The files behind a dataset's releases, by which a file is known when it comes again.

A release of one file has that file's facts in ``tw_release``. A release of several files lists them
in ``tw_release_file``.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_writer import COUNTS, IS_CURRENT, Release, ReleaseWriter


class ReleaseFile(NamedTuple):
    """One file of a release, or one vintage of a history. ``tables.release`` describes the fields."""

    source: str
    sha256: str
    reading: str | None
    mode: str | None
    receipt: str | None


def joint_hash(files: Sequence[ReleaseFile]) -> str:
    """Return the hash of a release, which does not depend on the order of its files."""
    if len(files) == 1:
        return files[0].sha256
    return hashlib.sha256("".join(sorted(file.sha256 for file in files)).encode()).hexdigest()


def save_files(writer: ReleaseWriter, release: Release, files: Sequence[ReleaseFile]) -> None:
    if len(files) > 1:
        rows = [{"release_id": release.id, "position": n, **file._asdict()} for n, file in enumerate(files)]
        writer.connection.execute(sa.insert(tables.release_file), rows)


def load_files(writer: ReleaseWriter) -> dict[int, list[ReleaseFile]]:
    """Return the files of each release that has several, by its id."""
    table = tables.release_file
    query = sa.select(table.c.release_id, *(table.c[name] for name in ReleaseFile._fields))
    query = query.join(tables.release).where(tables.release.c.dataset == writer.dataset)
    files = defaultdict(list)
    for release_id, *fields in writer.connection.execute(query.order_by(table.c.position)):
        files[release_id].append(ReleaseFile(*fields))
    return files


def readings(writer: ReleaseWriter, sha256: str) -> set[str | None]:
    """Return the hashes of the options under which a file is stored, in the releases that count."""
    return _readings(writer, [COUNTS], sha256=sha256)


def readings_at(writer: ReleaseWriter, sha256: str, time: datetime, mode: str) -> set[str | None]:
    return _readings(writer, [COUNTS, tables.release.c.released_at == time], sha256=sha256, mode=mode)


def superseded_readings(writer: ReleaseWriter, sha256: str) -> set[str | None]:
    return _readings(writer, [tables.release.c.superseded_by.is_not(None)], sha256=sha256)


def retracted_readings(writer: ReleaseWriter, sha256: str) -> set[str | None]:
    retraction = tables.release.alias()
    is_retracted = sa.exists().where(retraction.c.retracts == tables.release.c.id)
    return _readings(writer, [is_retracted], sha256=sha256)


def has_received(writer: ReleaseWriter, receipt: str) -> bool:
    """Return whether this arrival of a file is stored.

    Void releases count too, or a file left behind in its inbox would undo its own retraction.
    """
    return bool(_readings(writer, [], receipt=receipt))


def newest_with_file(writer: ReleaseWriter, sha256: str, reading: str) -> Release | None:
    queries = _select_files(writer, "release_id", [IS_CURRENT, COUNTS], sha256=sha256, reading=reading)
    return writer.newest_where(tables.release.c.id.in_(writer.connection.scalars(queries).all()))


def _readings(writer: ReleaseWriter, conditions: list[Any], **columns: str) -> set[str | None]:
    return set(writer.connection.scalars(_select_files(writer, "reading", conditions, **columns)))


def _select_files(
    writer: ReleaseWriter, column: str, conditions: list[Any], **columns: str
) -> sa.CompoundSelect[Any]:
    """Select a column of the files with some values, whose releases meet some conditions."""
    release = tables.release
    listed = tables.release_file
    in_release = sa.select(release.c.id if column == "release_id" else release.c[column]).filter_by(**columns)
    in_list = sa.select(listed.c[column]).filter_by(**columns).join(release)
    conditions = [release.c.dataset == writer.dataset, *conditions]
    return sa.union_all(in_release.where(*conditions), in_list.where(*conditions))
