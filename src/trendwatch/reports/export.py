"""Exports the store's contents as tables that trendwatch and other programs can read."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendwatch._periods import label_of
from trendwatch._times import iso
from trendwatch._writers import Rows, csv_bytes, xlsx_bytes
from trendwatch.readers.statuses import Status
from trendwatch.reports.interventions import with_interventions
from trendwatch.storage.store import Store, read_history

# SDMX-CSV's name for each of our columns, in the order in which they are written.
_SDMX_COLUMNS = {
    "series": "SERIES",
    "period": "TIME_PERIOD",
    "value": "OBS_VALUE",
    "status": "OBS_STATUS",
    "confidentiality": "CONF_STATUS",
    "title": "TITLE",
    "unit": "UNIT_MEASURE",
    "valid_from": "VALID_FROM",
    "valid_to": "VALID_TO",
}


class _Table(NamedTuple):
    """A table that is ready to be written."""

    header: list[str]
    rows: Rows


class _Span(NamedTuple):
    """One value of a triangle, and the releases over which it stood."""

    series: str
    period: str
    start: int  # the position of the release that published it
    stop: int  # that of the release that replaced it, or the number of releases if none did
    value: float
    status: object  # text, or a missing value


def export(
    store: Store, name: str, time: datetime | None, measure: str | None, is_triangle: bool, file_format: str
) -> bytes:
    """Return a file with a dataset or a series as known at ``time``, or now if that is None.

    With ``is_triangle``, the file has every vintage up to that time. ``measure`` is "observation" or
    "trend". Without one the file has the observations, and a plain table has the trend beside them.
    ``file_format`` is "csv", "xlsx" or "sdmx-csv".
    """
    is_sdmx = file_format == "sdmx-csv"
    if is_triangle:
        frame = _read_every_vintage(store, name, time, measure or "observation")
    elif is_sdmx:
        # SDMX-CSV has one column of values, and so no room for the trend beside the observations.
        frame = _read_one_vintage(store, name, time, measure or "observation")
    else:
        frame = with_interventions(_read_one_vintage(store, name, time, measure), store, name, time)

    titles_and_units = store.series(name)[["series", "title", "unit"]]
    frame = frame.merge(titles_and_units, on="series")
    frame["period"] = _period_labels(frame["period"])

    if is_sdmx:
        table = _sdmx_table(frame, dataset=name.partition("/")[0])
    elif is_triangle:
        table = _triangle_table(frame)
    else:
        table = _long_table(frame.drop(columns="dataset"))

    if file_format == "xlsx":
        return xlsx_bytes(table.header, table.rows)
    return csv_bytes(table.header, table.rows)


def _read_every_vintage(store: Store, name: str, time: datetime | None, measure: str) -> pd.DataFrame:
    """Read each value that was published up to a time, with its ``valid_from`` and ``valid_to``."""
    frame = read_history(store, name, measure)
    # A value that was corrected at its own release time was never the published one.
    frame = frame[frame["valid_from"] != frame["valid_to"]]
    if time is None:
        return frame
    frame = frame[frame["valid_from"] <= time]
    was_replaced_by_then = frame["valid_to"] <= time
    return frame.assign(valid_to=frame["valid_to"].where(was_replaced_by_then))


def _read_one_vintage(store: Store, name: str, time: datetime | None, measure: str | None) -> pd.DataFrame:
    """Read one measure into the column ``value``, or, without a measure, the observations and the trend."""
    frame = store.as_of(name, time).drop(columns=["is_final", "revision_lower", "revision_upper"])
    if measure is None:
        return frame
    if measure == "trend":
        frame = frame.assign(value=frame["trend"], status=None)
    return frame.drop(columns="trend").dropna(subset="value")


def _period_labels(periods: "pd.Series") -> NDArray[np.object_]:
    """Return the periods as text. Each distinct period is formatted only once."""
    codes, distinct = pd.factorize(periods)
    labels = np.array([label_of(period) for period in distinct], object)
    return labels[codes]


def _long_table(frame: pd.DataFrame) -> _Table:
    """Return the frame row for row, without a column of titles or of units that is empty."""
    empty_columns = [name for name in ("title", "unit") if name in frame and frame[name].isna().all()]
    frame = frame.drop(columns=empty_columns)
    cells = frame.astype(object).where(frame.notna(), None)
    return _Table(list(frame.columns), cells.itertuples(index=False, name=None))


def _sdmx_table(frame: pd.DataFrame, dataset: str) -> _Table:
    """Return the frame as SDMX-CSV 2, with the series' name as the one dimension."""
    frame = _split_statuses(frame)
    columns = [name for name in _SDMX_COLUMNS if name in frame]
    frame = frame[columns].rename(columns=_SDMX_COLUMNS)
    for column in ("VALID_FROM", "VALID_TO"):
        if column in frame:
            times = frame[column].dropna().unique()
            frame[column] = frame[column].map({time: iso(time) for time in times})

    dataflow_id = "".join(char if char.isascii() and char.isalnum() else "_" for char in dataset)
    leading_columns = {
        "STRUCTURE": "dataflow",
        "STRUCTURE_ID": f"TRENDWATCH:{dataflow_id}(1.0)",
        "ACTION": "R",  # replace
    }
    column_order = [*leading_columns, *frame]
    return _long_table(frame.assign(**leading_columns)[column_order])


