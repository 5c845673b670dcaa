"""``tw.connect``: the views as DataFrames."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from typing import Self

import pandas as pd
import sqlalchemy as sa

from trendwatch._times import to_time
from trendwatch.storage.database import Database
from trendwatch.storage.dataframes import fetch, months, select
from trendwatch.storage.observation_changes import observation_changes
from trendwatch.storage.triangles import Triangle, load_triangle

_AS_OF = """
    SELECT dataset, series, period, max(value) AS value, max(status) AS status, max(trend) AS trend FROM (
        SELECT dataset, series, period, value, status, CAST(NULL AS DOUBLE PRECISION) AS trend
        FROM observation_history WHERE {chosen} AND {valid}
        UNION ALL
        SELECT dataset, series, period, NULL, NULL, trend
        FROM trend_history WHERE {chosen} AND {valid}) AS known
    GROUP BY dataset, series, period"""

_NEWEST_VINTAGES = """
    SELECT v.* FROM (
        SELECT vintages.*, row_number() OVER (PARTITION BY dataset, series ORDER BY release_id DESC) AS age
        FROM vintages WHERE {chosen} AND {known}) AS v
    WHERE age = 1"""


class Store:
    """Read access to a store. See docs/sql.md for the columns.

    ``name`` is a dataset (``"ipi"``) or one series (``"ipi/ipi_cz"``), and None means all. Periods come
    back as pandas Periods and times in UTC. A time given without an offset is in UTC.
    """

    def __init__(self, url: str | os.PathLike[str] | sa.URL | Database, *, preview: bool = False) -> None:
        self._database = url if isinstance(url, Database) else Database(url)
        self._preview = preview

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Give back the connections. A ``with`` block does so by itself."""
        self._database.close()

    def as_of(self, name: str | None, time: str | date | None) -> pd.DataFrame:
        """Each period's value, status, trend, is_final and revision interval, as known at a time."""
        at = None if time is None else to_time(time)
        valid = "valid_from <= :at AND (valid_to IS NULL OR valid_to > :at)" if at else "valid_to IS NULL"
        known = "released_at <= :at" if at else "TRUE"
        with self._reading() as connection:
            frame = select(connection, _AS_OF.replace("{valid}", valid), name, ["period"], at)
            vintages = select(
                connection, _NEWEST_VINTAGES.replace("{known}", known), name, [], at, dates=False
            )
            edges = select(
                connection, f"SELECT * FROM revision_intervals WHERE {{chosen}} AND {known}", name, [], at
            )
        own = frame[["dataset", "series"]].merge(vintages, how="left")
        final = own["final_period"]
        frame["is_final"] = frame["trend"].notna() & (months(frame["period"]) <= months(final))
        keys = ["dataset", "series", "release_id", "month"]
        own = own.assign(month=months(frame["period"]))[keys].astype({"release_id": float})
        own = own.merge(
            edges.assign(month=months(edges["period"])).astype({"release_id": float}), "left", keys
        )
        return frame.join(own[["revision_lower", "revision_upper"]])

    def latest(self, name: str | None = None) -> pd.DataFrame:
        """As ``as_of``, after the newest release."""
        return self.as_of(name, None)

    def releases(self, dataset: str | None = None) -> pd.DataFrame:
        """Every delivery, change of settings, retraction and retirement."""
        return self._view("releases", dataset and dataset.partition("/")[0], ["release_id"])

    def series(self, name: str | None = None) -> pd.DataFrame:
        """Every series, with its frequency, title and unit."""
        return self._view("series", name, [])

    def vintages(self, name: str | None = None, *, newest: bool = False) -> pd.DataFrame:
        """Every vintage with its settings, or only the newest of each series."""
        if not newest:
            return self._view("vintages", name, ["release_id"])
        with self._reading() as connection:
            return select(connection, _NEWEST_VINTAGES.replace("{known}", "TRUE"), name, []).drop(
                columns="age"
            )

    def revisions(self, name: str | None = None, *, since: str | date | None = None) -> pd.DataFrame:
        """Changes to observations and trend values, by the releases from ``since`` on."""
        return self._view("revisions", name, ["release_id", "measure", "period"], since)

    def turning_points(self, name: str | None = None) -> pd.DataFrame:
        """Every turn ever flagged, in its present state, and those that are expected now."""
        return self._view("turning_points", name, ["period", "turn_id"])

    def turning_point_events(
        self, name: str | None = None, *, since: str | date | None = None
    ) -> pd.DataFrame:
        """What happened to each turn, in the releases from ``since`` on."""
        # Backwards through the alphabet is the order of events within a release.
        return self._view("turning_point_events", name, ["release_id", "turn_id", "-event"], since)

    def turning_point_history(self, name: str | None = None) -> pd.DataFrame:
        """Each turn's date, state, probability and phase, while they stood."""
        return self._view("turning_point_history", name, ["turn_id", "release_id"])

    def anomalies(self, name: str | None = None, *, since: str | date | None = None) -> pd.DataFrame:
        """Shocks and unusually large revisions, in the releases from ``since`` on."""
        return self._view("anomalies", name, ["release_id", "event", "period"], since)

    def incidents(self) -> pd.DataFrame:
        """Overdue releases, failing sources and rejected files."""
        return self._view("incidents", None, ["incident_id"])

    def alerts(self) -> pd.DataFrame:
        """Every message queued for a channel, and how its delivery went."""
        return self._view("alerts", None, []).sort_values("position", ignore_index=True)

    def sql(self, query: str, **parameters: object) -> pd.DataFrame:
        """Run a query of your own, with ``:name`` for parameters. Values come as the driver gives them."""
        with self._reading() as connection:
            return fetch(connection, query, parameters)

    @contextmanager
    def _reading(self) -> Iterator[sa.Connection]:
        with self._database.reading() as connection:
            yield connection.execution_options(preview=self._preview)

    def _view(
        self, view: str, name: str | None, order: list[str], since: str | date | None = None
    ) -> pd.DataFrame:
        query = f"SELECT * FROM {view} WHERE {{chosen}}" + (" AND released_at >= :at" if since else "")
        with self._reading() as connection:
            return select(connection, query, name, order, to_time(since) if since else None)


def connect(url: str | os.PathLike[str] | sa.URL, *, preview: bool = False) -> Store:
    """Open a store by SQLAlchemy URL, or by the path of a SQLite file. An empty database is set up.

    With ``preview``, it also shows the releases that are under embargo.
    """
    return Store(url, preview=preview)


# The other packages use the functions below. They are not methods, because every method of Store is public.


def database_of(store: Store) -> Database:
    """Return the database behind a store."""
    return store._database


def reading(store: Store) -> AbstractContextManager[sa.Connection]:
    """Open a read-only transaction that sees the same releases as the store."""
    return store._reading()


def read_triangle(store: Store, name: str) -> Triangle:
    """Read every vintage of one series."""
    with reading(store) as connection:
        return load_triangle(connection, name)


def read_observation_changes(store: Store, dataset: str, names: list[str]) -> pd.DataFrame:
    """Read each change to the observations of some series, oldest first."""
    with reading(store) as connection:
        return observation_changes(connection, dataset, names)


def read_history(store: Store, name: str, measure: str) -> pd.DataFrame:
    """Read ``observation_history`` or ``trend_history``, with the columns value and status for both."""
    frame = store._view(f"{measure}_history", name, ["period", "release_id"])
    return frame.rename(columns={"trend": "value"}).assign(status=frame.get("status"))
