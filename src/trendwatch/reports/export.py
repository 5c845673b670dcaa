"""The store's contents as tables that trendwatch and other programs read."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trendwatch._periods import label_of
from trendwatch._times import iso
from trendwatch._writers import Rows, csv_bytes, xlsx_bytes
from trendwatch.storage.store import Store, read_history


class _Table(NamedTuple):
    header: list[str]
    rows: Rows


def export(
    store: Store, name: str, time: datetime | None, measure: str | None, is_triangle: bool, style: str
) -> bytes:
    """A dataset or series as known at a time, or every vintage up to it.

    ``style`` is csv, xlsx or sdmx-csv.
    """
    if is_triangle:
        frame = read_history(store, name, measure or "observation")
        frame = frame[frame["valid_from"] != frame["valid_to"]]
        if time:
            frame = frame[frame["valid_from"] <= time]
            frame = frame.assign(valid_to=frame["valid_to"].where(frame["valid_to"] <= time))
    else:
        frame = store.as_of(name, time).drop(columns=["is_final", "revision_lower", "revision_upper"])
        if measure == "trend":
            frame = frame.assign(value=frame["trend"], status=None)
        if measure or style == "sdmx-csv":
            frame = frame.drop(columns="trend").dropna(subset="value")
    frame = frame.merge(store.series(name)[["series", "title", "unit"]], on="series")
    codes, periods = pd.factorize(frame["period"])
    frame["period"] = np.array([*map(label_of, periods)], object)[codes]
    if style == "sdmx-csv":
        table = _sdmx(frame, name.partition("/")[0])
    else:
        table = _triangle(frame) if is_triangle else _long(frame.drop(columns="dataset"))
    return (xlsx_bytes if style == "xlsx" else csv_bytes)(*table)


def _long(frame: pd.DataFrame) -> _Table:
    frame = frame.drop(
        columns=[name for name in ("title", "unit") if name in frame and frame[name].isna().all()]
    )
    return _Table(
        list(frame.columns),
        frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None),
    )


def _triangle(frame: pd.DataFrame) -> _Table:
    """A row for each period and a column for each release, followed by one of flags if it has any."""
    times = pd.DatetimeIndex(
        pd.concat([frame["valid_from"], frame["valid_to"]]).dropna().unique()
    ).sort_values()
    frame = frame.assign(
        first=times.get_indexer(pd.Index(frame["valid_from"])),
        stop=times.get_indexer(pd.Index(frame["valid_to"])),
    )
    frame["stop"] = frame["stop"].where(frame["stop"] >= 0, len(times))
    shown = np.tile([True, False], (len(times), 1))
    for first, stop in frame.loc[frame["status"].notna(), ["first", "stop"]].drop_duplicates().to_numpy():
        shown[first:stop, 1] = True

    def rows() -> Iterator[list[Any]]:
        cells, previous = np.full(shown.shape, None), None
        spans = frame[["series", "period", "first", "stop", "value", "status"]]
        for series, period, first, stop, value, status in spans.itertuples(index=False, name=None):
            if previous and previous != (series, period):
                yield [*previous, *cells[shown]]
                cells[:] = None
            cells[first:stop], previous = (
                np.array([value, status if isinstance(status, str) else None], object),
                (series, period),
            )
        if previous:
            yield [*previous, *cells[shown]]

    headings = np.array([(iso(time), f"{iso(time)}_FLAGS") for time in times], object).reshape(-1, 2)
    return _Table(["series", "period", *headings[shown]], rows())


def _sdmx(frame: pd.DataFrame, dataset: str) -> _Table:
    """SDMX-CSV 2, with the series' name as the one dimension."""
    flow = "".join(char if char.isascii() and char.isalnum() else "_" for char in dataset)
    names = {"series": "SERIES", "period": "TIME_PERIOD", "value": "OBS_VALUE", "status": "OBS_STATUS"}
    names |= {"title": "TITLE", "unit": "UNIT_MEASURE", "valid_from": "VALID_FROM", "valid_to": "VALID_TO"}
    frame = frame[[name for name in names if name in frame]].rename(columns=names)
    for column in {"VALID_FROM", "VALID_TO"}.intersection(frame):
        frame[column] = frame[column].map({time: iso(time) for time in frame[column].dropna().unique()})
    fixed = {"STRUCTURE": "dataflow", "STRUCTURE_ID": f"TRENDWATCH:{flow}(1.0)", "ACTION": "R"}
    return _long(frame.assign(**fixed)[[*fixed, *frame]])
