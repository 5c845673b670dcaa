"""What a retraction reads and writes. The history itself stays as it is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._periods import period_of
from trendwatch.storage import outbox, tables
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.revision_patterns import forget_patterns


class RestoredStates(NamedTuple):
    """A batch of series before and after a release's observations are taken back."""

    old: SeriesStates
    new: SeriesStates  # with the earlier values and statuses; its trend is still that of `old`


def newest_unretracted(writer: ReleaseWriter) -> Release | None:
    """Return the newest release that had a file and is not retracted."""
    retraction = tables.release.alias()
    has_file = tables.release.c.sha256.is_not(None)
    is_retracted = sa.exists().where(retraction.c.retracts == tables.release.c.id)
    return writer.newest_where(has_file, ~is_retracted)


def series_changed_by(writer: ReleaseWriter, release: Release) -> list[str]:
    """Return the names of the series whose observations a release changed."""
    changed_ids = sa.select(tables.observation.c.series_id).filter_by(release_id=release.id)
    query = sa.select(tables.series.c.name).where(tables.series.c.id.in_(changed_ids))
    return list(writer.connection.scalars(query))


def restore_observations(writer: ReleaseWriter, release: Release, names: Sequence[str]) -> RestoredStates:
    """Load one batch of series, and put back the observations that the last standing release replaced."""
    row_by_id = {writer.series[name].id: row for row, name in enumerate(names)}
    periods_per_year = writer.series[names[0]].periods_per_year
    observation = tables.observation
    query = (
        sa.select(
            observation.c.series_id, observation.c.period, observation.c.old_value, observation.c.old_status
        )
        .filter_by(release_id=release.id)
        .where(observation.c.series_id.in_(row_by_id))
    )
    series_ids, days, old_values, old_statuses = zip(*writer.connection.execute(query), strict=True)
    rows = [row_by_id[series_id] for series_id in series_ids]
    periods = np.array([period_of(day, periods_per_year) for day in days])
    statuses = np.array([(status or "").encode() for status in old_statuses])

    current = writer.load(names, [periods.min(), periods.max()])
    # An earlier status may be longer than any of the current ones.
    status_dtype = np.promote_types(current.statuses.dtype, statuses.dtype)
    restored = replace(current.copy(), statuses=current.statuses.astype(status_dtype))
    columns = periods - current.first
    restored.values[rows, columns] = np.array(old_values, float)
    restored.statuses[rows, columns] = statuses
    return RestoredStates(old=current, new=restored)


def void(writer: ReleaseWriter, release: Release, reason: str) -> None:
    """Take back a release under embargo, and those that built on it, so that none is ever shown."""
    connection = writer.connection
    query = sa.select(every_release.c.id).where(
        every_release.c.dataset == writer.dataset, every_release.c.id >= release.id
    )
    for release_id in connection.scalars(query).all():
        writer.add_release_without_file("retraction", reason=reason, retracts=release_id, is_void=True)
        outbox.forget(connection, release_id)
        forget_states(writer, release_id)


def forget_states(writer: ReleaseWriter, release_id: int) -> None:
    """Drop the packed states that rest on a release. The next writer rebuilds them from the history."""
    forget_patterns(writer, release_id)
    changed_ids = sa.select(tables.vintage.c.series_id).filter_by(release_id=release_id)
    writer.connection.execute(sa.delete(tables.head).where(tables.head.c.series_id.in_(changed_ids)))
