"""Records which series a release's file had values for, whether or not they changed.

``tw_release.series_ids`` holds their ids as ranges, as in "1-120,125-125".
"""

from collections.abc import Iterable

import numpy as np
import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_writer import ReleaseWriter


def encode_series(writer: ReleaseWriter, names: Iterable[str]) -> str:
    """Return the text for ``tw_release.series_ids``. The series must be registered."""
    series = writer.series
    ids = np.sort([series[name].id for name in names])
    runs = np.split(ids, np.flatnonzero(np.diff(ids) > 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" for run in runs if run.size)


def delivered_series(writer: ReleaseWriter, release_id: int) -> set[str]:
    """Return the names of the series in a release's file. Version 0.1 recorded only those that changed."""
    text = writer.connection.scalar(sa.select(tables.release.c.series_ids).filter_by(id=release_id))
    if text is None:
        return _changed_series(writer, release_id)
    ids: set[int] = set()
    for run in filter(None, text.split(",")):
        first, last = map(int, run.split("-"))
        ids.update(range(first, last + 1))
    return {name for name, series in writer.series.items() if series.id in ids}


def _changed_series(writer: ReleaseWriter, release_id: int) -> set[str]:
    vintage = tables.vintage
    query = (
        sa.select(tables.series.c.name)
        .join(vintage)
        .where(vintage.c.release_id == release_id, vintage.c.cause != "settings")
    )
    return set(writer.connection.scalars(query))
