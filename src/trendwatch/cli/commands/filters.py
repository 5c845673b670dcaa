"""``trendwatch filters`` shows the weights and the quality of a fixed method's filters."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from trendwatch.cli.arguments import Format, FormatOption, PlotOption, as_usage_error
from trendwatch.cli.settings import DATED_OPTIONS, TURN_OPTIONS, with_setting_flags
from trendwatch.cli.tables import print_table

if TYPE_CHECKING:
    import pandas as pd

    from trendwatch._arrays import Floats


class Table(StrEnum):
    """The choices of ``--table``."""

    WEIGHTS = "weights"
    CRITERIA = "criteria"
    RESPONSE = "response"


@with_setting_flags(omit=(*TURN_OPTIONS, *DATED_OPTIONS, "transform", "lengths", "detect_shocks"))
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
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Print the weights and quality criteria of a fixed method, and plot its gain and phase shift.

    The filter q serves a period that has q later ones; the last is symmetric. The criteria are the biases
    b_c, b_l and b_q, fidelity F, smoothness S and timeliness T, and the four parts of the mean squared
    revision of a random walk: A_w, S_w, T_w and R_w.
    """
    from trendwatch.engine.filter_api import criteria, filter_options, response, weights
    from trendwatch.reports.plots import plot_filters

    with as_usage_error():
        # Some options only say how the filters are judged, and ``criteria`` alone takes those.
        design_options = filter_options(method, options)
        criteria_table = criteria(method, **options)
        response_table = response(method, **design_options)
    weights_table = _tabulate_weights(weights(method, **design_options))

    if plot:
        title = ", ".join([method, *(f"{name} {value}" for name, value in options.items())])
        yearly_frequency = 2 * math.pi / options.get("periods_per_year", 12)
        plot_filters(plot, title, weights_table, response_table, options.get("passband", yearly_frequency))

    if output_format is Format.TABLE:
        weights_table = _column_for_each_filter(weights_table)
    frames = {Table.WEIGHTS: weights_table, Table.CRITERIA: criteria_table, Table.RESPONSE: response_table}
    print_table(frames[table or Table.WEIGHTS], output_format, decimals=5)
    if output_format is Format.TABLE and not table:
        print()
        print_table(criteria_table, output_format, decimals=4)


def _tabulate_weights(weights_by_q: Sequence["Floats"]) -> "pd.DataFrame":
    """Return a row for each weight, with its offset from the period whose trend is estimated."""
    import pandas as pd

    rows = []
    for q, weights in enumerate(weights_by_q):
        # The last weight of filter q is that of the qth later period.
        first_offset = q + 1 - len(weights)
        for offset, weight in enumerate(weights, start=first_offset):
            rows.append((q, offset, weight))
    return pd.DataFrame(rows, columns=["q", "offset", "weight"])


def _column_for_each_filter(weights_table: "pd.DataFrame") -> "pd.DataFrame":
    by_offset = weights_table.pivot(index="offset", columns="q")["weight"]
    return by_offset.add_prefix("q=").reset_index()
