"""Where a table has its periods: down a column or along a row, whole or as years and their months."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells, NoTableError, empty_cells
from trendwatch.readers.grid import Column, Grid
from trendwatch.readers.headings import PERIOD_ROLES, role_of
from trendwatch.readers.numbers import is_number
from trendwatch.readers.period_spellings import is_period, is_year, period_suffix
from trendwatch.readers.tables.row_checks import period_error

# How far from the corner a table's periods are looked for.
_ROWS, _COLUMNS = 100, 64


@dataclass(frozen=True)
class Axis:
    labels: Column  # the period of every row, or of every column; whatever else is there where it has none
    at: Sequence[int]  # the columns, or rows, that hold them
    is_sure: bool = True  # not just numbers that could be years


def period_column(grid: Grid) -> Axis | None:
    filled = np.flatnonzero(~grid.is_blank)
    rows = np.union1d(filled[:_ROWS], filled[:: max(len(filled) // _ROWS, 1)])
    width = int(grid.widths[rows].max())
    numbers = sorted({*range(min(width, _COLUMNS)), width - 1})
    sample = {number: grid.block(rows, [number]).to_pylist() for number in numbers}
    dated = {
        number: [row for row, cell in enumerate(cells) if is_period(cell)] for number, cells in sample.items()
    }
    roles = {number: _role(cells, dated[number]) for number, cells in sample.items()}
    headed = [
        number for role in PERIOD_ROLES for number in numbers if roles[number] == role and dated[number]
    ]
    unheaded = [
        number for number in numbers if roles[number] not in ("valid_from", "valid_to") and dated[number]
    ]
    most = max((len(dated[number]) for number in unheaded), default=0)
    # "Month" may also be the frequency of a column of values, above the dates of its start and end.
    headed = [
        each
        for each in headed
        if 2 * len(dated[each]) >= min(most, sum(map(bool, sample[each][dated[each][0] :])))
    ]
    for number in dict.fromkeys(headed + unheaded):
        periods = [sample[number][row] for row in dated[number]]
        if all(map(is_year, periods)) and (pair := _with_months(grid, number, sample, roles, dated[number])):
            return pair
        is_spelled = not all(map(is_number, periods))
        if number in headed or (
            2 * len(periods) >= most and _leads(number, sample, dated[number], is_spelled)
        ):
            is_sure = is_spelled or (number in headed and not all(map(is_year, periods)))
            return Axis(grid.column(number), [number], is_sure)
    # Release times down the side, and periods along the top.
    times = [number for number in numbers if roles[number] == "valid_from" and dated[number]]
    return Axis(grid.column(times[0]), times[:1]) if times and period_row(grid) else None


def period_row(grid: Grid) -> Axis | None:
    """The first row that runs through periods, or through months under a row of years or beside a column."""
    rows = np.flatnonzero(~grid.is_blank)[:_ROWS].tolist()
    for above, row, below in zip([None, *rows], rows, [*rows[1:], None], strict=False):
        cells = [cell for cell in grid.row(row, 4 * _COLUMNS) if cell]
        periods = [cell for cell in cells if is_period(cell)]
        months = [cell for cell in cells if period_suffix(cell) not in (None, "-A")]
        if months and above is not None and any(map(is_year, grid.row(above, 4 * _COLUMNS))):
            width = int(grid.widths[row])
            return Axis(
                _paired(Column.of(grid.row(above, width)), Column.of(grid.row(row)), "-"), [above, row]
            )
        if len(set(months)) >= 4:
            return Axis(Column.of(grid.row(row)), [row])
        if not periods or (below is not None and any(map(period_suffix, grid.row(below, _COLUMNS)[1:]))):
            continue
        tail = cells[cells.index(periods[0]) :]
        if any(is_number(cell) and not is_period(cell) for cell in tail) or 2 * len(periods) <= len(tail):
            continue
        if (
            len(periods) > 1
            and all(map(is_number, periods))
            and periods not in (sorted(periods), sorted(periods)[::-1])
        ):
            continue
        # A lone date is more often that of the download.
        beneath = grid.row(below, 4 * _COLUMNS) if below is not None else []
        at = grid.row(row, 4 * _COLUMNS).index(periods[0])
        is_heading = (
            at > 0 and not is_number(periods[0]) and role_of(cells[0]) != "note" and ":" not in cells[0]
        )
        if len(set(periods)) > 1 or (is_heading and any(map(is_number, beneath[at : at + 1]))):
            return Axis(Column.of(grid.row(row)), [row])
    return None


def explain_absence(grid: Grid) -> Cells:
    """A sheet without periods is a header alone, a table whose periods are misspelled, or no table."""
    rows = np.flatnonzero(~grid.is_blank)
    for position, row in enumerate(rows[:_ROWS].tolist()):
        cells = grid.row(row, _COLUMNS)
        headed = [number for number, cell in enumerate(cells) if role_of(cell) in PERIOD_ROLES]
        if (
            (headed or rows.size == 1)
            and row == rows[-1]
            and any(cells[1:])
            and not any(map(is_number, cells))
        ):
            return empty_cells("table")
        below = [
            each
            for each in rows[position + 1 :][:_ROWS].tolist()
            if any(map(is_number, grid.row(each, _COLUMNS)))
        ]
        if below and any(cells[1:]) and (headed or position == 0):
            cell = grid.row(below[0], _COLUMNS)[headed[0] if headed else 0]
            reason = str(period_error(grid.place(below[0]), cell))
            raise (
                InputError(reason)
                if headed and len(below) > 2
                else NoTableError(f"no periods were found ({reason})")
            )
    raise NoTableError("no column or row holds periods, such as 2024-01 or 2024-Q1, beside numbers")


def _role(cells: list[str], dated: list[int]) -> str | None:
    """That of the nearest heading above a column's first period."""
    above = [role for cell in cells[: dated[0] if dated else _ROWS] if (role := role_of(cell))]
    return next((role for role in reversed(above) if role in (*PERIOD_ROLES, "valid_from", "valid_to")), None)


