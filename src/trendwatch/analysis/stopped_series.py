"""Tells which series have stopped while their dataset goes on.

Periods are given as in ``dashboard_queries``: by their first month, counted from year 0.
"""

import math

import pandas as pd
import sqlalchemy as sa

from trendwatch._periods import period_of
from trendwatch.storage import dashboard_queries

# A series has stopped once it ends this long before its dataset. Slow series are published up to three
# quarters after the fast ones, so a shorter limit would mark those.
_STOPPED_AFTER_MONTHS = 12


def read_series_states(connection: sa.Connection, dataset: str, release_id: int) -> pd.DataFrame:
    """Return each series' newest vintage up to a release, with the columns of ``mark_stopped``."""
    vintages = dashboard_queries.newest_vintages(connection, dataset, release_id)
    released_at = dashboard_queries.last_file_time(connection, dataset, release_id)
    return mark_stopped(vintages, release_month=period_of(released_at, 12))


def mark_stopped(vintages: pd.DataFrame, release_month: int) -> pd.DataFrame:
    """Add the columns ``is_stopped`` and ``months_behind`` to the newest vintages of one dataset.

    ``release_month`` is the month of the dataset's last file. A retired series has not stopped, and does
    not keep its dataset going. Nor has a series without values stopped.
    """
    is_active = ~vintages["is_retired"]
    first_months = vintages["last_period"]
    # A quarter is compared by its last month, so that it is level with the monthly series that end then.
    last_months = first_months + 12 // vintages["periods_per_year"] - 1
    is_projection = first_months > release_month
    dataset_end = _last_month_of_dataset(
        observed_ends=last_months[is_active & ~is_projection].dropna(),
        projection_count=int((is_active & is_projection).sum()),
        release_month=release_month,
    )
    months_behind = dataset_end - last_months
    is_stopped = is_active & (months_behind >= _STOPPED_AFTER_MONTHS)
    return vintages.assign(is_stopped=is_stopped, months_behind=months_behind)


def _last_month_of_dataset(observed_ends: "pd.Series", projection_count: int, release_month: int) -> float:
    """Return the month up to which a dataset has gone on.

    That is the latest end of a series, and not the usual one, because most of the series may have stopped.
    A projection ends after the release, and so does not show how far the others should have come.
    Where at least half are projections, the dataset is taken to be up to date.
    """
    if observed_ends.empty:
        return math.nan
    if projection_count >= len(observed_ends):
        return release_month
    return min(float(observed_ends.max()), release_month)