def _split_statuses(frame: pd.DataFrame) -> pd.DataFrame:
    """Move the marks of confidentiality, if there are any, to a column of their own."""
    texts = frame["status"].dropna().unique() if "status" in frame else ()
    statuses = {text: Status.of(text.encode()) for text in texts}
    marks = {text: status.confidentiality.decode() for text, status in statuses.items()}
    if not any(marks.values()):
        return frame
    flags = {text: status.flag.decode() for text, status in statuses.items()}
    return frame.assign(status=frame["status"].map(flags), confidentiality=frame["status"].map(marks))


def _triangle_table(frame: pd.DataFrame) -> _Table:
    """Return a row for each series and period, and a column for each release.

    A release in which any value has a status gets a second column, for the statuses.
    """
    every_time = pd.concat([frame["valid_from"], frame["valid_to"]]).dropna()
    release_times = pd.DatetimeIndex(every_time.unique()).sort_values()

    starts = release_times.get_indexer(pd.Index(frame["valid_from"]))
    stops = release_times.get_indexer(pd.Index(frame["valid_to"]))
    stops[stops < 0] = len(release_times)  # these values still stand
    spans = frame.assign(start=starts, stop=stops)[list(_Span._fields)]

    has_status = np.zeros(len(release_times), bool)
    with_status = spans.loc[spans["status"].notna(), ["start", "stop"]]
    for start, stop in with_status.drop_duplicates().to_numpy():
        has_status[start:stop] = True

    # These two arrays have a pair for each release: its column of values, and its column of statuses.
    is_written = np.column_stack([np.ones_like(has_status), has_status])
    headings = np.array([(iso(time), f"{iso(time)}_FLAGS") for time in release_times], object).reshape(-1, 2)
    return _Table(["series", "period", *headings[is_written]], _triangle_rows(spans, is_written))


def _triangle_rows(spans: pd.DataFrame, is_written: NDArray[np.bool_]) -> Iterator[list[Any]]:
    """Yield a row for each series and period. ``spans`` must be sorted by those two."""
    every_span = map(_Span._make, spans.itertuples(index=False, name=None))
    cells = np.full(is_written.shape, None)
    for (series, period), period_spans in groupby(every_span, key=attrgetter("series", "period")):
        cells[:] = None
        for span in period_spans:
            status = span.status if isinstance(span.status, str) else None
            cells[span.start : span.stop] = (span.value, status)
        yield [series, period, *cells[is_written]]
