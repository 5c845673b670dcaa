"""The observations of stored series as the releases changed them, to be played forward."""

import pandas as pd
import sqlalchemy as sa

from trendwatch._periods import period_of
from trendwatch.storage import tables


def observation_changes(connection: sa.Connection, dataset: str, names: list[str]) -> pd.DataFrame:
    """Rows of release_id, series, period and value, oldest first. A value of NaN withdraws its period."""
    s, o = tables.series, tables.observation
    r = sa.table("tw_timed_release", sa.column("id"), sa.column("dataset"))
    ids = sa.select(s.c.id).where(s.c.dataset == dataset, s.c.name.in_(names))
    query = (
        sa.select(o.c.release_id, s.c.name, s.c.periods_per_year, o.c.period, o.c.value)
        .join(s, s.c.id == o.c.series_id)
        .where(o.c.release_id.in_(sa.select(r.c.id).filter_by(dataset=dataset)), o.c.series_id.in_(ids))
        .order_by(o.c.release_id)
    )
    rows = [
        (release_id, name, period_of(day, periods_per_year), value)
        for release_id, name, periods_per_year, day, value in connection.execute(query)
    ]
    return pd.DataFrame(rows, columns=["release_id", "series", "period", "value"]).astype({"value": float})
