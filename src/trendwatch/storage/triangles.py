"""The revision triangle of a series: all of its vintages, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError, UnknownNameError
from trendwatch._periods import to_pandas
from trendwatch._times import iso
from trendwatch.storage.dataframes import fetch, months, select
from trendwatch.storage.view_parts import history_of


@dataclass(frozen=True)
class Triangle:
    """The observations and the trend of one series in each of its vintages.

    ``values`` and ``trend`` have a row for each vintage, oldest first, and a column for each period, from the
    period ``first`` on.
    """

    name: str
    periods_per_year: int
    first: int
    vintages: pd.DataFrame  # the rows of the view `vintages`
    values: Floats
    trend: Floats
    retracts: Mapping[int, int]  # from the id of each retraction to that of the release it retracted

    def periods(self, columns: Ints) -> "pd.Index":
        """Return the pandas Periods of some columns."""
        months_per_period = 12 // self.periods_per_year
        return to_pandas((self.first + columns) * months_per_period, np.array([self.periods_per_year]))

    def last_columns(self) -> Ints:
        """Return the column of each vintage's last value, or −1 for a vintage without values."""
        columns = np.arange(self.values.shape[1])
        return np.asarray(np.where(np.isnan(self.values), -1, columns).max(axis=1))

    def without_corrected(self) -> "Triangle":
        """Leave out the vintages that were retracted or corrected.

        Those are the vintages from a retracted release up to and including its retraction, and any vintage
        that a later one with the same release time replaced.
        """
        release_ids = self.vintages["release_id"].to_numpy()
        keep = np.ones(len(self.vintages), bool)
        for retraction_id in self.retracts.keys() & set(release_ids):
            retracted_id = self.retracts[retraction_id]
            keep &= (release_ids < retracted_id) | (release_ids > retraction_id)
        is_replaced = self.vintages["released_at"][keep].duplicated(keep="last")
        keep[keep] = ~is_replaced
        return replace(self, vintages=self.vintages[keep], values=self.values[keep], trend=self.trend[keep])

    def until(self, time: datetime | None = None, release_id: int | None = None) -> "Triangle":
        """Leave out the vintages after a time or after a release. Raise if none is left."""
        earlier = self.vintages
        if time:
            earlier = earlier[earlier["released_at"] <= time]
        if release_id is not None:
            earlier = earlier[earlier["release_id"] <= release_id]
        count = len(earlier)
        if count == 0:
            first_time = self.vintages["released_at"].iloc[0]
            raise UnknownNameError(f"{self.name} was first released at {iso(first_time)}")
        return replace(
            self, vintages=self.vintages[:count], values=self.values[:count], trend=self.trend[:count]
        )


class _Changes(NamedTuple):
    """The stored changes to the observations or the trend of one series, with an item for each change."""

    rows: Ints  # the vintage that made it
    periods: Ints
    values: Floats  # NaN withdraws the period


def load_triangle(connection: sa.Connection, name: str) -> Triangle:
    """Read every vintage of the series ``dataset/series``."""
    dataset, slash, _ = name.partition("/")
    if not slash:
        raise InputError(f"name a series with its dataset, as in ipi/ipi_cz, not {name!r}")
    vintages = select(connection, "SELECT * FROM vintages WHERE {chosen}", name, ["release_id"], dates=False)
    series = vintages["series"].iloc[0]  # It may have been asked for by a former name.
    periods_per_year = int(vintages["periods_per_year"].iloc[0])
    release_ids = vintages["release_id"].to_numpy()

    def read_changes(table: str) -> _Changes:
        query = (
            f"SELECT r.id, h.period, h.value FROM {history_of(table)} "
            "AND s.dataset = :dataset AND s.name = :series AND r.id <= :id"
        )
        frame = fetch(connection, query, {"dataset": dataset, "series": series, "id": release_ids[-1]})
        return _Changes(
            rows=np.searchsorted(release_ids, frame["id"].to_numpy(int)),
            periods=months(frame["period"]).astype(int) * periods_per_year // 12,
            values=frame["value"].to_numpy(float),
        )

    observations = read_changes("tw_observation")
    trend = read_changes("tw_trend")
    first = last = 0
    if observations.periods.size:
        first = int(observations.periods.min())
        last = int(observations.periods.max())
    shape = (release_ids.size, last - first + 1)
    return Triangle(
        name=f"{dataset}/{series}",
        periods_per_year=periods_per_year,
        first=first,
        vintages=vintages,
        values=_carry_forward(observations, first, shape),
        trend=_carry_forward(trend, first, shape),
        retracts=_read_retractions(connection, dataset),
    )


def _carry_forward(changes: _Changes, first: int, shape: tuple[int, int]) -> Floats:
    """Fill a triangle, in which each cell has the value of the last change to its period."""
    columns = changes.periods - first
    changed_values = np.full(shape, np.nan)
    changed_values[changes.rows, columns] = changes.values
    changed_rows = np.zeros(shape, int)
    changed_rows[changes.rows, columns] = changes.rows
    last_changed_rows = np.maximum.accumulate(changed_rows, axis=0)
    return np.take_along_axis(changed_values, last_changed_rows, axis=0)


def _read_retractions(connection: sa.Connection, dataset: str) -> dict[int, int]:
    query = "SELECT release_id, retracts FROM releases WHERE dataset = :dataset AND retracts IS NOT NULL"
    return dict(fetch(connection, query, {"dataset": dataset}).to_numpy().tolist())
