"""``trendwatch export`` writes stored series to a file."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Measure, PreviewOption, parse_as_of
from trendwatch.cli.store import open_store


class FileFormat(StrEnum):
    """The choices of ``--format``."""

    CSV = "csv"
    XLSX = "xlsx"
    SDMX_CSV = "sdmx-csv"


def export(
    name: Annotated[str, typer.Argument(metavar="DATASET[/SERIES]", help="A dataset, or one of its series.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Where to write. Default: standard output."),
    ] = None,
    file_format: Annotated[
        FileFormat | None,
        typer.Option("--format", help="Default: xlsx for a FILE that ends so, and otherwise csv."),
    ] = None,
    as_of: Annotated[str | None, typer.Option(metavar="TIME", help="Write what was known then.")] = None,
    triangle: Annotated[
        bool, typer.Option("--triangle", help="Write every vintage, as a revision triangle.")
    ] = False,
    measure: Annotated[
        Measure | None,
        typer.Option(help="What the values are. Default: observations, in a plain table beside their trend."),
    ] = None,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write stored series, or their revision triangle, to a file.

    Every digit is kept, and `trendwatch ingest` reads the file back.
    """
    from trendwatch.reports import export

    is_workbook = output is not None and output.suffix.lower() == ".xlsx"
    if file_format is None:
        file_format = FileFormat.XLSX if is_workbook else FileFormat.CSV
    if is_workbook != (file_format is FileFormat.XLSX):
        raise typer.BadParameter("the format xlsx goes with an --output that ends in .xlsx")

    with open_store(config_path, db, preview) as (store, config):
        time = parse_as_of(as_of, config, name)
        data = export.export(store, name, time, measure, triangle, file_format)
    if output:
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
