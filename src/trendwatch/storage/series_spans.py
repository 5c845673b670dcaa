"""Finds the first and last period of each stored series, without unpacking any values."""

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.release_writer import ReleaseWriter

# A packed value is a float64: see ``latest_state``.
_BYTES_PER_VALUE = 8


def load_spans(writer: ReleaseWriter) -> dict[str, range]:
    """Return the periods from the first value to the last, for each series of the dataset that has any."""
    series = tables.series
    head = tables.head
    past = tables.head_past
    size = sa.func.length(head.c.observations) + sa.func.length(past.c.observations)
    query = (
        sa.select(series.c.name, head.c.first_period, size)
        .join_from(series, head, head.c.series_id == series.c.id)
        .join(past, past.c.series_id == series.c.id)
        .where(series.c.dataset == writer.dataset, size > 0)
    )
    rows = writer.connection.execute(query).all()
    return {name: range(first, first + byte_count // _BYTES_PER_VALUE) for name, first, byte_count in rows}
