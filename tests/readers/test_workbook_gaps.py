"""A note far from a workbook's table costs nothing, and changes nothing."""

import io
import zipfile

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import trendwatch as tw
from tests.readers.conftest import triples
from trendwatch.readers.workbook import read_sheets
from trendwatch.readers.workbook_gaps import close_gaps

TABLE = [["period", "a"], ["2020-01", 1.5], ["2020-02", 2.5]]


def xlsx(*notes, corner="A1"):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("s")
        top, left = xlsxwriter.utility.xl_cell_to_rowcol(corner)
        for number, row in enumerate(TABLE):
            sheet.write_row(top + number, left, row)
        for cell, text in notes:
            sheet.write(cell, text)
    return buffer.getvalue()


def ods(empty_rows):
    def row(*texts):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, texts))}</table:table-row>"

    gap = f'<table:table-row table:number-rows-repeated="{empty_rows}"><table:table-cell/></table:table-row>'
    rows = "".join(row(*cells) for cells in TABLE) + gap + row(*[""] * 25, "note")
    body = f'<office:spreadsheet><table:table table:name="s">{rows}</table:table></office:spreadsheet>'
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:document-content>{body}</office:document-content>")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("data", "last_row"),
    [
        (xlsx(("Z1048576", "note")), 1048576),
        (xlsx(("XFD1048576", "note"), ("C5000", "another")), 1048576),
        (xlsx(corner="C70000"), 70002),
        (ods(1048572), 1048576),
    ],
    ids=["far below", "far corner", "far table", "ods"],
)
def test_the_parser_gets_only_the_cells_in_use(read, data, last_row):
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(close_gaps(data).data)).get_sheet_by_index(0)
    assert max(sheet.end) < 250
    grid = read_sheets(data, None)["s"]
    assert grid.place(len(grid) - 1) == f"row {last_row}"
    assert triples(read(data)) == [("a", "2020-01", 1.5), ("a", "2020-02", 2.5)]


def test_a_bad_cell_after_a_gap_is_named_by_its_own_row(read):
    with pytest.raises(tw.InputError, match="row 9000"):
        read(xlsx(("A9000", "2020-03"), ("B9000", "1x2")))


def test_a_workbook_without_long_gaps_is_not_rewritten():
    data = xlsx(("F90", "note"))
    assert close_gaps(data).data is data
