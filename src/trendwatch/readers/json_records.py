"""Reads FRED's observations, or any list of flat records, as a table."""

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
    header = list(dict.fromkeys(name for record in records for name in record))
    check_cells(len(header) * len(records))
    cells = read_grid(
        Grid.of([header, *([cell_text(each.get(name)) for name in header] for each in records)], 0), options
    )
    return replace(cells, names=[UNNAMED]) if is_fred and cells.names == ["value"] else cells
