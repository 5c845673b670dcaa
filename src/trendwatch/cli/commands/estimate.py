"""``trendwatch estimate`` smooths the series of a file without storing them."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from trendwatch.cli.arguments import Format, FormatOption, as_usage_error
from trendwatch.cli.output import notify
from trendwatch.cli.reading import read_newest_vintage, with_reading_flags
from trendwatch.cli.settings import METHOD_NAMES, TURN_OPTIONS, with_setting_flags
from trendwatch.cli.tables import print_table


class Table(StrEnum):
    """The choices of ``--table``."""

    TREND = "trend"
    BANDS = "bands"
    INTERVALS = "intervals"
    FORECASTS = "forecasts"
    DIAGNOSTICS = "diagnostics"


@with_reading_flags()
@with_setting_flags(omit=TURN_OPTIONS)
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
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Print the trend of each series in a file, or its diagnostics.

    Uses no database and no configuration. A series that cannot be estimated gets a notice and no trend.
    """
    from trendwatch.analysis.estimate_file import estimate_file
    from trendwatch.engine.options import resolve_settings

    options["method"] = method
    with as_usage_error():
        resolve_settings(options)  # to refuse bad options before the file is read
    delivery, notices = read_newest_vintage(file, reading, options.get("periods_per_year"))
    for notice in notices:
        notify(notice)
    print_table(estimate_file(delivery, options, table, notify), output_format)
    if table is Table.BANDS:
        notify("the band shows noise alone: it ignores bias, and is no forecast of revisions")
