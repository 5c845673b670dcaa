"""Finds the table in a sheet of cells, by general rules, and reads it."""

from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.grid import Grid
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.tables import jdemetra_list, period_axis, periods_across, periods_down, sdmx_csv


def read_grid(grid: Grid, options: ReadOptions) -> Cells:
    if grid.is_blank.all():
        raise NoTableError("the file is empty" if grid.separator else "the sheet is empty")
    if cells := sdmx_csv.read(grid, options) or jdemetra_list.read(grid, options):
        return cells
    column = period_axis.period_column(grid)
    row = None if column and column.is_sure else period_axis.period_row(grid)
    if row:
        return periods_across.read(grid, row, options)
    return periods_down.read(grid, column, options) if column else period_axis.explain_absence(grid)
