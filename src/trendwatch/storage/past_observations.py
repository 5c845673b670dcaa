"""Reads a dataset's observations as they stood at a past time, whether under embargo or not."""

from collections.abc import Sequence
from datetime import date, datetime

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_views import every_release
from trendwatch.storage.release_writer import ReleaseWriter


def observations_at(
    writer: ReleaseWriter, names: Sequence[str], time: datetime
) -> dict[tuple[str, date], float | None]:
    """Return the values of one batch of series, by name and period. A withdrawn one is None."""
    observation = tables.observation
    name_by_id = {writer.series[name].id: name for name in names}
    release_ids = sa.select(every_release.c.id).where(
        every_release.c.dataset == writer.dataset, every_release.c.released_at <= time
    )
    query = (
        sa.select(observation.c.series_id, observation.c.period, observation.c.value)
        .where(observation.c.release_id.in_(release_ids), observation.c.series_id.in_(name_by_id))
        .order_by(observation.c.release_id)
    )
    # The rows come oldest first, so the newest of each period stays.
    return {(name_by_id[series_id], day): value for series_id, day, value in writer.connection.execute(query)}
