"""Writes rows as CSV or xlsx, so that they read back the same and no text becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain
from typing import TYPE_CHECKING, TextIO

from trendwatch._errors import InputError
from trendwatch._periods import label_of
from trendwatch._times import iso

if TYPE_CHECKING:
    import pandas as pd

Rows = Iterable[Sequence[object]]

# The readers take the apostrophe off again.
_FORMULA = re.compile(r"'*[=+@-]")
_EXCEL_ROWS, _EXCEL_COLUMNS = 2**20, 2**14


def plain_columns(frame: "pd.DataFrame", *, whole_seconds: bool = False) -> list[list[object]]:
    """The cells as JSON's types: periods and times as text, and None for what is missing."""
    import pandas as pd

    def plain(cell: object) -> object:
        if isinstance(cell, pd.Period):
            return label_of(cell)
        if isinstance(cell, datetime):
            return iso(cell.replace(microsecond=0) if whole_seconds else cell)
        return None if isinstance(cell, float) and math.isinf(cell) else cell

    columns = []
    for _, column in frame.items():
        codes, distinct = pd.factorize(column)
        cells = [*map(plain, distinct.tolist()), None]
        columns.append([cells[code] for code in codes.tolist()])
    return columns


def write_csv(stream: TextIO, header: Sequence[str], rows: Rows) -> None:
    csv.writer(stream, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in chain([header], rows)
    )


def csv_bytes(header: Sequence[str], rows: Rows) -> bytes:
    stream = io.StringIO()
    write_csv(stream, header, rows)
    return stream.getvalue().encode()


class _Exact(float):
    """XlsxWriter would keep 16 digits, and a float needs up to 17."""

    def __format__(self, _spec: str) -> str:
        return repr(float(self))


def xlsx_bytes(header: Sequence[str], rows: Rows) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("data")
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(chain([header], rows)):
            if number == _EXCEL_ROWS or len(row) > _EXCEL_COLUMNS:
                raise InputError(
                    f"a sheet holds {_EXCEL_ROWS:,} rows and {_EXCEL_COLUMNS:,} columns; write CSV instead"
                )
            for column, cell in enumerate(row):
                if isinstance(cell, float):
                    sheet.write_number(number, column, _Exact(cell))
                elif cell is not None:
                    sheet.write_string(number, column, str(cell))
    return stream.getvalue()
