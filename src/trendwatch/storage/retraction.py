"""What a retraction reads and writes. The history itself stays as it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sqlalchemy as sa

from trendwatch._periods import period_of
from trendwatch.storage import outbox, tables
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.rebuild import every_release
from trendwatch.storage.release_writer import Release, ReleaseWriter


def last_standing(writer: ReleaseWriter) -> Release | None:
    """The newest release that a file brought, and that is not retracted."""
    r, later = tables.release, tables.release.alias()
    query = sa.select(*(r.c[name] for name in Release._fields)).filter_by(dataset=writer.dataset)
    query = query.where(r.c.sha256.is_not(None), ~sa.exists().where(later.c.retracts == r.c.id))
    row = writer.connection.execute(query.order_by(r.c.id.desc()).limit(1)).first()
    return Release(*row) if row else None


def changed_by(writer: ReleaseWriter, release: Release) -> list[str]:
    o, s = tables.observation, tables.series
    ids = sa.select(o.c.series_id).filter_by(release_id=release.id)
    return list(writer.connection.scalars(sa.select(s.c.name).where(s.c.id.in_(ids))))


def without(
    writer: ReleaseWriter, release: Release, names: Sequence[str]
) -> tuple[SeriesStates, SeriesStates]:
    """The newest states of a batch, and those with the observations from before the last standing release."""
    o, known = tables.observation, [writer.series[name] for name in names]
    query = sa.select(o.c.series_id, o.c.period, o.c.old_value, o.c.old_status).filter_by(
        release_id=release.id
    )
    row_of = {each.id: row for row, each in enumerate(known)}
    ids, days, values, statuses = zip(
        *writer.connection.execute(query.where(o.c.series_id.in_(row_of))), strict=True
    )
    periods = np.array([period_of(day, known[0].periods_per_year) for day in days])
    old, flags = (
        writer.load(names, [periods.min(), periods.max()]),
        np.array([(each or "").encode() for each in statuses]),
    )
    new = replace(old.copy(), statuses=old.statuses.astype(np.promote_types(old.statuses.dtype, flags.dtype)))
    cells = [row_of[each] for each in ids], periods - old.first
    new.values[cells], new.statuses[cells] = np.array(values, float), flags
    return old, new


def void(writer: ReleaseWriter, release: Release, reason: str) -> None:
    """Take back a release under embargo, and those that built on it, so that none is ever shown."""
    connection = writer.connection
    query = sa.select(every_release.c.id).where(
        every_release.c.dataset == writer.dataset, every_release.c.id >= release.id
    )
    for each in connection.scalars(query).all():
        writer.add_own_release("retraction", reason=reason, retracts=each, is_void=True)
        outbox.forget(connection, each)
        # Their packed states are made again from the rest of the history.
        changed = sa.select(tables.vintage.c.series_id).filter_by(release_id=each)
        connection.execute(sa.delete(tables.head).where(tables.head.c.series_id.in_(changed)))
