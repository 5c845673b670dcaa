"""``trendwatch run`` and ``serve`` start the service, and ``check`` tests its configuration."""

import signal
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, as_usage_error
from trendwatch.cli.logs import LogFormat, log_to_stderr

if TYPE_CHECKING:
    from trendwatch.config.loader import Config

# Waits are short, because a signal that another thread receives does not end a long one.
_WAIT_SECONDS = 0.2

LogOption = Annotated[
    LogFormat, typer.Option(envvar="TRENDWATCH_LOG_FORMAT", help="json writes an object a line.")
]


def run(
    once: Annotated[
        bool, typer.Option("--once", help="Poll every source, send what is due, and exit.")
    ] = False,
    log_format: LogOption = LogFormat.TEXT,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Watch the sources, store each release, send alerts and serve the dashboard.

    Runs until Ctrl-C or SIGTERM, and finishes the release in hand before it stops. SIGHUP reloads the
    configuration. Settings changed in it are applied to the stored series.
    """
    # The signals are caught before the slow imports, so that an early one is handled like any other.
    stop = _event_set_by(signal.SIGTERM, signal.SIGINT)
    # Windows has no SIGHUP, so there only a restart reads the configuration again.
    reload = _event_set_by(signal.SIGHUP) if hasattr(signal, "SIGHUP") else threading.Event()

    from trendwatch.daemon import scheduler, service
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.database import Database

    config = _load_daemon_config(config_path, db)
    log_to_stderr(log_format)
    if not once:
        service.run(config, stop, reload, lambda: _load_daemon_config(config_path, db))
        return
    with closing(Database(config.database)) as database:
        has_succeeded = scheduler.run_once(Pipeline(database, config), stop)
    if not has_succeeded:
        raise typer.Exit(1)


def serve(
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Default: the configuration's, or 127.0.0.1:8420.")
    ] = None,
    log_format: LogOption = LogFormat.TEXT,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Serve the dashboard and the API alone. Nothing is polled, sent or written.

    Any address but loopback needs a token under [web], or proxy_authenticates.
    """
    stop = _event_set_by(signal.SIGTERM, signal.SIGINT)

    from trendwatch.config.loader import load_config
    from trendwatch.storage.existing_store import open_existing
    from trendwatch.storage.store import Store
    from trendwatch.web.context import WebContext
    from trendwatch.web.server import serving

    config = load_config(config_path, db, serving=True)
    if listen:
        with as_usage_error("--listen"):
            config = replace(config, web=config.web.with_listen(listen))
    config.web.check_exposure()
    log_to_stderr(log_format)
    with Store(open_existing(config.database, upgrade=False)) as store, serving(WebContext(store, config)):
        while not stop.wait(_WAIT_SECONDS):
            pass


def check(config_path: ConfigOption = None, db: DatabaseOption = None) -> None:
    """Check the configuration as `run` would, secrets included. Nothing is polled, sent or written."""
    from trendwatch.daemon.config_check import check_config

    for line in check_config(_load_daemon_config(config_path, db)):
        print(line)


def _load_daemon_config(config_path: Path | None, db: str | None) -> "Config":
    """Load the configuration with its secrets. Unlike other commands, the daemon needs a file."""
    from trendwatch.config.loader import load_config

    config = load_config(config_path, db, sending=True)
    if config.rules is None:
        raise TrendwatchError(
            "there is no trendwatch.toml here; write one with `trendwatch init`, or give --config"
        )
    return config


def _event_set_by(*signal_numbers: int) -> threading.Event:
    """Return an event that is set when the process receives one of these signals."""
    event = threading.Event()

    def set_event(*_: object) -> None:
        # On another thread, since the signal may interrupt this one while it holds the event's lock.
        threading.Thread(target=event.set).start()

    for number in signal_numbers:
        signal.signal(number, set_event)
    return event
