"""Commands that set up and run the service."""

import shlex
import shutil
import signal
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, LogFormat, misuse
from trendwatch.cli.output import log_to_stderr, print_table, progress_bar

if TYPE_CHECKING:
    from trendwatch.config.loader import Config

LogOption = Annotated[
    LogFormat, typer.Option(envvar="TRENDWATCH_LOG_FORMAT", help="json writes an object a line.")
]


def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the demo keeps its store.")] = Path(
        "trendwatch-demo"
    ),
) -> None:
    """Replay US employment through the 2008 recession.

    Feeds ten years of real data to the daemon's pipeline, a month at a time, and prints when each sector's
    peak and trough were flagged and confirmed. The store stays in DIR for you to explore.
    """
    from trendwatch.config.loader import load_config
    from trendwatch.daemon.demo import DATASET, recession, replay_employment
    from trendwatch.storage.store import connect

    print("US employment by sector, 2006 to 2015. Source: US Bureau of Labor Statistics (public domain).")
    print("This replays one vintage, that of November 2018: months are added and never revised, so a live")
    print(
        "service would have been less certain. Each month is released on the first day of the next.\n",
        flush=True,
    )
    with progress_bar("Releases") as progress:
        config = replay_employment(folder, progress)
    with connect(load_config(config).database) as store:
        print("Each sector's peak and trough, and the releases that flagged and confirmed them:\n")
        print_table(recession(store), Format.TABLE)
        states = store.turning_points(DATASET)["state"]
        print(
            f"\n{len(store.releases(DATASET))} releases flagged {len(states)} turns, small ones included, ",
            end="",
        )
        print(f"and later withdrew {(states == 'withdrawn').sum()}.")
        print(f"The alerts are in {folder / 'alerts.log'}.")
    program = _program()
    print("\nTry next:")
    print(f"  export TRENDWATCH_CONFIG={shlex.quote(str(config))}")
    print(f"  {program} serve    # the dashboard, at http://127.0.0.1:8420")
    print(f"  {program} show {DATASET}/nonfarm --as-of 2008-06-01 --last 12")
    print(f"  {program} turns {DATASET}/construction")
    print(f"  {program} revisions {DATASET}/nonfarm --since 2015-12-01")
    print(f"  {program} init my-office    # for your own data")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to set up.")] = Path(),
    dataset: Annotated[str, typer.Option(metavar="NAME", help="A name for your first dataset.")] = "main",
) -> None:
    """Write a commented trendwatch.toml and make an inbox."""
    from trendwatch._config_types import dataset_name
    from trendwatch.config.template import write_template

    with misuse("--dataset"):
        dataset_name(dataset)
    config, inbox = write_template(folder, dataset)
    print(f"Wrote {config}. Put a file of monthly or quarterly series in {inbox},")
    print(f"and start the daemon:\n\n  {_program()} run --config {shlex.quote(str(config))}")


def run(
    once: Annotated[
        bool, typer.Option("--once", help="Poll every source, send what is due, and exit.")
    ] = False,
    log_format: LogOption = LogFormat.TEXT,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Watch the sources, store each release, send alerts and serve the dashboard.

    Runs until Ctrl-C or SIGTERM, and finishes the release in hand before it stops. SIGHUP reloads the
    configuration. Settings changed in it are applied to the stored series.
    """
    stop = _set_by(signal.SIGTERM, signal.SIGINT)
    # Windows has no SIGHUP, so there only a restart reads the configuration again.
    reload = _set_by(signal.SIGHUP) if hasattr(signal, "SIGHUP") else threading.Event()

    from trendwatch.daemon import scheduler, service
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.database import Database

    loaded = _whole(config, db)
    log_to_stderr(log_format)
    if not once:
        service.run(loaded, stop, reload, lambda: _whole(config, db))
        return
    with closing(Database(loaded.database)) as database:
        if not scheduler.run_once(Pipeline(database, loaded), stop):
            raise typer.Exit(1)


def serve(
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Default: the configuration's, or 127.0.0.1:8420.")
    ] = None,
    log_format: LogOption = LogFormat.TEXT,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Serve the dashboard and the API alone. Nothing is polled, sent or written.

    Any address but loopback needs a token under [web], or proxy_authenticates.
    """
    stop = _set_by(signal.SIGTERM, signal.SIGINT)

    from trendwatch.config.loader import load_config
    from trendwatch.storage.database import Database
    from trendwatch.storage.store import Store
    from trendwatch.web.context import WebContext
    from trendwatch.web.server import serving

    loaded = load_config(config, db, serving=True)
    with misuse("--listen"):
        loaded = replace(loaded, web=loaded.web.listening(listen)) if listen else loaded
    loaded.web.check_exposure()
    log_to_stderr(log_format)
    with Store(Database(loaded.database, upgrade=False)) as store, serving(WebContext(store, loaded)):
        while not stop.wait(0.2):
            pass


def check(config: ConfigOption = None, db: DatabaseOption = None) -> None:
    """Check the configuration as `run` would, secrets included. Nothing is polled, sent or written."""
    from trendwatch.daemon.config_check import check_config

    for line in check_config(_whole(config, db)):
        print(line)


def _whole(config: Path | None, db: str | None) -> "Config":
    from trendwatch.config.loader import load_config

    loaded = load_config(config, db, sending=True)
    if loaded.rules is None:
        raise TrendwatchError(
            "there is no trendwatch.toml here; write one with `trendwatch init`, or give --config"
        )
    return loaded


def _set_by(*numbers: int) -> threading.Event:
    event = threading.Event()
    for number in numbers:
        # On another thread, since the signal may interrupt this one while it holds the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=event.set).start())
    return event


def _program() -> str:
    """How to call trendwatch again from the same shell."""
    if shutil.which("trendwatch"):
        return "trendwatch"
    return shlex.join([sys.executable, "-m", "trendwatch"] if sys.argv[0].endswith(".py") else sys.argv[:1])
