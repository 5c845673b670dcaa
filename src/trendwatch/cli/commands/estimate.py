"""The command that smooths a file without storing it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from trendwatch.cli.arguments import Format, FormatOption, misuse
from trendwatch.cli.output import notify, print_table
from trendwatch.cli.reading import newest_of, with_reading
from trendwatch.cli.settings import METHOD_NAMES, TURNS, with_settings


class Table(StrEnum):
    TREND = "trend"
    BANDS = "bands"
    INTERVALS = "intervals"
    FORECASTS = "forecasts"
    DIAGNOSTICS = "diagnostics"


@with_reading()
@with_settings(omit=TURNS)
def estimate(
    reading: dict[str, Any],
    options: dict[str, Any],
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table, workbook, SDMX or JSON file. Of a history, the last vintage is used.",
        ),
    ],
    method: Annotated[str, typer.Option(metavar="NAME", help=f"{METHOD_NAMES}.")] = "lc-local",
    table: Annotated[
        Table,
        typer.Option(
            help="The trend; the same with its 95% band, or with its 80% revision intervals; "
            "the forecasts that the end filters imply; or each "
            "series' length, I/C ratio, months for cyclical dominance and scores."
        ),
    ] = Table.TREND,
    style: FormatOption = Format.TABLE,
) -> None:
    """Print the trend of each series in a file, or its diagnostics.

    Uses no database and no configuration. A series that cannot be estimated gets a notice and no trend.
    """
    from trendwatch.analysis.estimate_file import estimate_file
    from trendwatch.engine.options import resolve

    options["method"] = method
    with misuse():
        resolve(options)
    delivery, notices = newest_of(file, reading, options)
    for notice in notices:
        notify(notice)
    print_table(estimate_file(delivery, options, table, notify), style)
    if table is Table.BANDS:
        notify("the band shows noise alone: it ignores bias, and is no forecast of revisions")
