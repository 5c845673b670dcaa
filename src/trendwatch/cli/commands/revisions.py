"""``trendwatch revisions`` lists what each release changed, its causes, or its statistics."""

from enum import StrEnum
from typing import Annotated

import typer

from trendwatch.cli.arguments import (
    ConfigOption,
    DatabaseOption,
    Format,
    FormatOption,
    Measure,
    NameArgument,
    PreviewOption,
    parse_since,
)
from trendwatch.cli.store import open_store
from trendwatch.cli.tables import print_table

# The statistics mix shares, p-values and sizes, which all read well at this precision.
_STATISTICS_DECIMALS = 4


class Table(StrEnum):
    """The choices of ``--table``."""

    CHANGES = "changes"
    SPLIT = "split"
    STATISTICS = "statistics"


def revisions(
    name: NameArgument = None,
    table: Annotated[
        Table,
        typer.Option(
            help="changes lists the revised values. split divides the trend's revisions among new periods, "
            "revised history and changed settings. statistics measures and tests revisions by horizon."
        ),
    ] = Table.CHANGES,
    measure: Annotated[
        Measure | None, typer.Option(help="Only revisions of the data, or of the trend.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only releases from this time on.")
    ] = None,
    horizons: Annotated[
        list[int] | None,
        typer.Option(
            "--horizon",
            metavar="N",
            min=1,
            help="For statistics: N periods after the first estimate. May be repeated.",
        ),
    ] = None,
    growth: Annotated[
        bool, typer.Option("--growth", help="For statistics: of percent changes, not of levels.")
    ] = False,
    linked: Annotated[
        bool,
        typer.Option("--linked", help="For split and statistics: a change of base counts as no revision."),
    ] = False,
    output_format: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the values that each release changed, or analyse them.

    An empty new_value means that the value was withdrawn.
    """
    is_statistics = table is Table.STATISTICS
    has_misplaced_flag = since if is_statistics else (horizons or growth)
    if has_misplaced_flag:
        raise typer.BadParameter(
            "--horizon and --growth go with --table statistics, and --since with the others"
        )
    if table is Table.CHANGES and linked:
        raise typer.BadParameter("it goes with --table split or statistics", param_hint="--linked")
    if table is Table.SPLIT and measure is Measure.OBSERVATION:
        raise typer.BadParameter("only the trend's revisions are split", param_hint="--measure")

    with open_store(config_path, db, preview) as (store, config):
        start = parse_since(since, config, name)
        if table is Table.CHANGES:
            frame = store.revisions(name, since=start)
        elif table is Table.SPLIT:
            from trendwatch.analysis.revision_causes import split_revisions

            frame = split_revisions(store, name, since=start, linked=linked)
        else:
            from trendwatch.analysis.revision_statistics import revision_statistics

            frame = revision_statistics(store, name, horizons=horizons, growth=growth, linked=linked)

    if measure and "measure" in frame:
        frame = frame[frame["measure"] == measure]
    decimals = _STATISTICS_DECIMALS if is_statistics else None
    print_table(frame.drop(columns="release_id", errors="ignore"), output_format, decimals)
