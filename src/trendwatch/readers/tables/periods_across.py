"""Reads a table whose periods run along a row, or whose rows are years and whose columns are months."""

from dataclasses import replace

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.attributes import last_text_by_series, read_statuses
from trendwatch.readers.cells import Cells, NoTableError, empty_cells
from trendwatch.readers.grid import Column, Grid
from trendwatch.readers.headings import PERIOD_ROLES, role_of
from trendwatch.readers.names import UNNAMED, clean_series_names, name_from_keys
from trendwatch.readers.numbers import MISSING, NUMBER, WORDS, Numbers, is_number
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period, is_year, period_suffix
from trendwatch.readers.periods import read_periods
from trendwatch.readers.tables.column_plan import drop_label_columns, find_key_column
from trendwatch.readers.tables.header import fill_forward
from trendwatch.readers.tables.period_axis import Axis
from trendwatch.readers.tables.row_checks import check_field_counts, may_be_damaged_period, period_error

_LAYOUT = "table with periods across"


def read(grid: Grid, axis: Axis, options: ReadOptions) -> Cells:
    top, labels = axis.at[-1], [axis.labels.at(column) for column in range(len(axis.labels.codes))]
    by_year = not any(map(is_period, labels))
    is_dated = (lambda cell: period_suffix(cell) not in (None, "-A")) if by_year else is_period
    columns = [column for column, label in enumerate(labels) if is_dated(label)]
    if "\\" in labels[0]:  # Eurostat's TSV
        options = replace(options, decimal=options.decimal or ".")
    rows = _body(grid, top, columns, options)
    if not rows.size:
        return empty_cells(_LAYOUT)
    header = grid.row(top)
    notices = check_field_counts(grid, rows, len(header), needed=columns[-1] + 1)
    width, flags, row_place = len(columns), {}, grid.places(rows)

    def place(cell: int) -> str:
        return row_place(cell // width)

    for column in sorted(set(range(columns[0], int(grid.widths[rows].max()))) - set(columns)):
        cells, label = grid.column(column, rows), labels[column] if column < len(labels) else ""
        if any(map(is_number, cells.texts)) and may_be_damaged_period(label) and not by_year:
            raise period_error(f"{grid.place(top)}, column {column + 1}", label)
        if (not label or role_of(label) == "status") and column - 1 in columns:
            flags[columns.index(column - 1)] = read_statuses(cells)
        elif any(cells.texts):
            notices.append(f"column {label or column + 1} is not used")
    numbers = Numbers(grid.block(rows, columns), grid.separator, options.decimal)
    values, statuses = numbers.read(lambda cell: f"{place(cell)}, column {labels[columns[cell % width]]}")
    statuses = statuses.astype(max([statuses, *flags.values()], key=lambda each: each.itemsize).dtype)
    for position, stated in flags.items():
        statuses[position::width] = np.where(stated != b"", stated, statuses[position::width])

    stubs = {column: grid.column(column, rows) for column in range(columns[0])}
    periods = Column.of([labels[column] for column in columns])
    periods = Column(np.tile(periods.codes, rows.size), periods.texts)
    if by_year:
        periods = _with_years(stubs, periods, width)
    names, titles, units = _series(grid, top, rows, stubs, options)
    dates = read_periods(
        periods, lambda cell: f"{grid.place(top)}, column {columns[cell % width] + 1}", options
    )
    return Cells(
        _LAYOUT,
        names.texts,
        np.repeat(names.codes, width),
        dates,
        values,
        statuses,
        place,
        titles,
        units,
        notices,
    )


def _body(grid: Grid, top: int, columns: list[int], options: ReadOptions) -> Ints:
    """From the first row with a value to the last, without the headings of sections."""
    rows = np.flatnonzero(~grid.is_blank)
    rows = rows[rows > top]
    kinds = Numbers(grid.block(rows, columns), grid.separator, options.decimal).kinds.reshape(
        rows.size, len(columns)
    )
    has_values = (kinds == NUMBER).any(axis=1) | (
        (kinds == MISSING).any(axis=1) & ~(kinds == WORDS).any(axis=1)
    )
    if rows.size and not has_values.any():
        raise NoTableError("there are periods, and no values beneath them")
    inside = np.maximum.accumulate(has_values) & np.maximum.accumulate(has_values[::-1])[::-1]
    return np.asarray(rows[inside & kinds.any(axis=1)])


def _with_years(stubs: dict[int, Column], months: Column, width: int) -> Column:
    """Takes the column of years out of the stubs."""
    for column, cells in stubs.items():
        if any(map(is_year, cells.texts)):
            years = Column(np.repeat(stubs.pop(column).codes, width), cells.texts)
            return Column.combine([years, months], lambda pair: f"{pair[0]}{period_suffix(pair[1])}")
    raise NoTableError("the columns are months or quarters, but no row or column gives their years")


def _series(
    grid: Grid, top: int, rows: Ints, stubs: dict[int, Column], options: ReadOptions
) -> tuple[Column, dict[str, str], dict[str, str]]:
    """Each row's name, and the titles and units."""
    headings = grid.row(top)
    roles = {role_of(headings[column]): column for column in reversed(stubs)}
    keys = [column for column, cells in stubs.items() if any(cells.texts)]
    plain = [column for column in keys if role_of(headings[column]) in (None, "key", *PERIOD_ROLES)]
    keys = [roles["series"]] if "series" in roles else drop_label_columns(plain, headings) or keys
    keys = [find_key_column(name, headings[: len(stubs)]) for name in options.key_columns] or keys
    if not keys:
        if stubs.keys() == set(range(len(stubs))) and rows.size > 1 and any(map(is_period, headings)):
            raise InputError(f"{grid.place(rows[0])}: no column names the series")
        labelled = (grid.row(row, 2) for row in range(top))
        name = next((cell for label, cell in labelled if role_of(label) == "series" and cell), UNNAMED)
        return Column(np.zeros(rows.size, np.int64), [name]), {}, {}

    # An outer key holds for the empty cells beneath it.
    levels = [[stubs[column].at(row) for row in range(rows.size)] for column in keys]
    levels[:-1] = map(fill_forward, levels[:-1])
    if len(set(zip(*levels, strict=True))) < rows.size and any(map(is_period, headings)):
        sections = np.setdiff1d(np.flatnonzero(~grid.is_blank), rows)
        above = sections[np.searchsorted(sections, rows) - 1].tolist()
        levels.insert(0, [next(filter(None, grid.row(row))) if row > top else "" for row in above])
    names = Column.of([name_from_keys(parts) for parts in zip(*levels, strict=True)])
    names = clean_series_names(names, grid.places(rows))
    titles, units = (
        last_text_by_series(names, stubs[roles[role]]) if role in roles else {} for role in ("title", "unit")
    )
    return names, titles, units
