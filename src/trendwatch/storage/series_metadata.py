"""What describes a series: its title, its unit and the like, and whether it is retired."""

from collections.abc import Mapping
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import bulk_insert, held_rows, tables
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import Release, ReleaseWriter


class SeriesMetadata(NamedTuple):
    """What describes a series. The defaults hold for one that has no row in ``tw_description``."""

    title: str | None = None
    unit: str | None = None
    is_retired: bool = False
    base: str | None = None
    numbering: str | None = None
    dataflow: str | None = None
    year_start: str | None = None


def load_metadata(writer: ReleaseWriter, before: Release | None = None) -> dict[str, SeriesMetadata]:
    """Return the metadata of each series that has any, as it is now or as it was before a release."""
    description = tables.description
    is_not_void = sa.exists().where(every_release.c.id == description.c.release_id)
    columns = [description.c[field] for field in SeriesMetadata._fields]
    query = (
        sa.select(tables.series.c.name, *columns)
        .join(description)
        .where(tables.series.c.dataset == writer.dataset, is_not_void)
        .order_by(description.c.release_id)
    )
    if before:
        query = query.where(description.c.release_id < before.id)
    # The rows come oldest first, so the newest of each series stays.
    return {name: SeriesMetadata(*fields) for name, *fields in writer.connection.execute(query)}


def retired_names(writer: ReleaseWriter) -> set[str]:
    return {name for name, metadata in load_metadata(writer).items() if metadata.is_retired}


def save_metadata(writer: ReleaseWriter, release: Release, changed: Mapping[str, SeriesMetadata]) -> None:
    """Store the metadata that a release changes, given by the name of the series."""
    columns = {
        field: [getattr(metadata, field) for metadata in changed.values()] for field in SeriesMetadata._fields
    }
    series_ids = [writer.series[name].id for name in changed]
    table = held_rows.table_for(writer.connection, tables.description, is_held=release.is_embargoed)
    bulk_insert.insert(writer.connection, table, series_id=series_ids, release_id=release.id, **columns)
