"""Reads xlsx, xls and ods workbooks.

calamine runs in a process of its own, because a damaged or hostile workbook can make it abort, and that
must not end the daemon. This file is also that process' program, so it imports little at the top.
"""

import io
import json
import subprocess
import sys
from datetime import date, datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from trendwatch.readers.grid import Grid

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

_SECONDS, _MEMORY = 600, 8 * 2**30


def read_sheets(data: bytes, wanted: str | None) -> dict[str, "Grid"]:
    """The visible sheets, and the one that is wanted."""
    from trendwatch._errors import InputError, TrendwatchError
    from trendwatch.readers.grid import Grid
    from trendwatch.readers.limits import MAX_BYTES, MAX_CELLS

    command = [sys.executable, "-P", __file__, str(MAX_CELLS), str(MAX_BYTES)]
    try:
        # In a session of its own, so that the Ctrl-C which stops the daemon does not fail a good file.
        child = subprocess.run(
            command, input=data, capture_output=True, timeout=_SECONDS, start_new_session=True
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the workbook could not be read in {_SECONDS} seconds") from None
    if child.returncode in (1, -9, -15):
        raise TrendwatchError(f"the workbook reader failed: {child.stderr.decode(errors='replace')[-200:]}")
    found = json.loads(child.stdout) if child.returncode == 0 else "it spans too many cells"
    if isinstance(found, str):
        raise InputError(f"the workbook is damaged, locked or too large: {found}")
    return {name: Grid.of(rows) for name, is_visible, rows in found if is_visible or name == wanted}


def cell_text(cell: object) -> str:
    """A typed value as text that reads back in one way only."""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 might be thousands
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    return cell.isoformat() if isinstance(cell, date) else "" if cell is None else str(cell)


def _read(data: bytes, max_cells: int, max_bytes: int) -> list[object] | str:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    found: list[object] = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for each in book.sheets_metadata:
            if each.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(each.name)
            height, width = sheet.end or (0, 0)
            if (max_cells := max_cells - (height + 1) * (width + 1)) < 0:
                return "it spans too many cells"
            rows = []
            for row in sheet.to_python(skip_empty_area=False):
                rows.append(list(map(cell_text, row)))
                if (max_bytes := max_bytes - sum(map(len, rows[-1]))) < 0:
                    return "it holds too much text"
            found.append((each.name, each.visible == SheetVisibleEnum.Visible, rows))
    except BaseException as error:  # a panic in Rust is no Exception
        return str(error)[:200] or type(error).__name__
    return found


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY if limit < 0 else min(limit, _MEMORY),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.write(json.dumps(_read(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))))
