"""``trendwatch turns`` lists the stored turning points."""

from enum import StrEnum
from typing import Annotated

import typer

from trendwatch.cli.arguments import (
    ConfigOption,
    DatabaseOption,
    Format,
    FormatOption,
    NameArgument,
    PreviewOption,
    parse_since,
)
from trendwatch.cli.store import open_store
from trendwatch.cli.tables import print_table

# CSV and JSON have these too. They would make the aligned table too wide.
_DETAIL_COLUMNS = ["confirmed_at", "expected_at", "phase_size"]

_DECIMALS = {"probability": 2, "phase_percent": 1}


class State(StrEnum):
    """The states of a turn."""

    EXPECTED = "expected"
    PROVISIONAL = "provisional"
    CONFIRMED = "confirmed"
    WITHDRAWN = "withdrawn"


def turns(
    name: NameArgument = None,
    states: Annotated[
        list[State] | None, typer.Option("--state", help="Only turns in this state. May be repeated.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only turns flagged from this time on.")
    ] = None,
    major: Annotated[bool, typer.Option("--major", help="Only major turns.")] = False,
    output_format: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the peaks and troughs of the trend.

    A turn is provisional when first flagged, confirmed once the trend around it is final, and withdrawn
    if a later release no longer shows it. An expected turn is likely, but not shown yet. probability is
    the chance that the final trend has the turn within 2 periods, and the phase is the one that it ends.

    On real US vintages 23% of newly flagged turns were false, and 6% of those that reached probability 0.9.
    """
    with open_store(config_path, db, preview) as (store, config):
        start = parse_since(since, config, name)
        frame = store.turning_points(name)

    if states:
        frame = frame[frame["state"].isin(states)]
    if start:
        # An expected turn has not been flagged yet.
        listed_at = frame["flagged_at"].fillna(frame["expected_at"])
        frame = frame[listed_at >= start]
    if major:
        frame = frame[frame["is_major"]]

    frame = frame.drop(columns="turn_id").astype({"phase_length": "Int64"})
    if output_format is Format.TABLE:
        frame = frame.drop(columns=_DETAIL_COLUMNS)
    print_table(frame, output_format, _DECIMALS)
