"""Shortens the long runs of empty rows and columns in an xlsx or ods workbook, before it is parsed.

calamine allocates every cell up to the last one in use. One note in cell Z1048576 would cost a gigabyte.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Ints

# A longer run of empty rows or columns is cut to this length.
_MAX_GAP = 100

# Sheets with more XML than this have so many cells in use that their gaps are not worth the search.
_MAX_XML_BYTES = 32 * 2**20

_XLSX_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml", re.IGNORECASE)
_XLSX_REFERENCE = re.compile(rb"""(?P<start>\sr=["'])(?P<column>[A-Z]{0,3})(?P<row>\d{1,7})(?=["'])""")
_XLSX_WITHOUT_REFERENCE = re.compile(rb"<(?:\w+:)?(?:row|c)\b(?![^<>]*\sr=)")

_ODS_CONTENT = "content.xml"
_ODS_SHEET_OR_ROW = re.compile(
    rb"<table:table[\s>]|<table:table-row(?![\w-])(?P<attributes>[^<>]*)>"
    rb"(?P<empty_cells>(?:\s*<table:table-cell\b(?![^<>]*value)[^<>]*/>)*+\s*</table:table-row>)?"
)
_ODS_ROW_COUNT = re.compile(rb'(?<=number-rows-repeated=")\d{1,9}(?=")')


class Cut(NamedTuple):
    """Some empty rows that were taken out."""

    next_row: int  # the new number of the row after them
    size: int


class CompactWorkbook(NamedTuple):
    """A workbook without long gaps, and what it takes to give its rows their numbers back."""

    data: bytes
    common_cuts: Sequence[Cut] = ()  # of every sheet
    cuts_by_sheet: Sequence[Sequence[Cut]] = ()

    def original_rows(self, sheet: int, rows: Ints) -> Ints:
        """Return the numbers that some rows of a sheet have in the file. ``sheet`` counts from 0."""
        cuts = self.cuts_by_sheet[sheet] if sheet < len(self.cuts_by_sheet) else self.common_cuts
        totals = np.cumsum([0, *(cut.size for cut in cuts)])
        return np.asarray(rows + totals[np.searchsorted([cut.next_row for cut in cuts], rows, side="right")])


def close_gaps(data: bytes) -> CompactWorkbook:
    """Shorten a workbook's gaps. An xls file, or a damaged one, is left for the parser as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_XML_BYTES:
                return CompactWorkbook(data)
            parts = {member.filename: _read_part(archive, member) for member in archive.infolist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return CompactWorkbook(data)
    compact = _close_ods_gaps(parts) if _ODS_CONTENT in parts else _close_xlsx_gaps(parts)
    return compact or CompactWorkbook(data)


def _read_part(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Read no more than the size that the archive states. Workbooks use no other kinds of compression."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as part:
        return part.read(member.file_size)


def _close_xlsx_gaps(parts: Mapping[str, bytes]) -> CompactWorkbook | None:
    """Renumber the rows and columns that any sheet uses, in the same way in all sheets."""
    sheets = {name: xml for name, xml in parts.items() if _XLSX_SHEET.fullmatch(name)}
    references = [reference for xml in sheets.values() for reference in _XLSX_REFERENCE.findall(xml)]
    rows = _renumber(map(int, {row for _, _, row in references}))
    columns = _renumber(map(_column_number, {column for _, column, _ in references}))
    has_gap = any(old != new for numbers in (rows, columns) for old, new in numbers.items())
    # A row or cell without a reference follows the one before it, and may so reach into what seems a gap.
    if not has_gap or any(map(_XLSX_WITHOUT_REFERENCE.search, sheets.values())):
        return None

    def rewrite(reference: re.Match[bytes]) -> bytes:
        column = _column_letters(columns[_column_number(reference["column"])])
        return b"%s%s%d" % (reference["start"], column, rows[int(reference["row"])])

    rewritten = {name: _XLSX_REFERENCE.sub(rewrite, xml) for name, xml in sheets.items()}
    cuts = [
        Cut(rows[row], size=(row - previous) - (rows[row] - rows[previous]))
        for previous, row in pairwise(rows)
        if row - previous > _MAX_GAP + 1
    ]
    return CompactWorkbook(_to_zip({**parts, **rewritten}), common_cuts=cuts)


def _renumber(used: Iterable[int]) -> dict[int, int]:
    """Return the new number of each row or column in use, in order, after a 0 that stands for none."""
    numbers = {0: 0}
    for previous, number in pairwise(sorted({0, *used})):
        numbers[number] = numbers[previous] + min(number - previous, _MAX_GAP + 1)
    return numbers


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    letters = b""
    while number:
        number, remainder = divmod(number - 1, 26)
        letters = bytes([ord("A") + remainder]) + letters
    return letters


def _close_ods_gaps(parts: Mapping[str, bytes]) -> CompactWorkbook | None:
    """Lower the number of times that an empty row is repeated.

    Empty cells before a value stay, since each row would otherwise move its values by another distance.
    """
    cuts_by_sheet: list[list[Cut]] = []
    row_count = 0

    def rewrite(element: re.Match[bytes]) -> bytes:
        nonlocal row_count
        if element["attributes"] is None:
            cuts_by_sheet.append([])
            row_count = 0
            return element[0]
        stated = _ODS_ROW_COUNT.search(element["attributes"])
        count = int(stated[0]) if stated else 1
        is_empty = element["empty_cells"] or element["attributes"].endswith(b"/")
        if not (is_empty and count > _MAX_GAP and cuts_by_sheet):
            row_count += count
            return element[0]
        row_count += _MAX_GAP
        cuts_by_sheet[-1].append(Cut(row_count + 1, count - _MAX_GAP))
        return _ODS_ROW_COUNT.sub(b"%d" % _MAX_GAP, element[0], count=1)

    content = _ODS_SHEET_OR_ROW.sub(rewrite, parts[_ODS_CONTENT])
    if not any(cuts_by_sheet):
        return None
    return CompactWorkbook(_to_zip({**parts, _ODS_CONTENT: content}), cuts_by_sheet=cuts_by_sheet)


def _to_zip(parts: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()
