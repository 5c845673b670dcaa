"""Every vintage of one series, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError, UnknownNameError
from trendwatch._periods import to_pandas
from trendwatch._times import iso
from trendwatch.storage.dataframes import fetch, months, select
from trendwatch.storage.views import history_of


@dataclass(frozen=True)
class Triangle:
    """A row for each vintage, oldest first. Column 0 is the period ``first``."""

    name: str
    periods_per_year: int
    first: int
    vintages: pd.DataFrame  # as the view has them
    values: Floats
    trend: Floats
    retracts: Mapping[int, int]  # by release, the one that it retracted

    def periods(self, columns: Ints) -> "pd.Index":
        step = 12 // self.periods_per_year
        return to_pandas((self.first + columns) * step, np.array([self.periods_per_year]))

    def lasts(self) -> Ints:
        """The column of each vintage's last value, or −1."""
        return np.asarray(np.where(np.isnan(self.values), -1, np.arange(self.values.shape[1])).max(axis=1))

    def standing(self) -> "Triangle":
        """Without the vintages from a wrong release to its retraction, or replaced at their own time."""
        ids, kept = self.vintages["release_id"].to_numpy(), np.ones(len(self.vintages), bool)
        for retraction in self.retracts.keys() & set(ids):
            kept &= (ids < self.retracts[retraction]) | (ids > retraction)
        kept[kept] = ~self.vintages["released_at"][kept].duplicated(keep="last")
        return replace(self, vintages=self.vintages[kept], values=self.values[kept], trend=self.trend[kept])

    def until(self, time: datetime | None = None, release_id: int | None = None) -> "Triangle":
        """Without the vintages after a time or a release."""
        vintages = self.vintages
        known = vintages[vintages["released_at"] <= time] if time else vintages
        count = len(known if release_id is None else known[known["release_id"] <= release_id])
        if not count:
            raise UnknownNameError(
                f"{self.name} was first released at {iso(vintages['released_at'].iloc[0])}"
            )
        return replace(self, vintages=vintages[:count], values=self.values[:count], trend=self.trend[:count])


def load_triangle(connection: sa.Connection, name: str) -> Triangle:
    dataset, slash, series = name.partition("/")
    if not slash:
        raise InputError(f"name a series with its dataset, as in ipi/ipi_cz, not {name!r}")
    vintages = select(connection, "SELECT * FROM vintages WHERE {chosen}", name, ["release_id"], dates=False)
    per_year, ids = int(vintages["periods_per_year"].iloc[0]), vintages["release_id"].to_numpy()
    query = (
        "SELECT r.id, h.period, h.value FROM {} AND s.dataset = :dataset AND s.name = :series AND r.id <= :id"
    )
    changes = [
        fetch(
            connection, query.format(history_of(table)), {"dataset": dataset, "series": series, "id": ids[-1]}
        )
        for table in ("tw_observation", "tw_trend")
    ]
    periods = [months(each["period"]).astype(int) * per_year // 12 for each in changes]
    first, last = (int(periods[0].min()), int(periods[0].max())) if periods[0].size else (0, 0)
    filled = []
    for each, own in zip(changes, periods, strict=True):
        rows = np.searchsorted(ids, each["id"].to_numpy(int))
        cells, newest = (
            np.full((ids.size, last - first + 1), np.nan),
            np.zeros((ids.size, last - first + 1), int),
        )
        cells[rows, own - first], newest[rows, own - first] = each["value"].to_numpy(float), rows
        filled.append(np.take_along_axis(cells, np.maximum.accumulate(newest), axis=0))
    query = "SELECT release_id, retracts FROM releases WHERE dataset = :dataset AND retracts IS NOT NULL"
    retracts = dict(fetch(connection, query, {"dataset": dataset}).to_numpy().tolist())
    return Triangle(name, per_year, first, vintages, filled[0], filled[1], retracts)
