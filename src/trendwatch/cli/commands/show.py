"""Commands that read the store."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch._times import to_time
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption, PreviewOption, misuse
from trendwatch.cli.output import notify, print_table

if TYPE_CHECKING:
    from trendwatch.config.loader import Config
    from trendwatch.storage.store import Store


class State(StrEnum):
    EXPECTED = "expected"
    PROVISIONAL = "provisional"
    CONFIRMED = "confirmed"
    WITHDRAWN = "withdrawn"


class Measure(StrEnum):
    OBSERVATION = "observation"
    TREND = "trend"


NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="DATASET[/SERIES]", help="A dataset, or one of its series. Default: all."),
]


def show(
    name: Annotated[str, typer.Argument(metavar="DATASET/SERIES", help="The series, as in ipi/ipi_cz.")],
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Show what was known then, as 2024-06-05 (at 00:00) or '2024-06-05 08:45'."
        ),
    ] = None,
    last: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the last N periods.")] = None,
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Print a series with its trend, now or at a past time.

    is_final says that new periods will no longer move the trend there; revised data still can. Elsewhere
    the final trend will lie between revision_lower and revision_upper 4 times in 5.
    """
    if "/" not in name:
        raise typer.BadParameter(f"name a series with its dataset, as in ipi/ipi_cz, not {name!r}")
    with opened(config, db, preview) as (store, loaded):
        time = given_time(as_of, loaded, "--as-of")
        frame, vintages = store.as_of(name, time), store.vintages(name)
    known = vintages if time is None else vintages[vintages["released_at"] <= time]
    if known.empty:
        notify(f"{name} was first released at {vintages['released_at'].iloc[0]:%Y-%m-%d %H:%M:%S} UTC")
    elif isinstance(problem := known["problem"].iloc[-1], str):
        notify(f"{name} has no trend: {problem}")
    columns = ["period", "value", "trend", "is_final", "status", "revision_lower", "revision_upper"]
    print_table(frame[columns].tail(last or len(frame)), style)


def turns(
    name: NameArgument = None,
    state: Annotated[
        list[State] | None, typer.Option(help="Only turns in this state. May be repeated.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only turns flagged from this time on.")
    ] = None,
    major: Annotated[bool, typer.Option("--major", help="Only major turns.")] = False,
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the peaks and troughs of the trend.

    A turn is provisional when first flagged, confirmed once the trend around it is final, and withdrawn
    if a later release no longer shows it. An expected turn is likely, but not shown yet. probability is
    the chance that the final trend has the turn within 2 periods, and the phase is the one that it ends.
    """
    with opened(config, db, preview) as (store, loaded):
        start, frame = given_time(since, loaded, "--since"), store.turning_points(name)
    if state:
        frame = frame[frame["state"].isin(state)]
    if start:
        frame = frame[frame["flagged_at"].fillna(frame["expected_at"]) >= start]
    frame = (frame[frame["is_major"]] if major else frame).astype({"phase_length": "Int64"})
    hidden = ["confirmed_at", "expected_at", "phase_size"] if style is Format.TABLE else []
    print_table(frame.drop(columns=["turn_id", *hidden]), style, {"probability": 2, "phase_percent": 1})


def status(
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Sum up datasets, sources and channels.

    Also lists what needs attention: series without a trend and why, rejected files, alerts not delivered,
    and settings that match no series.
    """
    from trendwatch.reports import status

    with opened(config, db, preview) as (store, loaded):
        print_table(status.status(store, loaded), style)


@contextmanager
def opened(config: Path | None, db: str | None, preview: bool = False) -> Iterator[tuple["Store", "Config"]]:
    from trendwatch.config.loader import DEFAULT_DATABASE, load_config
    from trendwatch.storage.store import connect

    loaded = load_config(config, db)
    if not (db or loaded.rules or Path(DEFAULT_DATABASE).exists()):
        raise TrendwatchError("there is no trendwatch.toml or trendwatch.db here; give --config or --db")
    is_new = loaded.database.drivername == "sqlite" and not Path(loaded.database.database or "").exists()
    with connect(loaded.database, preview=preview) as store:
        if is_new:
            notify(f"{loaded.database.database} did not exist, and is now an empty store")
        yield store, loaded


def given_time(text: str | None, config: "Config", flag: str) -> datetime | None:
    with misuse(flag):
        return None if text is None else to_time(text, config.timezone)
