"""Looks up the names of a dataset's series, and the files that last fed them."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import ReleaseWriter


class LastFile(NamedTuple):
    """The file that gave a series its newest data."""

    source: str
    is_from_schema_0001: bool


def stored_names(writer: ReleaseWriter) -> set[str]:
    """Return the names of the dataset's series. This costs far less than ``writer.series``."""
    query = sa.select(tables.series.c.name).filter_by(dataset=writer.dataset)
    return set(writer.connection.scalars(query).all())


def stored_key_ids(writer: ReleaseWriter) -> list[str]:
    """Return the distinct texts in ``tw_release.key_ids``, in the order of their first use."""
    release = tables.release.c
    query = (
        sa.select(release.key_ids)
        .where(release.dataset == writer.dataset, release.key_ids.is_not(None))
        .group_by(release.key_ids)
        .order_by(sa.func.min(release.id))
    )
    return list(writer.connection.scalars(query))


def has_file_from_schema_0001(writer: ReleaseWriter) -> bool:
    release = tables.release.c
    return writer.newest_where(release.sha256.is_not(None), release.reading.is_(None)) is not None


def fed_last(writer: ReleaseWriter, groups: Mapping[str, Collection[str]]) -> dict[str, list[str]]:
    """Return, of each group of stored series, those that a file changed last.

    The releases are searched from the newest, which usually settles every group.
    """
    newest = {label: list(names) for label, names in groups.items()}
    pending = [label for label, names in groups.items() if len(names) > 1]
    release_ids = writer.connection.scalars(_files_newest_first(writer)).all() if pending else ()
    for release_id in release_ids:
        names = {name for label in pending for name in groups[label]}
        changed = _changed_in(writer, release_id, names)
        for label in pending:
            newest[label] = [name for name in groups[label] if name in changed] or newest[label]
        pending = [label for label in pending if changed.isdisjoint(groups[label])]
        if not pending:
            break
    return newest


def last_file(writer: ReleaseWriter, name: str) -> LastFile | None:
    release = tables.release
    vintage = tables.vintage
    has_changed = sa.exists().where(
        vintage.c.release_id == release.c.id, vintage.c.series_id == writer.series[name].id
    )
    query = _files_newest_first(writer).where(has_changed).add_columns(release.c.source, release.c.reading)
    row = writer.connection.execute(query.limit(1)).first()
    return LastFile(row.source, is_from_schema_0001=row.reading is None) if row else None


def _files_newest_first(writer: ReleaseWriter) -> sa.Select[Any]:
    """Select the ids of the releases that had a file, and are not void."""
    release = tables.release
    is_not_void = sa.exists().where(every_release.c.id == release.c.id)
    return (
        sa.select(release.c.id)
        .where(release.c.dataset == writer.dataset, release.c.sha256.is_not(None), is_not_void)
        .order_by(release.c.id.desc())
    )


def _changed_in(writer: ReleaseWriter, release_id: int, names: Collection[str]) -> set[str]:
    vintage = tables.vintage
    changed: set[str] = set()
    for batch in writer.batches(list(names)):
        name_by_id = {writer.series[name].id: name for name in batch}
        query = sa.select(vintage.c.series_id).where(
            vintage.c.release_id == release_id, vintage.c.series_id.in_(name_by_id)
        )
        changed.update(name_by_id[series_id] for series_id in writer.connection.scalars(query))
    return changed
