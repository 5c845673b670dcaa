"""The arguments and options that several commands share, and how a bad one is reported."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, tzinfo
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from trendwatch._errors import InputError
from trendwatch._times import to_time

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
AsOfOption = Annotated[str | None, typer.Option(metavar="TIME", help="From what was known then.")]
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
        return to_time(text, zone)
