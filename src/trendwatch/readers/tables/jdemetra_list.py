"""Reads JDemetra+'s list layout.

Each row is one series: its name, frequency, first year, first period and count of values, then the values.
"""

from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells
from trendwatch.readers.grid import Column, Grid, to_strings
from trendwatch.readers.names import clean_series_names
from trendwatch.readers.numbers import Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period, is_year
from trendwatch.readers.periods import read_periods
from trendwatch.readers.tables.row_checks import check_field_counts

# For each frequency, what stands between the year and the number of a period.
_PERIOD_LINKS = {"12": "-M", "4": "-Q", "2": "-S", "1": "-A"}

# The number of cells before the values.
_PREFIX_WIDTH = 5

# No year, period or count of values has more digits.
_MAX_DIGITS = 5


class _Prefix(NamedTuple):
    """What the first cells of a row say."""

    name: str
    periods_per_year: int
    first_year: int
    first_period: int  # within that year, from 1
    value_count: int

    def spell_periods(self) -> list[str]:
        """Return the period of each value as text."""
        link = _PERIOD_LINKS[str(self.periods_per_year)]
        start = self.first_year * self.periods_per_year + self.first_period - 1
        periods = (divmod(period, self.periods_per_year) for period in range(start, start + self.value_count))
        return [f"{year}{link}{offset + 1}" for year, offset in periods]


def read(grid: Grid, options: ReadOptions) -> Cells | None:
    """Read a grid, or return None if it does not have this layout."""
    rows = grid.filled_rows()
    if _parse_prefix(grid, rows[0]) is None:
        return None

    # One item for each value.
    names: list[str] = []
    periods: list[str] = []
    values: list[str] = []
    source_rows: list[int] = []
    for row in rows.tolist():
        prefix = _parse_prefix(grid, row)
        cells = grid.row(row)[_PREFIX_WIDTH:]
        if prefix is None or len(cells) < prefix.value_count or any(cells[prefix.value_count :]):
            raise InputError(
                f"{grid.place(row)} does not have the count of values that it states: it is cut off"
            )
        names += [prefix.name] * prefix.value_count
        periods += prefix.spell_periods()
        values += cells[: prefix.value_count]
        source_rows += [row] * prefix.value_count

    def place(cell: int) -> str:
        return grid.place(source_rows[cell])

    series = clean_series_names(Column.of(names), place)
    # There is no header, so this only looks at how the last line ends.
    notices = check_field_counts(grid, rows[-1:], int(grid.widths[rows[-1]]), needed=0)
    parsed = Numbers(to_strings(values), grid.separator, options.decimal).read(place)
    return Cells(
        layout="JDemetra+ list",
        names=series.texts,
        series=series.codes,
        periods=read_periods(Column.of(periods), place, options),
        values=parsed.values,
        statuses=parsed.statuses,
        place=place,
        notices=notices,
    )


def _parse_prefix(grid: Grid, row: int) -> _Prefix | None:
    """Return what the first cells of a row say, or None if they do not fit this layout."""
    name, frequency, year, period, count = grid.row(row, _PREFIX_WIDTH)
    if not all(map(_is_small_integer, (year, period, count))):
        return None
    if is_period(name) or frequency not in _PERIOD_LINKS or not is_year(year):
        return None
    if not 1 <= int(period) <= int(frequency):
        return None
    return _Prefix(name, int(frequency), int(year), int(period), int(count))


def _is_small_integer(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= _MAX_DIGITS
