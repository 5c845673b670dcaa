"""Tells a table from what surrounds it, and a whole table from one that was cut off."""

import re
from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.grid import Grid

# Digits with at most one word, or nothing at all, where a period should be.
_SPOILED = re.compile(r"|(?=.*\d)[\W\d]*[^\W\d]{0,10}[\W\d]*")


def may_be_damaged_period(cell: str) -> bool:
    return len(cell) < 40 and bool(_SPOILED.fullmatch(cell))


def period_error(place: str, cell: str) -> InputError:
    return InputError(
        f"{place}: {cell[:40]!r} is not a month or a quarter, such as 2024-01, 2024-01-01 or 2024-Q1"
    )


def check_no_extra_fields(grid: Grid, rows: Ints, width: int) -> None:
    widths = grid.widths[rows]
    for row in rows[widths > width].tolist() if grid.separator else ():
        if np.ptp(widths) or any(grid.row(row)[width:]):
            raise InputError(
                f"{grid.place(row)} has {grid.widths[row]} fields, and the header only {width}. "
                "A cell that holds the separator must be in quotes"
            )


def check_field_counts(grid: Grid, rows: Ints, header: Sequence[str], needed: int) -> list[str]:
    """Refuse rows of text with too few or too many fields. Returns a notice if the last may be cut off."""
    if not grid.separator or not rows.size:
        return []
    widths, is_open = grid.widths[rows], not grid.has_final_newline and rows[-1] == len(grid) - 1
    short = widths < needed
    short[-1] |= is_open and rows.size > 1 and widths[-1] < widths[:-1].min()
    if short.any():
        raise InputError(
            f"{grid.place(rows[short][0])} has {widths[short][0]} of the header's {len(header)} fields: "
            "it is cut off"
        )
    check_no_extra_fields(grid, rows, len(header))
    if not is_open:
        return []
    cells = grid.block(rows[-13:], [widths[-1] - 1]).to_pylist()
    *above, last = map(len, cells)
    # Seven characters hold five digits, and vary in length by chance unless the format is fixed.
    if len(above) >= 2 and last < min(above) and (last < 7 or (len(above) == 12 and len(set(above)) == 1)):
        raise InputError(
            f"{grid.place(rows[-1])} looks cut off: it has no line end, and its last cell {cells[-1]!r} is "
            "shorter than those above it. If the file is whole, end it with a line break"
        )
    return [f"{grid.place(rows[-1])}, the last, has no line end; check that the file was not cut off"]
