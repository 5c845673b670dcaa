"""Private. The command line: parses arguments, calls one function, prints.

Each command imports what it needs when it runs, so that ``--help`` answers at once.
"""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch._version import __version__
from trendwatch.cli.commands import (
    alerts,
    backtest,
    corrections,
    estimate,
    filters,
    ingest,
    revisions,
    service,
    show,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    service.demo,
    service.init,
    service.check,
    service.run,
    service.serve,
    ingest.ingest,
    ingest.export,
    show.show,
    show.turns,
    revisions.revisions,
    revisions.what_if,
    revisions.plot,
    revisions.report,
    show.status,
    corrections.verify,
    corrections.retract,
    corrections.retire,
    estimate.estimate,
    filters.filters,
    backtest.backtest,
    backtest.simulate,
):
    app.command()(command)
app.add_typer(alerts.app, name="alerts")
app.add_typer(corrections.db_app, name="db")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"trendwatch {__version__}")
        raise typer.Exit


@app.callback()
def _trendwatch(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Keep every release of seasonally adjusted series, estimate their trend, and report turning points.

    Start with `trendwatch demo`, then `trendwatch init` for your own data.
    """


def main() -> None:
    # Looking for cycles among all that the libraries load takes a fifth of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Arrow's own allocator would keep the room of a large file's cells, which NumPy then cannot use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped or saved is UTF-8 like the files we read, and no terminal fails on a series' name.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="trendwatch")
    except TrendwatchError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(
            f"Error: {os.fsdecode(error.filename)}: {error.strerror}" if error.filename else f"Error: {error}"
        )