def _leads(number: int, sample: dict[int, list[str]], rows: list[int], is_spelled: bool) -> bool:
    """Whether only row numbers come before a column, or the keys of series with several periods each."""
    before = [[cells[row] for row in rows] for other, cells in sample.items() if other < number]
    before = [cells for cells in before if any(cells)]
    if all(cells[0] in ("0", "1") and all(map(str.isdigit, cells)) for cells in before):
        return any(is_number(cells[row]) for other, cells in sample.items() if other > number for row in rows)
    periods = {sample[number][row] for row in rows}
    words = [cells for cells in before if not all(map(is_number, filter(None, cells)))]
    return is_spelled and len(periods) > 1 and 2 * len(set(zip(*words, strict=True))) <= len(rows)


def _with_months(
    grid: Grid, year: int, sample: dict[int, list[str]], roles: dict[int, str | None], rows: list[int]
) -> Axis | None:
    """A column of years together with those that name the month or quarter."""
    found = []
    for number, cells in sample.items():
        own = [cell for cell in cells[rows[0] :] if cell]
        named = sum(period_suffix(cell) not in (None, "-A") for cell in own)
        counts = [cell for cell in own if cell.isascii() and cell.isdigit() and 1 <= int(cell[:3]) <= 13]
        is_bare = rows[0] == 0 and number == year + 1  # X-13's own format has no header
        if 2 * named > len(own):
            found.append((number, "-"))
        elif (roles[number] in ("period", "month", "quarter") or is_bare) and 2 * len(counts) > len(own):
            found.append((number, {"month": "-M", "quarter": "-Q"}.get(roles[number] or "", ":")))
    if not found:
        return None
    # Beside the quarter that a month falls in, the month is the period.
    months, link = max(found, key=lambda each: len(set(sample[each[0]])))
    return Axis(
        _paired(grid.column(year), grid.column(months), link), [year, *(number for number, _ in found)]
    )


def _paired(years: Column, months: Column, link: str) -> Column:
    """Whole periods. A year holds for the empty cells that follow it, and for months written beneath it."""
    carried = years.where(lambda cell: not cell or period_suffix(cell)) & months.where(bool)
    source: Ints = np.maximum.accumulate(
        np.where(carried | years.where(lambda cell: not cell), 0, np.arange(carried.size))
    )
    years = Column(np.where(carried, years.codes[source], years.codes), years.texts)

    def period(cells: list[str]) -> str:
        year, month = cells
        if not is_year(year):
            return month if period_suffix(month) not in (None, "-A") else year
        if month in ("", year):
            return year
        return year + (period_suffix(month) or ("-A" if month == "13" else link + month))

    return Column.combine([years, months], period)
