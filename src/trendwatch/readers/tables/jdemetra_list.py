"""Reads JDemetra+'s list layout: a row of name, frequency, first year, first period, count and values."""

import numpy as np

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells
from trendwatch.readers.grid import Column, Grid, to_strings
from trendwatch.readers.names import clean_series_names
from trendwatch.readers.numbers import Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period, is_year
from trendwatch.readers.periods import read_periods
from trendwatch.readers.tables.row_checks import check_field_counts

_UNITS = {"12": "-M{}", "4": "-Q{}", "2": "-S{}", "1": "-A{}"}


def read(grid: Grid, options: ReadOptions) -> Cells | None:
    rows = np.flatnonzero(~grid.is_blank)
    if not _is_listed(grid.row(rows[0], 5)):
        return None
    names, periods, values, lines = list[str](), list[str](), list[str](), list[int]()
    for row in rows.tolist():
        cells = grid.row(row, max(int(grid.widths[row]), 5))
        if not _is_listed(cells) or len(cells) < 5 + int(cells[4]) or any(cells[5 + int(cells[4]) :]):
            raise InputError(
                f"{grid.place(row)} does not have the count of values that it states: it is cut off"
            )
        per_year, year, first, count = map(int, cells[1:5])
        dates = (divmod(year * per_year + first - 1 + step, per_year) for step in range(count))
        periods += [f"{year}{_UNITS[cells[1]].format(within + 1)}" for year, within in dates]
        names, values, lines = (
            names + [cells[0]] * count,
            values + cells[5 : 5 + count],
            lines + [row] * count,
        )

    def place(cell: int) -> str:
        return grid.place(lines[cell])

    series, notices = (
        clean_series_names(Column.of(names), place),
        check_field_counts(grid, rows[-1:], grid.row(rows[-1]), 0),
    )
    numbers = Numbers(to_strings(values), grid.separator, options.decimal).read(place)
    dated = read_periods(Column.of(periods), place, options)
    return Cells("JDemetra+ list", series.texts, series.codes, dated, *numbers, place, notices=notices)


def _is_listed(cells: list[str]) -> bool:
    name, per_year, year, first, count = cells[:5]
    are_whole = all(cell.isascii() and cell.isdigit() and len(cell) < 6 for cell in (year, first, count))
    return (
        are_whole
        and not is_period(name)
        and per_year in _UNITS
        and is_year(year)
        and 0 < int(first) <= int(per_year)
    )
