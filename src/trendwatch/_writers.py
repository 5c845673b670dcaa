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

# A spreadsheet runs text that starts with one of these signs, unless an apostrophe comes first.
# The readers take one apostrophe off again, so text that already has some before the sign gets one more.
_FORMULA_START = re.compile(r"'*[=+@-]")

# Excel's limits for one sheet.
_EXCEL_MAX_ROWS = 2**20
_EXCEL_MAX_COLUMNS = 2**14


def plain_columns(frame: "pd.DataFrame", *, whole_seconds: bool = False) -> list[list[object]]:
    """Return each column as a list of JSON's types.

    Periods and times become text. Missing and infinite values become None.
    """
    import pandas as pd

    def to_plain(cell: object) -> object:
        if isinstance(cell, pd.Period):
            return label_of(cell)
        if isinstance(cell, datetime):
            return iso(cell.replace(microsecond=0) if whole_seconds else cell)
        if isinstance(cell, float) and math.isinf(cell):
            return None
        return cell

    columns = []
    for _, column in frame.items():
        # Each distinct value is converted once. A missing value has the code -1, which picks the None.
        codes, distinct = pd.factorize(column)
        plain_values = [*map(to_plain, distinct.tolist()), None]
        columns.append([plain_values[code] for code in codes.tolist()])
    return columns


def write_csv(stream: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Write a table as CSV, with an apostrophe before any text that a spreadsheet would run."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows(map(_escape_formulas, chain([header], rows)))


def _escape_formulas(row: Sequence[object]) -> list[object]:
    return [f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell for cell in row]


def csv_bytes(header: Sequence[str], rows: Rows) -> bytes:
    """Return a table as a CSV file in UTF-8."""
    stream = io.StringIO()
    write_csv(stream, header, rows)
    return stream.getvalue().encode()


def xlsx_bytes(header: Sequence[str], rows: Rows) -> bytes:
    """Return a table as a workbook of one sheet. Floats become numbers, and all other values become text."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("data")
        sheet.freeze_panes(row=1, col=0)
        for row_number, row in enumerate(chain([header], rows)):
            if row_number == _EXCEL_MAX_ROWS or len(row) > _EXCEL_MAX_COLUMNS:
                raise InputError(
                    f"a sheet holds {_EXCEL_MAX_ROWS:,} rows and {_EXCEL_MAX_COLUMNS:,} columns; "
                    "write CSV instead"
                )
            for column_number, cell in enumerate(row):
                if isinstance(cell, float):
                    sheet.write_number(row_number, column_number, _ExactFloat(cell))
                elif cell is not None:
                    sheet.write_string(row_number, column_number, str(cell))
    return stream.getvalue()


class _ExactFloat(float):
    """A float that is written with all its digits. XlsxWriter would keep 16, and a float needs up to 17."""

    def __format__(self, _spec: str) -> str:
        return repr(float(self))
