"""Reads the sheets of xlsx, xls and ods workbooks as grids.

calamine, the library that parses them, runs in a child process, because a damaged or hostile workbook can
make it abort, and that must not end the daemon. This file is also the child's program. To let the child start
quickly, it imports only the standard library at the top.
"""

import io
import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from trendwatch.readers.grid import Grid

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

# Limits for the child, far above what the largest file that we accept should need.
_TIMEOUT_SECONDS = 600
_MAX_MEMORY_BYTES = 8 * 2**30

# The child's exit codes for which the workbook is not at fault: an error in Python, SIGKILL and SIGTERM.
_FAILURE_CODES = (1, -9, -15)

# A message quotes this many characters of the child's error.
_MAX_ERROR_LENGTH = 200

# Any more empty rows in a run would change nothing in how a sheet is read.
_MAX_EMPTY_ROWS = 100

_TOO_MANY_CELLS = "it spans too many cells"

# The Ctrl-C that stops the daemon must not reach the child and fail a good file. On Unix the child gets a
# session of its own for that, and on Windows, which alone has this flag, a process group.
_CREATION_FLAGS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


def read_sheets(data: bytes, wanted: str | None) -> dict[str, "Grid"]:
    """Return the visible sheets by name, and the ``wanted`` one even if it is hidden."""
    from dataclasses import replace

    import numpy as np

    from trendwatch._errors import InputError
    from trendwatch.readers.grid import Grid
    from trendwatch.readers.workbook_gaps import close_gaps

    workbook = close_gaps(data)
    reply = _run_child(workbook.data)
    if "error" in reply:
        raise InputError(f"the workbook is damaged, locked or too large: {reply['error']}")
    grids = {}
    for number, sheet in enumerate(reply["sheets"]):
        if sheet["is_visible"] or sheet["name"] == wanted:
            row_numbers = workbook.original_rows(number, np.array(sheet["row_numbers"], np.int64))
            grids[sheet["name"]] = replace(Grid.of(sheet["rows"]), line_numbers=row_numbers)
    return grids


def _run_child(data: bytes) -> dict[str, Any]:
    """Return what ``_parse_workbook`` makes of a workbook in a child process."""
    from trendwatch._errors import InputError, TrendwatchError
    from trendwatch.readers.limits import MAX_BYTES, MAX_CELLS

    # -P keeps this folder off the child's import path, where numbers.py would hide the standard module.
    command = [sys.executable, "-P", __file__, str(MAX_CELLS), str(MAX_BYTES)]
    try:
        child = subprocess.run(
            command,
            input=data,
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the workbook could not be read in {_TIMEOUT_SECONDS} seconds") from None
    if child.returncode in _FAILURE_CODES:
        reason = child.stderr.decode(errors="replace")[-_MAX_ERROR_LENGTH:]
        raise TrendwatchError(f"the workbook reader failed: {reason}")
    if child.returncode != 0:
        return {"error": _TOO_MANY_CELLS}  # calamine aborts when it cannot allocate a sheet
    reply: dict[str, Any] = json.loads(child.stdout)
    return reply


def cell_text(cell: object) -> str:
    """Write a typed value as text that reads back in one way only."""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        has_three_decimals = text[-4:-3] == "." and "e" not in text
        return text + "0" if has_three_decimals else text  # the point in 1.234 might separate thousands
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else str(cell)


# The rest runs in the child process.


def _main() -> None:
    """Read a workbook from standard input, and write its sheets to standard output as JSON."""
    _limit_resources()
    max_cells, max_characters = map(int, sys.argv[1:])
    reply = _parse_workbook(sys.stdin.buffer.read(), max_cells, max_characters)
    sys.stdout.write(json.dumps(reply))  # which is ASCII, and so the same in any encoding of the stream


def _limit_resources() -> None:
    """Limit this process' memory and forbid a core dump. This is done on Linux only."""
    if sys.platform == "linux":
        try:
            import resource
        except ImportError:
            return
        inherited, _ = resource.getrlimit(resource.RLIMIT_AS)
        is_unlimited = inherited < 0
        limit = _MAX_MEMORY_BYTES if is_unlimited else min(inherited, _MAX_MEMORY_BYTES)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _parse_workbook(data: bytes, max_cells: int, max_characters: int) -> dict[str, Any]:
    """Return the worksheets under the key "sheets", or the reason to refuse the workbook under "error"."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    cell_count = 0
    character_count = 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for metadata in book.sheets_metadata:
            if metadata.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(metadata.name)
            last_row, last_column = sheet.end or (0, 0)
            cell_count += (last_row + 1) * (last_column + 1)
            if cell_count > max_cells:
                return {"error": _TOO_MANY_CELLS}
            rows = []
            row_numbers = []
            for number, row in _without_long_gaps(sheet.to_python(skip_empty_area=False)):
                texts = list(map(cell_text, row))
                character_count += sum(map(len, texts))
                if character_count > max_characters:
                    return {"error": "it holds too much text"}
                rows.append(texts)
                row_numbers.append(number)
            is_visible = metadata.visible == SheetVisibleEnum.Visible
            sheets.append(
                {"name": metadata.name, "is_visible": is_visible, "rows": rows, "row_numbers": row_numbers}
            )
    except BaseException as error:  # a panic in Rust is no Exception
        return {"error": str(error)[:_MAX_ERROR_LENGTH] or type(error).__name__}
    return {"sheets": sheets}


def _without_long_gaps(rows: Iterable[list[Any]]) -> Iterator[tuple[int, list[Any]]]:
    """Yield each row with its number, but only the first few of a run of empty rows."""
    empty_count = 0
    for number, row in enumerate(rows, 1):
        is_empty = row.count("") == len(row)
        empty_count = empty_count + 1 if is_empty else 0
        if empty_count <= _MAX_EMPTY_ROWS:
            yield number, row


if __name__ == "__main__":
    _main()
