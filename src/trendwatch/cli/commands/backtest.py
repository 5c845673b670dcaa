"""The commands that compare methods."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption, PlotOption, misuse
from trendwatch.cli.commands.show import opened
from trendwatch.cli.output import notify, print_table, progress_bar
from trendwatch.cli.reading import newest_of, with_reading
from trendwatch.cli.settings import METHOD_NAMES, parse, with_settings

_USUAL_METHODS = ["lc", "lc-local", "ql", "ql-local", "adaptive"]
_MOST_NOTICES = 10

SeedOption = Annotated[
    int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="The simulator's seed; 100 is the paper's.")
]


class Table(StrEnum):
    SUMMARY = "summary"
    REVISIONS = "revisions"
    SERIES = "series"
    TURNS = "turns"
    ALERTS = "alerts"
    CALIBRATION = "calibration"


class Variability(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"
    ALL = "all"


@with_reading()
@with_settings()
def backtest(
    reading: dict[str, Any],
    options: dict[str, Any],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Files to replay, a period at a time.")
    ] = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use the real vintages of a stored dataset instead.")
    ] = None,
    simulate: Annotated[
        Variability | None, typer.Option(help="Use the 2024 paper's series of this variability instead.")
    ] = None,
    seed: SeedOption = 100,
    series: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Only these series, as ipi_c*. May be repeated."),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "--methods",
            metavar="NAME,...",
            help=f"{METHOD_NAMES}; lc-hindsight and ql-hindsight know the true slope and curvature. Each may "
            "carry options of its own, as lc:timeliness=100:ic=1. "
            f"Default: {','.join(_USUAL_METHODS)}.",
        ),
    ] = None,
    since: Annotated[
        int | None,
        typer.Option(
            "--from",
            metavar="N",
            min=1,
            help="Start at the Nth observation. Default: 73, or 25 for quarters.",
        ),
    ] = None,
    leave_out: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            help="Do not score the last N periods. Default: 16, or 6 for quarters; for a stored dataset, "
            "those whose turns cannot yet be confirmed.",
        ),
    ] = None,
    min_probability: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            min=0,
            max=1,
            help="Alert when a turn, shown or expected, first reaches this probability. A method may carry "
            "its own, as adaptive:min_probability=0.9.",
        ),
    ] = None,
    table: Annotated[
        Table | None, typer.Option(help="Only this table. csv and json default to summary.")
    ] = None,
    plot: PlotOption = None,
    style: FormatOption = Format.TABLE,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Compare methods by their revisions, delays, and false and missed turns.

    Each method is judged against its own final trend. revision_ratio is the size of the first estimate's
    revision over that of Musgrave's filter. An alert is the first sign of a turn, and is false if the final
    trend has none within 2 periods. Delays are in periods; false_alerts, missed and ripples are shares, and
    so is coverage, that of the 80% revision intervals. Settings given as flags go to every method that takes
    them.
    """
    from trendwatch.analysis.backtest import runner, samples
    from trendwatch.analysis.backtest.plan import BacktestPlan
    from trendwatch.analysis.backtest.tables import Tables
    from trendwatch.engine.options import check
    from trendwatch.reports.plots import plot_backtest

    if bool(files) + bool(dataset) + bool(simulate) != 1:
        raise typer.BadParameter("give files, --dataset or --simulate: one of the three")
    with misuse():
        planned = BacktestPlan(
            methods=_methods(method or _USUAL_METHODS),
            shared_options=check(options),
            first_observation=since,
            leave_out=leave_out,
            min_probability=min_probability,
        )
    found: list[samples.Sample] = []
    notices: list[str] = []
    for file in files or ():
        delivery, own = newest_of(file, reading, options)
        found += samples.from_file(delivery, options.get("periods_per_year"), series or (), found)
        notices += own
        if delivery.in_logs and "transform" not in options:
            notices.append(f"{file}: series with a transform code of 4 to 6 are smoothed in logs")
    if dataset:
        with opened(config, db) as (store, _):
            found += samples.from_store(store, dataset, series or ())
    if simulate:
        found += samples.from_simulator(simulate, seed, series or ())
    if not found:
        raise TrendwatchError(f"no series matches {', '.join(series)}" if series else "there is no series")

    with progress_bar("Backtesting") as progress:
        scores = runner.run_backtest(planned, found, progress)
    notices += scores.notices
    for notice in notices[:_MOST_NOTICES]:
        notify(notice)
    if len(notices) > _MOST_NOTICES:
        notify(f"and {len(notices) - _MOST_NOTICES} more like these")
    if not scores.revisions:
        raise TrendwatchError("no series could be scored")
    tables = Tables(scores)
    if plot:
        plot_backtest(
            plot, dataset or ", ".join(file.name for file in files or ()) or "Simulated series", tables
        )
    for number, name in enumerate([table] if table else list(Table)[: 2 if style is Format.TABLE else 1]):
        frame = getattr(tables, name)
        if style is Format.TABLE and frame["periods_per_year"].nunique() < 2:
            frame = frame.drop(columns="periods_per_year")
        print(end="\n" * number)
        print_table(frame, style, decimals=4 if name is Table.REVISIONS else 3)


def _methods(texts: list[str]) -> dict[str, dict[str, Any]]:
    """``lc,ql:ic=1`` is two methods, one with an option. A comma before a digit goes on with a list."""
    methods = {}
    for label in re.split(r",\s*(?!\d)", ",".join(texts)):
        name, *pairs = label.split(":")
        if not all("=" in pair for pair in pairs):
            hint = f"write a method's options as lc:ic=1:timeliness=100, not {label!r}"
            raise typer.BadParameter(hint, param_hint="--method")
        options = {key.replace("-", "_"): value for key, _, value in (pair.partition("=") for pair in pairs)}
        methods[label] = {key: parse(key, value) for key, value in options.items()} | {"method": name}
    return methods


def simulate(seed: SeedOption = 100, style: FormatOption = Format.TABLE) -> None:
    """Print the nine simulated series of the 2024 paper.

    Each is a six-year cycle, a random walk and noise, of high, medium or low variability.
    """
    import pandas as pd

    from trendwatch.engine.evaluation import simulation

    periods = [simulation.TIMELINE.name(position) for position in range(simulation.TIMELINE.size)]
    print_table(pd.DataFrame({"period": periods, **simulation.simulate(seed)}), style)
