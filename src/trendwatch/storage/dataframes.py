"""Query results as DataFrames, with the same types and order on both databases."""

import difflib
import re
from datetime import date, datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._errors import UnknownNameError
from trendwatch._periods import to_pandas
from trendwatch._times import to_time
from trendwatch.storage import tables
from trendwatch.storage.views import PREVIEW

_NUMBERS = re.compile(r"(\w+_)?(value|trend|probability)|revision_(lower|upper)|phase_\w+|expected|score")


def fetch(connection: sa.Connection, query: str, parameters: dict[str, object]) -> pd.DataFrame:
    # Text goes untyped, so that PostgreSQL reads it as a time or a date where one is wanted, as SQLite does.
    bound = [
        sa.bindparam(name, to_time(value), tables.Time)
        if isinstance(value, date)
        else sa.bindparam(name, value.item() if isinstance(value, np.generic) else value, sa.types.NullType)
        for name, value in parameters.items()
        if re.search(rf":{name}\b", query)
    ]
    if connection.get_execution_options().get("preview"):
        query = f"{PREVIEW} SELECT * FROM ({query.strip().rstrip(';')}\n) AS previewed"
    result = connection.execute(sa.text(query).bindparams(*bound))
    return pd.DataFrame.from_records(result.all(), columns=list(result.keys()))


def select(
    connection: sa.Connection,
    query: str,
    name: str | None,
    order: list[str] | None,
    at: datetime | None = None,
    /,
    *,
    dates: bool = True,
    **more: object,
) -> pd.DataFrame:
    """The rows of a query for the chosen series, with ``more`` as further parameters.

    They are sorted by series and then by ``order``, unless that is None.
    """
    dataset, slash, series = (name or "").partition("/")
    chosen = "dataset = :dataset AND series = :series" if slash else "dataset = :dataset" if name else "TRUE"
    parameters: dict[str, object] = {"dataset": dataset, "series": series, "at": at, **more}
    exists = f"SELECT 1 FROM series WHERE {chosen} LIMIT 1"
    if name and ("\0" in name or fetch(connection, exists, parameters).empty):
        raise UnknownNameError(_unknown(connection, name))
    frame = fetch(connection, query.replace("{chosen}", chosen), parameters)
    known = None
    catalogue = f"SELECT dataset, series, periods_per_year FROM series WHERE {chosen}"
    if order is not None:
        keys = [column for column in ("dataset", "series") if column in frame] + order
        ascending = [not key.startswith("-") for key in keys]
        frame = frame.sort_values([key.lstrip("-") for key in keys], ascending=ascending, ignore_index=True)
    for column in frame.columns:
        if column.endswith(("_at", "valid_from", "valid_to")):
            frame[column] = pd.to_datetime(frame[column], format="ISO8601", utc=True).dt.as_unit("us")
        elif column.endswith("period") and dates:
            known = fetch(connection, catalogue, parameters) if known is None else known
            per_year = frame[["dataset", "series"]].merge(known, how="left")["periods_per_year"].to_numpy(int)
            firsts = months(frame[column])
            periods = to_pandas(np.nan_to_num(firsts).astype(int), per_year)
            frame[column] = pd.Series(periods).where(~np.isnan(firsts))
        elif _NUMBERS.fullmatch(column):
            frame[column] = frame[column].astype(float)
        elif column.startswith("is_"):
            frame[column] = frame[column].astype(bool)
    return frame


def months(column: "pd.Series") -> np.ndarray:
    """The first month of each date or Period, or NaN."""
    codes, distinct = pd.factorize(column)
    days = [
        item.start_time if isinstance(item, pd.Period) else date.fromisoformat(str(item)) for item in distinct
    ]
    return np.array([*(12 * day.year + day.month - 1 for day in days), np.nan])[codes]


def _unknown(connection: sa.Connection, name: str) -> str:
    stored = fetch(connection, "SELECT dataset || '/' || series AS name FROM series", {})["name"].tolist()
    datasets = sorted({full.partition("/")[0] for full in stored})
    close = [full for full in stored if full.partition("/")[2] == name]
    close = close or difflib.get_close_matches(name, stored if "/" in name else stored + datasets, n=1)
    hint = f"did you mean {close[0]}?" if close else f"the datasets are: {', '.join(datasets) or 'none yet'}"
    return f"no {'series' if '/' in name else 'dataset'} {name!r} in the store; {hint}"
