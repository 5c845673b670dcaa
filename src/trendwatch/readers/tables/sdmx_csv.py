"""Reads SDMX-CSV 1 and 2, with or without labels, and the ECB's CSV, which is much the same."""

import json
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from trendwatch._errors import InputError
from trendwatch.readers import sdmx
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column, Grid
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.release_times import NEVER, ReleaseTimes, read_times
from trendwatch.readers.tables.row_checks import check_field_counts

_FIXED = re.compile(r"DATAFLOW|STRUCTURE(\[.\]|_ID|_NAME)?|ACTION|VALID_(FROM|TO)|OBS_KEY|")


def read(grid: Grid, options: ReadOptions) -> Cells | None:
    top, *below = np.flatnonzero(~grid.is_blank).tolist()
    if grid.widths[top] > 1000:
        return None
    header, rows = grid.row(top), np.array(below, np.int64)
    ids = [heading.partition(":")[0] for heading in header]
    if "OBS_VALUE" not in ids or "TIME_PERIOD" not in ids:
        return None
    if not rows.size:
        return empty_cells("SDMX-CSV")
    notices = check_field_counts(
        grid, rows, header, max(number for number, name in enumerate(ids) if name) + 1
    )
    # Under labels=name, each component is followed by a column of its labels.
    has_names = "STRUCTURE_NAME" in ids
    components = [
        number for number, name in enumerate(ids) if not _FIXED.fullmatch(name) and name != "SERIES_KEY"
    ]
    components = components[::2] if has_names else components
    labelled = any(":" in heading for heading in header)

    def codes(*names: str) -> Column:
        at = next((ids.index(name) for name in names if name in ids), None)
        cells = Column(np.zeros(rows.size, np.int64), [""]) if at is None else grid.column(at, rows)
        return cells.map(lambda text: text.partition(": ")[0]) if labelled else cells

    def place(cell: int) -> str:
        return grid.place(rows[cell])

    whole = [name for name in sdmx.WHOLE_KEYS if name in ids and all(codes(name).texts)][:1]
    names = [ids[number] for number in components]
    last = min(map(names.index, {"TIME_PERIOD", "OBS_VALUE"} & set(names)), default=0)
    dimensions = [
        name for name in names[:last] or names if not sdmx.ATTRIBUTE.fullmatch(name) and name not in sdmx.TIME
    ]
    dimensions = whole or dimensions
    flows = [name for name in ("STRUCTURE_ID", "DATAFLOW") if len(codes(name).texts) > 1]
    keys = [*flows, *dimensions, *(name for name in options.key_columns if name in ids)]
    distinct = Column.combine([*map(codes, keys or [""])], json.dumps)
    lasts = np.zeros(len(distinct.texts), np.int64)
    lasts[distinct.codes] = np.arange(rows.size)

    series = []
    for row in rows[lasts].tolist():
        cells = grid.row(row, len(ids) + 1)
        known = {
            name: cell.partition(": ") if labelled else (cell, "", "")
            for name, cell in zip(ids, cells, strict=False)
        }
        labels = {
            ids[number]: cells[number + 1] if has_names else known[ids[number]][2] for number in components
        }
        attributes = {
            name: cells[ids.index(name)] if name in sdmx.TITLES else known[name][0] for name in ids if name
        }
        labels = {name: label for name, label in labels.items() if label and name not in sdmx.TITLES}
        key = {name: known[name][0] for name in [*flows, *dimensions]} or {"": "OBS_VALUE"}
        series.append(sdmx.Series(key, attributes, labels))

    actions, statuses = codes("ACTION").map(lambda text: text[:1].upper()), codes(*sdmx.STATUS)
    values = grid.block(rows, [ids.index("OBS_VALUE")])
    # A deletion that marks attributes, and not the value, deletes only those.
    spared = actions.where("D".__eq__) & pc.equal(values, "").to_numpy(zero_copy_only=False)
    marks = [codes(name).where("-".__eq__) for name in names[last:] if spared.any() and name != "OBS_VALUE"]
    actions = Column(
        np.where(spared & np.any(marks, axis=0), len(actions.texts), actions.codes), [*actions.texts, "M"]
    )
    release_times = _dating(codes("VALID_FROM"), codes("VALID_TO"), place, options)
    found = sdmx.Observations(
        series,
        distinct.codes,
        codes("TIME_PERIOD"),
        values,
        statuses,
        actions,
        place,
        grid.separator,
        release_times,
    )
    return replace(sdmx.to_cells("SDMX-CSV", found, options), notices=notices)


def _dating(
    since: Column, until: Column, place: Callable[[int], str], options: ReadOptions
) -> ReleaseTimes | None:
    """A history has several times of validity. A deletion may give its own as the end."""
    if options.vintages == "none" or not any(since.texts):
        return None
    starts, ends = read_times(since, place, options), read_times(until, place, options)
    starts, ends = np.where(starts == NEVER, ends, starts), np.where(ends <= starts, NEVER, ends)
    if (starts == NEVER).any():
        raise InputError(f"{place(int(starts.argmax()))}: VALID_FROM is missing")
    return ReleaseTimes(starts, ends)
