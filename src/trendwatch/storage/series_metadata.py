"""The titles and units of series, and whether they are retired."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import bulk_insert, tables
from trendwatch.storage.rebuild import every_release
from trendwatch.storage.release_writer import Ledger, Release


class Description(NamedTuple):
    title: str | None = None
    unit: str | None = None
    is_retired: bool = False


def descriptions(ledger: Ledger, before: Release | None = None) -> dict[str, Description]:
    """The newest of each series that has one."""
    d, s = tables.description, tables.series
    query = sa.select(s.c.name, *(d.c[name] for name in Description._fields)).join(d)
    query = query.where(
        s.c.dataset == ledger.dataset, sa.exists().where(every_release.c.id == d.c.release_id)
    )
    query = query.where(d.c.release_id < before.id) if before else query
    return {
        name: Description(*rest) for name, *rest in ledger.connection.execute(query.order_by(d.c.release_id))
    }


def describe(ledger: Ledger, release: Release, changed: Mapping[str, Description]) -> None:
    bulk_insert.insert(
        ledger.connection,
        tables.description,
        series_id=[ledger.series[name].id for name in changed],
        release_id=release.id,
        **{name: [getattr(each, name) for each in changed.values()] for name in Description._fields},
    )


def restated(
    known: Mapping[str, Description],
    names: Sequence[str],
    titles: Mapping[str, str],
    units: Mapping[str, str],
) -> dict[str, Description]:
    """The descriptions that a release changes. What it does not state stays."""
    changed = {}
    for name in names if titles or units else ():
        old = known.get(name, Description())
        if (
            new := old._replace(title=titles.get(name) or old.title, unit=units.get(name) or old.unit)
        ) != old:
            changed[name] = new
    return changed
