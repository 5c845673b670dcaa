"""The command that shows a method's filters."""

import math
from enum import StrEnum
from typing import Annotated, Any

import typer

from trendwatch.cli.arguments import Format, FormatOption, PlotOption, misuse
from trendwatch.cli.output import print_table
from trendwatch.cli.settings import DATED, TURNS, with_settings


class Table(StrEnum):
    WEIGHTS = "weights"
    CRITERIA = "criteria"
    RESPONSE = "response"


@with_settings(omit=(*TURNS, *DATED, "transform", "lengths"))
def filters(
    options: dict[str, Any],
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="lc, ql, cq, cc, daf, cn, fst, rkhs, ats, cascade or cascade-alf."),
    ] = "lc",
    table: Annotated[
        Table | None,
        typer.Option(
            help="Only this table; response has gain and phase shift. csv and json default to weights."
        ),
    ] = None,
    plot: PlotOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Print the weights and quality criteria of a fixed method, and plot its gain and phase shift.

    The filter q serves a period that has q later ones; the last is symmetric. The criteria are the biases
    b_c, b_l and b_q, fidelity F, smoothness S and timeliness T, and the four parts of the mean squared
    revision of a random walk: A_w, S_w, T_w and R_w.
    """
    import pandas as pd

    from trendwatch.engine.filter_api import criteria, response, shaping, weights
    from trendwatch.reports.plots import plot_filters

    with misuse():
        own = shaping(method, options)
        tables = {Table.CRITERIA: criteria(method, **options), Table.RESPONSE: response(method, **own)}
    rows = [(q, q + 1 - len(v) + i, w) for q, v in enumerate(weights(method, **own)) for i, w in enumerate(v)]
    tables[Table.WEIGHTS] = long = pd.DataFrame(rows, columns=["q", "offset", "weight"])
    if plot:
        title = ", ".join([method, *(f"{name} {value}" for name, value in options.items())])
        passband = options.get("passband", 2 * math.pi / options.get("periods_per_year", 12))
        plot_filters(plot, title, long, tables[Table.RESPONSE], passband)
    if style is Format.TABLE:
        tables[Table.WEIGHTS] = (
            long.pivot(index="offset", columns="q")["weight"].add_prefix("q=").reset_index()
        )
    print_table(tables[table or Table.WEIGHTS], style, decimals=5)
    if style is Format.TABLE and not table:
        print()
        print_table(tables[Table.CRITERIA], style, decimals=4)
