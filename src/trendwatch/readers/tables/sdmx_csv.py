"""Reads SDMX-CSV 1 and 2, with or without labels, and the ECB's CSV, which is much the same.

Labels come in two forms. Either a cell holds both code and label, as in "FR: France", or each component is
followed by a column of its labels.
"""

import json
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column, Grid, Strings
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.release_times import NEVER, ReleaseTimes, read_times
from trendwatch.readers.sdmx import message as sdmx
from trendwatch.readers.sdmx.components import FREQUENCY_IDS, SERIES_KEY_IDS, STATUS_IDS, TITLE_IDS, Series
from trendwatch.readers.sdmx.keys import CsvKeys
from trendwatch.readers.tables.row_checks import check_field_counts

_LAYOUT = "SDMX-CSV"

# The headings of the columns that are no components. The last alternative is an empty heading.
_NOT_A_COMPONENT = re.compile(
    r"DATAFLOW|STRUCTURE(\[.\]|_ID|_NAME)?|ACTION|VALID_(FROM|TO)|OBS_KEY|SERIES_KEY|"
)

# No SDMX structure has more components, so the header of a wider table is not searched.
_MAX_COLUMNS = 1000

# Some publishers put no space between a code and its label, as in "M:Monthly".
_TIGHT_LABEL = re.compile(r"\w+:\S")

# In a deletion, this marks the attributes that are to be deleted.
_DELETION_MARK = "-"


def read(grid: Grid, options: ReadOptions) -> Cells | None:
    """Read a grid, or return None if it is not SDMX-CSV."""
    filled_rows = grid.filled_rows()
    if grid.widths[filled_rows[0]] > _MAX_COLUMNS:
        return None
    table = _Table(grid, header=grid.row(filled_rows[0]), rows=filled_rows[1:])
    if "OBS_VALUE" not in table.ids or "TIME_PERIOD" not in table.ids:
        return None
    if not table.rows.size:
        return empty_cells(_LAYOUT)
    last_named_column = max(column for column, name in enumerate(table.ids) if name)
    notices = check_field_counts(grid, table.rows, len(table.ids), needed=last_named_column + 1)

    series, series_positions = _find_series(table, options)
    values = grid.block(table.rows, [table.ids.index("OBS_VALUE")])
    observations = sdmx.Observations(
        series=series,
        series_positions=series_positions,
        periods=table.codes("TIME_PERIOD"),
        values=values,
        statuses=table.codes(*STATUS_IDS),
        actions=_read_actions(table, values),
        place=table.place,
        separator=grid.separator,
        release_times=_read_validity(table, options),
    )
    return replace(sdmx.to_cells(_LAYOUT, observations, options), notices=notices)


