"""Commands that analyse and picture what is stored."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from trendwatch._periods import label_of
from trendwatch.cli.arguments import (
    ConfigOption,
    DatabaseOption,
    Format,
    FormatOption,
    PreviewOption,
    check_plot,
)
from trendwatch.cli.commands.show import Measure, NameArgument, given_time, opened
from trendwatch.cli.output import notify, print_table


class RevisionTable(StrEnum):
    CHANGES = "changes"
    SPLIT = "split"
    STATISTICS = "statistics"


class WhatIfTable(StrEnum):
    TRENDS = "trends"
    THRESHOLDS = "thresholds"


SeriesArgument = Annotated[
    str, typer.Argument(metavar="DATASET/SERIES", help="The series, as in ipi/ipi_cz.")
]
AsOfOption = Annotated[str | None, typer.Option(metavar="TIME", help="From what was known then.")]


def revisions(
    name: NameArgument = None,
    table: Annotated[
        RevisionTable,
        typer.Option(
            help="changes lists the revised values. split divides the trend's revisions among new periods, "
            "revised history and changed settings. statistics measures and tests revisions by horizon."
        ),
    ] = RevisionTable.CHANGES,
    measure: Annotated[
        Measure | None, typer.Option(help="Only revisions of the data, or of the trend.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only releases from this time on.")
    ] = None,
    horizon: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N", min=1, help="For statistics: N periods after the first estimate. May be repeated."
        ),
    ] = None,
    growth: Annotated[
        bool, typer.Option("--growth", help="For statistics: of percent changes, not of levels.")
    ] = False,
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the values that each release changed, or analyse them.

    An empty new_value means that the value was withdrawn.
    """
    is_statistics = table is RevisionTable.STATISTICS
    if (since and is_statistics) or ((horizon or growth) and not is_statistics):
        raise typer.BadParameter(
            "--horizon and --growth go with --table statistics, and --since with the others"
        )
    if table is RevisionTable.SPLIT and measure is Measure.OBSERVATION:
        raise typer.BadParameter("only the trend's revisions are split", param_hint="--measure")
    with opened(config, db, preview) as (store, loaded):
        start = given_time(since, loaded, "--since")
        if table is RevisionTable.CHANGES:
            frame = store.revisions(name, since=start)
        else:
            from trendwatch.analysis.revision_causes import split_revisions
            from trendwatch.analysis.revision_statistics import revision_statistics

            frame = (
                revision_statistics(store, name, horizons=horizon, growth=growth)
                if is_statistics
                else split_revisions(store, name, since=start)
            )
    frame = frame[frame["measure"] == measure] if measure and "measure" in frame else frame
    print_table(frame.drop(columns="release_id", errors="ignore"), style, 4 if is_statistics else None)


def what_if(
    name: SeriesArgument,
    value: Annotated[float | None, typer.Option(metavar="X", help="Also try this as the next value.")] = None,
    as_of: AsOfOption = None,
    table: Annotated[
        WhatIfTable | None, typer.Option(help="Only this table. csv and json default to trends.")
    ] = None,
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Show what the next value would do to a trend and its turns.

    trends has the trend if it comes in low or high: the last value, less or plus the mean size of a change.
    thresholds has the next values at which a turn would be flagged or withdrawn; an empty end is open.
    """
    from trendwatch.analysis.what_if import what_if_stored
    from trendwatch.storage.store import read_triangle

    with opened(config, db, preview) as (store, loaded):
        result = what_if_stored(read_triangle(store, name).until(given_time(as_of, loaded, "--as-of")), value)
    notify(
        f"{label_of(result.period)} is taken as "
        + ", ".join(f"{each:.7g} ({key})" for key, each in result.values.items())
    )
    for number, each in enumerate(
        [table] if table else list(WhatIfTable)[: 2 if style is Format.TABLE else 1]
    ):
        print(end="\n" * number)
        print_table(getattr(result, each), style)


def plot(
    name: SeriesArgument,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", callback=check_plot, help="A .png, .svg or .pdf."),
    ],
    as_of: AsOfOption = None,
    years: Annotated[int, typer.Option(metavar="N", min=0, help="The last N years; 0 is all.")] = 5,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Draw a series with its trend, band and turns."""
    from trendwatch.reports.plots import series_picture

    with opened(config, db, preview) as (store, loaded):
        time = given_time(as_of, loaded, "--as-of")
        output.write_bytes(series_picture(store, name, time, years, output.suffix[1:].lower()))


def report(
    dataset: Annotated[
        str | None, typer.Argument(metavar="[DATASET]", help="Default: that of the newest release.")
    ] = None,
    release: Annotated[
        int | None, typer.Option(metavar="ID", min=0, max=2**31 - 1, help="Default: the newest.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write what a release added, revised and flagged, as one HTML file that needs no other."""
    from trendwatch.web.context import WebContext
    from trendwatch.web.release import report

    with opened(config, db, preview) as (store, loaded):
        text = report(WebContext(store, loaded), dataset, release)
    if output:
        output.write_text(text, "utf-8")
    else:
        print(text)
