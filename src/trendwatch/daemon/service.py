"""The daemon: its start, its dashboard, its reloads and its stop."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from threading import Event

from trendwatch._errors import TrendwatchError
from trendwatch._version import __version__
from trendwatch.config.loader import Config
from trendwatch.daemon.scheduler import Shift
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.database import Database, DatabaseUnavailableError
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.release_writer import frequencies
from trendwatch.storage.store import Store

logger = logging.getLogger(__name__)


def run(config: Config, stop: Event, reload: Event, load: Callable[[], Config]) -> None:
    """Each time that ``reload`` is set, go on with what ``load`` gives, if that is usable."""
    if config.web.enabled:
        config.web.check_exposure()
    if (database := _await_database(config, stop)) is None:
        return
    with ExitStack() as stack:
        stack.callback(database.close)
        locks = stack.enter_context(closing(DaemonLocks(database)))
        check_settings(database, config)
        shift = Shift(Pipeline(database, config), locks)
        follow = _open_dashboard(stack, Store(database), config, lambda: shift.is_alive())
        stack.callback(lambda: shift.end())
        shift.begin()
        logger.info("trendwatch %s is running on %s", __version__, database.name)
        # In short waits, because a signal that another thread receives does not end a long one.
        while not stop.wait(0.2):
            shift.mind_the_clock()
            if reload.is_set():
                reload.clear()
                if new := _reloaded(database, config, load):
                    shift.end()
                    config, shift = new, Shift(Pipeline(database, new), locks)
                    follow(config)
                    shift.begin()
                    logger.info("the configuration is reloaded")
        logger.info("stopping, once the work in hand is done")
    logger.info("stopped")


def check_settings(database: Database, config: Config) -> None:
    """Raise if the rules give some stored series settings that conflict."""
    with database.reading() as connection:
        for name, periods_per_year in frequencies(connection).items():
            if config.rules:
                config.rules.settings(name, periods_per_year)


def _await_database(config: Config, stop: Event) -> Database | None:
    reason = None
    while not stop.is_set():
        try:
            return Database(config.database)
        except DatabaseUnavailableError as error:
            if reason != str(error):
                logger.error("waiting for %s", reason := str(error))
            stop.wait(1)
    return None


def _open_dashboard(
    stack: ExitStack, store: Store, config: Config, is_alive: Callable[[], bool]
) -> Callable[[Config], None]:
    """Returns the function that gives it a new configuration."""
    if not config.web.enabled:
        return lambda _: None
    from trendwatch.web.context import WebContext
    from trendwatch.web.server import serving

    site = WebContext(store, config, is_alive)
    try:
        stack.enter_context(serving(site))
    except TrendwatchError as error:
        # Nobody asked for the usual port, so no release is missed for want of it.
        if "listen" in config.web.model_fields_set:
            raise
        logger.warning("%s. Going on without the dashboard", error)
    return partial(setattr, site, "config")


def _reloaded(database: Database, old: Config, load: Callable[[], Config]) -> Config | None:
    try:
        new = load()
        if (new.database, new.web.listen, new.web.enabled) != (old.database, old.web.listen, old.web.enabled):
            raise TrendwatchError(
                "a change of database, or of listen or enabled under [web], needs a restart"
            )
        if new.web.enabled:
            new.web.check_exposure()
        check_settings(database, new)
    except Exception as error:
        logger.error(
            "keeping the old configuration: %s",
            error,
            exc_info=not isinstance(error, TrendwatchError | OSError),
        )
        return None
    return new
