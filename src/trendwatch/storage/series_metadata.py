"""The titles and units of series, and whether they are retired."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import bulk_insert, tables
from trendwatch.storage.rebuild import every_release
from trendwatch.storage.release_writer import Release, ReleaseWriter


class SeriesMetadata(NamedTuple):
    title: str | None = None
    unit: str | None = None
    is_retired: bool = False


def load_metadata(writer: ReleaseWriter, before: Release | None = None) -> dict[str, SeriesMetadata]:
    """The newest of each series that has one."""
    d, s = tables.description, tables.series
    query = sa.select(s.c.name, *(d.c[name] for name in SeriesMetadata._fields)).join(d)
    query = query.where(
        s.c.dataset == writer.dataset, sa.exists().where(every_release.c.id == d.c.release_id)
    )
    query = query.where(d.c.release_id < before.id) if before else query
    return {
        name: SeriesMetadata(*rest)
        for name, *rest in writer.connection.execute(query.order_by(d.c.release_id))
    }


def save_metadata(writer: ReleaseWriter, release: Release, changed: Mapping[str, SeriesMetadata]) -> None:
    bulk_insert.insert(
        writer.connection,
        tables.description,
        series_id=[writer.series[name].id for name in changed],
        release_id=release.id,
        **{name: [getattr(each, name) for each in changed.values()] for name in SeriesMetadata._fields},
    )


def changed_metadata(
    known: Mapping[str, SeriesMetadata],
    names: Sequence[str],
    titles: Mapping[str, str],
    units: Mapping[str, str],
) -> dict[str, SeriesMetadata]:
    """The descriptions that a release changes. What it does not state stays."""
    changed = {}
    for name in names if titles or units else ():
        old = known.get(name, SeriesMetadata())
        if (
            new := old._replace(title=titles.get(name) or old.title, unit=units.get(name) or old.unit)
        ) != old:
            changed[name] = new
    return changed
