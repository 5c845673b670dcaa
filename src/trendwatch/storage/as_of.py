"""Reads series as they were known at a given time."""

from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from trendwatch.storage.dataframes import months, select

# In these queries, `select` fills in {chosen}, and the functions below fill in the other condition.
_VALUES_AND_TREND = """
    SELECT dataset, series, period, max(value) AS value, max(status) AS status, max(trend) AS trend FROM (
        SELECT dataset, series, period, value, status, CAST(NULL AS DOUBLE PRECISION) AS trend
        FROM observation_history WHERE {chosen} AND {is_valid}
        UNION ALL
        SELECT dataset, series, period, NULL, NULL, trend
        FROM trend_history WHERE {chosen} AND {is_valid}) AS known
    GROUP BY dataset, series, period"""

_NEWEST_VINTAGES = """
    SELECT v.* FROM (
        SELECT vintages.*, row_number() OVER (PARTITION BY dataset, series ORDER BY release_id DESC) AS age
        FROM vintages WHERE {chosen} AND {is_released}) AS v
    WHERE age = 1"""

_REVISION_INTERVALS = "SELECT * FROM revision_intervals WHERE {chosen} AND {is_released}"


def read_as_of(connection: sa.Connection, name: str | None, at: datetime | None) -> pd.DataFrame:
    """Return the frame of ``Store.as_of``. Without a time, it is as of the newest release."""
    is_valid = "valid_from <= :at AND (valid_to IS NULL OR valid_to > :at)" if at else "valid_to IS NULL"
    frame = select(connection, _VALUES_AND_TREND.replace("{is_valid}", is_valid), name, ["period"], at)
    vintages = select(connection, _released_by(_NEWEST_VINTAGES, at), name, [], at, dates=False)
    intervals = select(connection, _released_by(_REVISION_INTERVALS, at), name, [], at)

    # This repeats each series' vintage for every one of its rows in the frame.
    row_vintages = frame[["dataset", "series"]].merge(vintages, how="left")
    row_months = months(frame["period"])
    frame["is_final"] = frame["trend"].notna() & (row_months <= months(row_vintages["final_period"]))
    return frame.join(_match_intervals(row_vintages.assign(month=row_months), intervals))


def read_newest_vintages(connection: sa.Connection, name: str | None) -> pd.DataFrame:
    """Return the newest row of the view ``vintages`` for each series."""
    return select(connection, _released_by(_NEWEST_VINTAGES, None), name, []).drop(columns="age")


def _released_by(query: str, at: datetime | None) -> str:
    return query.replace("{is_released}", "released_at <= :at" if at else "TRUE")


def _match_intervals(rows: pd.DataFrame, intervals: pd.DataFrame) -> pd.DataFrame:
    """Return the revision interval for each row's vintage and month, or NaN where it has none."""
    keys = ["dataset", "series", "release_id", "month"]
    # An empty frame has no numeric type of its own, so both sides are given the same one.
    rows = rows[keys].astype({"release_id": float})
    intervals = intervals.assign(month=months(intervals["period"])).astype({"release_id": float})
    return rows.merge(intervals, how="left", on=keys)[["revision_lower", "revision_upper"]]
