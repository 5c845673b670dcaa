"""Prints a frame on standard output: in aligned columns, as CSV or as JSON."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

from trendwatch._writers import plain_columns, write_csv
from trendwatch.cli.arguments import Format

if TYPE_CHECKING:
    import pandas as pd

_TableName = TypeVar("_TableName")

# By default a column gets the decimals that show this many digits of its median value.
_SIGNIFICANT_DIGITS = 6
# One decimal tells a large float from a count.
_MIN_DECIMALS = 1
# A column of rounding errors would otherwise be very wide.
_MAX_DECIMALS = 12


def choose_tables(
    requested: _TableName | None, defaults: Sequence[_TableName], output_format: Format
) -> list[_TableName]:
    """Return the table that ``--table`` names, or else the defaults. CSV and JSON can hold only the first."""
    if requested:
        return [requested]
    if output_format is Format.TABLE:
        return list(defaults)
    return [defaults[0]]


def print_table(
    frame: "pd.DataFrame", output_format: Format, decimals: int | Mapping[str, int] | None = None
) -> None:
    """Print a frame without its index.

    CSV and JSON keep every digit. For aligned columns, ``decimals`` is one number for all, or a number by
    column name. A column without one gets enough decimals for six digits of a typical value.
    """
    header = list(frame.columns)
    columns = plain_columns(frame, whole_seconds=output_format is Format.TABLE)
    if output_format is Format.JSON:
        _print_json(header, columns)
    elif output_format is Format.CSV:
        write_csv(sys.stdout, header, zip(*columns, strict=True))
    elif isinstance(decimals, Mapping):
        _print_aligned(header, columns, decimals)
    else:
        _print_aligned(header, columns, dict.fromkeys(header, decimals))


def _print_json(header: list[str], columns: list[list[object]]) -> None:
    """Print an array with one object a line."""
    rows = zip(*columns, strict=True)
    objects = (json.dumps(dict(zip(header, row, strict=True))) for row in rows)
    print("[" + ",\n ".join(objects) + "]")


def _print_aligned(
    header: list[str], columns: list[list[object]], decimals: Mapping[str, int | None]
) -> None:
    # The libraries are too slow for a large table. With four columns, this prints 100,000 rows in 0.6 s.
    # rich's Table takes 4.9 s for a tenth as many. DataFrame.to_string takes 2.0 s for them all, and it
    # aligns text to the right.
    aligned_columns = [
        _align_column(name, cells, decimals.get(name)) for name, cells in zip(header, columns, strict=True)
    ]
    rows = zip(*aligned_columns, strict=True)
    sys.stdout.writelines("  ".join(row).rstrip() + "\n" for row in rows)


def _align_column(name: str, cells: list[object], decimals: int | None) -> list[str]:
    """Return the heading and the cells at one width: to the right if any is a number, or else to the left."""
    magnitudes = [abs(cell) for cell in cells if isinstance(cell, int | float) and not isinstance(cell, bool)]
    decimals = decimals or _decimals_for(magnitudes)
    texts = [name, *(_format_cell(cell, decimals) for cell in cells)]
    width = max(map(len, texts))
    if magnitudes:
        return [text.rjust(width) for text in texts]
    return [text.ljust(width) for text in texts]


def _decimals_for(magnitudes: list[float]) -> int:
    """Return the decimals that suit the median of some absolute values. A median of 0 counts as 1."""
    median = sorted(magnitudes)[len(magnitudes) // 2] if magnitudes else 0
    scientific = f"{median or 1:e}"  # as 1.234500e+02
    exponent = int(scientific.partition("e")[2])
    decimals = _SIGNIFICANT_DIGITS - 1 - exponent
    return min(max(decimals, _MIN_DECIMALS), _MAX_DECIMALS)


def _format_cell(cell: object, decimals: int) -> str:
    if isinstance(cell, float):
        return f"{cell:z.{decimals}f}"  # z prints -0.0 as 0.0
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if cell is None:
        return ""
    return str(cell)