class _Table:
    """Gives access to the columns of SDMX-CSV by their ids."""

    def __init__(self, grid: Grid, header: list[str], rows: Ints) -> None:
        self._grid = grid
        self.rows = rows
        self.ids = [heading.partition(":")[0] for heading in header]
        first_cells = grid.row(rows[0]) if rows.size else []
        cell_by_id = dict(zip(map(str.upper, self.ids), first_cells, strict=False))
        frequency = next(filter(None, map(cell_by_id.get, FREQUENCY_IDS)), "")
        self._has_tight_labels = bool(_TIGHT_LABEL.match(frequency))
        self._has_inline_labels = self._has_tight_labels or any(":" in heading for heading in header)
        self._has_label_columns = "STRUCTURE_NAME" in self.ids
        columns = [column for column, name in enumerate(self.ids) if not _NOT_A_COMPONENT.fullmatch(name)]
        self._component_columns = columns[::2] if self._has_label_columns else columns

        # Dimensions come before the period and the value, and attributes after them.
        self.components = [self.ids[column] for column in self._component_columns]
        boundaries = [
            self.components.index(name) for name in ("TIME_PERIOD", "OBS_VALUE") if name in self.components
        ]
        self.dimension_count = min(boundaries, default=0)

    def place(self, position: int) -> str:
        return self._grid.place(self.rows[position])

    def codes(self, *ids: str) -> Column:
        """Return the codes in the first of these columns that the table has, or else an empty column."""
        for name in ids:
            if name in self.ids:
                column = self._grid.column(self.ids.index(name), self.rows)
                return column.map(partial(self._code, name)) if self._has_inline_labels else column
        return Column(np.zeros(self.rows.size, np.int64), [""])

    def series_at(self, row: int, keys: CsvKeys) -> Series:
        """Return the series that a row of the grid describes."""
        cells = self._grid.row(row, len(self.ids) + 1)
        codes = {}
        inline_labels = {}
        for name, cell in zip(self.ids, cells, strict=False):
            codes[name], inline_labels[name] = self._split_label(name, cell)

        # A title is free text, so a colon in it starts no label.
        attributes = {
            name: cells[self.ids.index(name)] if name in TITLE_IDS else codes[name]
            for name in self.ids
            if name
        }
        labels = {}
        for name, column in zip(self.components, self._component_columns, strict=True):
            labels[name] = cells[column + 1] if self._has_label_columns else inline_labels[name]
        labels = {name: label for name, label in labels.items() if label and name not in TITLE_IDS}
        former_codes = codes
        if self._has_tight_labels:
            former_codes = dict(zip(self.ids, cells, strict=False))
        naming, identity = keys.of_row(codes, former_codes)
        return Series(naming, attributes, labels, identity)

    def first_row(self) -> dict[str, str]:
        """Return the codes in the first row, by id."""
        cells = self._grid.row(self.rows[0], len(self.ids))
        return {name: self._code(name, cell) for name, cell in zip(self.ids, cells, strict=False)}

    def _code(self, name: str, cell: str) -> str:
        return self._split_label(name, cell)[0]

    def _split_label(self, name: str, cell: str) -> tuple[str, str]:
        """Return the code in a cell, and the label if it has one."""
        if not self._has_inline_labels:
            return cell, ""
        is_tight = self._has_tight_labels and name in self.components
        code, _, label = cell.partition(":" if is_tight else ": ")
        return code, label


def _find_series(table: _Table, options: ReadOptions) -> tuple[list[Series], Ints]:
    """Return the distinct series, each as its last row describes it, and each row's position among them."""
    # The dataflow is part of the key only where the table has several.
    dataflow_ids = [name for name in ("STRUCTURE_ID", "DATAFLOW") if len(table.codes(name).texts) > 1]
    identifier = next(
        (name for name in SERIES_KEY_IDS if name in table.ids and all(table.codes(name).texts)), ""
    )
    csv_keys = CsvKeys(table.components, table.first_row(), dataflow_ids, identifier)
    distinguishing_ids = csv_keys.naming_ids + [name for name in options.key_columns if name in table.ids]
    keys = Column.combine([table.codes(name) for name in distinguishing_ids or [""]], json.dumps)

    last_rows = np.zeros(len(keys.texts), np.int64)
    last_rows[keys.codes] = table.rows  # of several assignments, the last stays
    return [table.series_at(row, csv_keys) for row in last_rows.tolist()], keys.codes


def _read_actions(table: _Table, values: Strings) -> Column:
    """Return each row's action. A deletion that marks attributes, and not the value, becomes a merge."""
    actions = table.codes("ACTION").map(sdmx.action_letter)
    leaves_value = actions.equals(sdmx.DELETE) & pc.equal(values, "").to_numpy(zero_copy_only=False)
    if not leaves_value.any():
        return actions
    marks_attribute = np.zeros(actions.size, bool)
    for name in table.components[table.dimension_count :]:
        if name != "OBS_VALUE":
            marks_attribute |= table.codes(name).equals(_DELETION_MARK)
    merge_code = len(actions.texts)
    codes = np.where(leaves_value & marks_attribute, merge_code, actions.codes)
    return Column(codes, [*actions.texts, sdmx.MERGE])


def _read_validity(table: _Table, options: ReadOptions) -> ReleaseTimes | None:
    """Return each row's period of validity, or None if the table is not a vintage file."""
    valid_from = table.codes("VALID_FROM")
    if options.vintages == "none" or not any(valid_from.texts):
        return None
    stated_starts = read_times(valid_from, table.place, options)
    stated_ends = read_times(table.codes("VALID_TO"), table.place, options)
    # A deletion may give its time as the end alone.
    starts = np.where(stated_starts == NEVER, stated_ends, stated_starts)
    ends = np.where(stated_ends <= stated_starts, NEVER, stated_ends)
    if (starts == NEVER).any():
        raise InputError(f"{table.place(int(starts.argmax()))}: VALID_FROM is missing")
    return ReleaseTimes(starts, ends)
