"""Reads FRED's observations, or any JSON list of flat records, as a table."""

from dataclasses import replace
from typing import Any

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Grid
from trendwatch.readers.limits import check_cells
from trendwatch.readers.names import UNNAMED
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.tables import read_grid
from trendwatch.readers.workbook import cell_text


def read(document: Any, options: ReadOptions) -> Cells | None:
    """Read parsed JSON, or return None if it is not of this kind."""
    is_fred = isinstance(document, dict)
    records = document.get("observations") if is_fred else document
    if not isinstance(records, list):
        return None
    if is_fred and document.get("count", 0) > len(records):
        raise InputError(
            f"this is one page of {len(records):,} from FRED's {document['count']:,} observations; "
            "a source of type fred fetches them all"
        )
    if not records:
        return empty_cells("JSON", "there are no observations")

    cells = read_grid(_to_grid(records), options)
    if is_fred and cells.names == ["value"]:
        return replace(cells, names=[UNNAMED])  # FRED's answer does not name its series
    return cells


def _to_grid(records: list[Any]) -> Grid:
    """Return a grid with a column for each key. The header is row 0, so that the first record is row 1."""
    header = list(dict.fromkeys(key for record in records for key in record))
    check_cells(len(header) * len(records))
    rows = [[cell_text(record.get(key)) for key in header] for record in records]
    return Grid.of([header, *rows], first_line=0)
