"""Reads how releases changed the observations of stored series, so that a backtest can replay them."""

import pandas as pd
import sqlalchemy as sa

from trendwatch._periods import period_of
from trendwatch.storage import tables
from trendwatch.storage.release_views import public_release


def observation_changes(connection: sa.Connection, dataset: str, names: list[str]) -> pd.DataFrame:
    """Return a frame of release_id, series, period and value, oldest release first.

    Periods are integers. A value of NaN withdraws its period. Releases under embargo are left out.
    """
    series = tables.series
    observation = tables.observation
    release_ids = sa.select(public_release.c.id).filter_by(dataset=dataset)
    series_ids = sa.select(series.c.id).where(series.c.dataset == dataset, series.c.name.in_(names))
    query = (
        sa.select(
            observation.c.release_id,
            series.c.name,
            series.c.periods_per_year,
            observation.c.period,
            observation.c.value,
        )
        .join(series, series.c.id == observation.c.series_id)
        .where(observation.c.release_id.in_(release_ids), observation.c.series_id.in_(series_ids))
        .order_by(observation.c.release_id)
    )
    rows = [
        (release_id, name, period_of(day, periods_per_year), value)
        for release_id, name, periods_per_year, day, value in connection.execute(query)
    ]
    return pd.DataFrame(rows, columns=["release_id", "series", "period", "value"]).astype({"value": float})
