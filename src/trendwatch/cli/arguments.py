"""The arguments and options that several commands share, and how a bad one is reported."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, tzinfo
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._errors import InputError
from trendwatch._times import has_offset, is_utc, iso, to_time, with_zone
from trendwatch.cli.output import notify

if TYPE_CHECKING:
    from trendwatch.config.loader import Config

# The largest id or seed that fits a signed 32-bit integer, as the store and the simulator need.
MAX_INT32 = 2**31 - 1

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


class Format(StrEnum):
    """How a table is printed."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class Measure(StrEnum):
    """Which of a series' two stored quantities is meant."""

    OBSERVATION = "observation"
    TREND = "trend"


def check_plot_path(path: Path | None) -> Path | None:
    """Refuse at once a file that could not be written after the work."""
    if path and path.suffix.lower() not in _PLOT_SUFFIXES:
        raise typer.BadParameter(f"the name must end in {', '.join(_PLOT_SUFFIXES)}, not {path.name!r}")
    if path and not path.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {path.parent}")
    return path


NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="DATASET[/SERIES]", help="A dataset, or one of its series. Default: all."),
]
SeriesArgument = Annotated[
    str, typer.Argument(metavar="DATASET/SERIES", help="The series, as in ipi/ipi_cz.")
]
AsOfOption = Annotated[
    str | None, typer.Option(metavar="TIME", help="From what was known then, in the dataset's time zone.")
]
PreviewOption = Annotated[bool, typer.Option("--preview", help="Also show releases that are under embargo.")]
FormatOption = Annotated[Format, typer.Option("--format", help="table to read; csv or json for every digit.")]
PlotOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", callback=check_plot_path, help=f"Also draw it, as {', '.join(_PLOT_SUFFIXES)}."
    ),
]
ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config",
        envvar="TRENDWATCH_CONFIG",
        metavar="FILE",
        help="The configuration file. Default: trendwatch.toml here, if there is one.",
    ),
]
DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--db",
        envvar="TRENDWATCH_DB",
        metavar="URL",
        help="The database, as sqlite:///FILE or postgresql://USER@HOST/NAME. Overrides the configuration's.",
    ),
]


@contextmanager
def as_usage_error(flag: str | None = None) -> Iterator[None]:
    """Report an ``InputError`` as a mistake on the command line, which exits with 2."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None


def parse_time(text: str | None, zone: tzinfo, flag: str) -> datetime | None:
    """Return the time given with a flag, or None if the flag was not used. Its default zone is ``zone``."""
    if text is None:
        return None
    with as_usage_error(flag):
        time = to_time(text, zone)
    if _depends_on_zone(text, zone):
        notify(f"{flag} {text} is read in the time zone {zone}")
    return time


def parse_since(text: str | None, config: "Config", name: str | None) -> datetime | None:
    """Return the time given with ``--since``, for a dataset, a series, or all if ``name`` is None."""
    from trendwatch.config.time_zones import zone_of

    return parse_time(text, zone_of(config, name), "--since")


def parse_as_of(text: str | None, config: "Config", name: str) -> datetime | None:
    """Return the time given with ``--as-of``, for a dataset or a series."""
    from trendwatch.config.time_zones import as_of_time, zone_of

    if text is None:
        return None
    with as_usage_error("--as-of"):
        time = as_of_time(config, name, text)
    zone = zone_of(config, name)
    is_moved_to_release_time = time != to_time(text, zone)
    if is_moved_to_release_time or _depends_on_zone(text, zone):
        notify(f"--as-of {text} is read as {with_zone(time, zone)}, or {iso(time)}")
    return time


def _depends_on_zone(text: str, zone: tzinfo) -> bool:
    """Say whether a time means something other than it would in UTC, in which tables print theirs."""
    return not has_offset(text) and not is_utc(zone)
