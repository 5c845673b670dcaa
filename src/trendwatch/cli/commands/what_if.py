"""``trendwatch what-if`` shows what the next value would do to a stored series."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, cast

import typer

from trendwatch._periods import label_of
from trendwatch.cli.arguments import (
    AsOfOption,
    ConfigOption,
    DatabaseOption,
    Format,
    FormatOption,
    PreviewOption,
    SeriesArgument,
    parse_as_of,
)
from trendwatch.cli.output import notify
from trendwatch.cli.store import open_store
from trendwatch.cli.tables import choose_tables, print_table

if TYPE_CHECKING:
    import pandas as pd


class Table(StrEnum):
    """The choices of ``--table``. Each is an attribute of ``WhatIf``."""

    TRENDS = "trends"
    THRESHOLDS = "thresholds"


def what_if(
    name: SeriesArgument,
    value: Annotated[float | None, typer.Option(metavar="X", help="Also try this as the next value.")] = None,
    as_of: AsOfOption = None,
    table: Annotated[
        Table | None, typer.Option(help="Only this table. csv and json default to trends.")
    ] = None,
    output_format: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Show what the next value would do to a trend and its turns.

    trends has the trend if it comes in low or high: the last value, less or plus the mean size of a change.
    thresholds has the next values at which a turn would be flagged or withdrawn; an empty end is open.
    """
    from trendwatch.analysis.what_if import what_if_stored
    from trendwatch.storage.store import read_triangle

    with open_store(config_path, db, preview) as (store, config):
        triangle = read_triangle(store, name)
        time = parse_as_of(as_of, config, name)
        result = what_if_stored(triangle.until(time), value)

    scenarios = [f"{next_value:.7g} ({scenario})" for scenario, next_value in result.values.items()]
    period = cast("pd.Period", result.period)  # A stored series always has dates.
    notify(f"{label_of(period)} is taken as {', '.join(scenarios)}")
    table_names = choose_tables(table, [Table.TRENDS, Table.THRESHOLDS], output_format)
    for position, table_name in enumerate(table_names):
        if position > 0:
            print()
        print_table(getattr(result, table_name), output_format)
