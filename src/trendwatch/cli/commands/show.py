"""``trendwatch show`` prints one stored series with its trend."""

from datetime import datetime, tzinfo
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._periods import period_of
from trendwatch._times import with_zone
from trendwatch.cli.arguments import (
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
from trendwatch.cli.tables import print_table

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = [
    "period",
    "value",
    "trend",
    "is_final",
    "status",
    "revision_lower",
    "revision_upper",
    "intervention",
    "reason",
]


def show(
    name: SeriesArgument,
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Show what was known then, as '2024-06-05 08:45' in the dataset's time zone. A date alone "
            "means 00:00, or the dataset's release_time.",
        ),
    ] = None,
    last: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the last N periods.")] = None,
    output_format: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Print a series with its trend, now or at a past time.

    is_final says that new periods will no longer move the trend there; revised data still can. Elsewhere
    the final trend will lie between revision_lower and revision_upper 4 times in 5. The column intervention
    marks any declared or detected outliers, level shifts and suspensions.
    """
    from trendwatch.config.time_zones import zone_of
    from trendwatch.reports.interventions import with_interventions

    if "/" not in name:
        raise typer.BadParameter(f"name a series with its dataset, as in ipi/ipi_cz, not {name!r}")
    with open_store(config_path, db, preview) as (store, config):
        time = parse_as_of(as_of, config, name)
        frame = with_interventions(store.as_of(name, time), store, name, time)
        vintages = store.vintages(name)
    _explain_missing_trend(name, frame, vintages, time, zone_of(config, name))
    if last:
        frame = frame.tail(last)
    print_table(frame[[column for column in _COLUMNS if column in frame]], output_format)


def _explain_missing_trend(
    name: str, frame: "pd.DataFrame", vintages: "pd.DataFrame", time: datetime | None, zone: tzinfo
) -> None:
    """Give a notice if the series was not yet released at that time, or has no trend at its end."""
    from trendwatch.reports.interventions import describe_missing_end

    released = vintages if time is None else vintages[vintages["released_at"] <= time]
    if released.empty:
        first_release_time = vintages["released_at"].iloc[0]
        notify(f"{name} was first released at {with_zone(first_release_time, zone)}")
        return
    problem = released["problem"].iloc[-1]
    if isinstance(problem, str):
        notify(f"{name} has no trend: {problem}")
    elif frame["trend"].tail(1).isna().any():
        last_month = period_of(frame["period"].iloc[-1].start_time, 12)
        notify(f"{name}: {describe_missing_end(released['settings'].iloc[-1], last_month)}")
