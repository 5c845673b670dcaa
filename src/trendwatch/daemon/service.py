"""The life of the daemon: its start, its dashboard, the reloads of its configuration, and its stop."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from threading import Event
from typing import TYPE_CHECKING

from trendwatch._errors import TrendwatchError
from trendwatch._version import __version__
from trendwatch.config.loader import Config
from trendwatch.daemon.config_check import check_series_settings
from trendwatch.daemon.scheduler import Scheduler
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.database import Database, DatabaseUnavailableError
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.store import Store

if TYPE_CHECKING:
    from trendwatch.web.context import WebContext

logger = logging.getLogger(__name__)

# The main thread waits in short steps, because a signal that another thread receives does not end a wait.
_MAIN_LOOP_SECONDS = 0.2

# How often a database that is down at the start is tried again.
_RECONNECT_SECONDS = 1


def run(config: Config, stop: Event, reload: Event, load: Callable[[], Config]) -> None:
    """Run the daemon until ``stop`` is set.

    Each time that ``reload`` is set, go on with the configuration that ``load`` returns, if it is usable.
    """
    if config.web.enabled:
        config.web.check_exposure()
    database = _wait_for_database(config, stop)
    if database is None:
        return

    with closing(database), closing(DaemonLocks(database)) as locks:
        check_series_settings(database, config)
        with closing(_Daemon(database, locks, config)) as daemon:
            daemon.start()
            logger.info("trendwatch %s is running on %s", __version__, database.name)
            while not stop.wait(_MAIN_LOOP_SECONDS):
                daemon.scheduler.reschedule_if_clock_jumped()
                if reload.is_set():
                    reload.clear()
                    daemon.reload(load)
            logger.info("stopping, once the work in hand is done")
    logger.info("stopped")


def _wait_for_database(config: Config, stop: Event) -> Database | None:
    """Open the database as soon as its server answers, or return None if ``stop`` is set first."""
    logged_reason = None
    while not stop.is_set():
        try:
            return Database(config.database)
        except DatabaseUnavailableError as error:
            reason = str(error)
        if reason != logged_reason:
            logger.error("waiting for %s", reason)
            logged_reason = reason
        stop.wait(_RECONNECT_SECONDS)
    return None


class _Daemon:
    """The scheduler and the dashboard, under the current configuration."""

    def __init__(self, database: Database, locks: DaemonLocks, config: Config) -> None:
        self._database = database
        self._locks = locks
        self._config = config
        self._web_context: WebContext | None = None
        self._web_server = ExitStack()
        self.scheduler = Scheduler(Pipeline(database, config), locks)

    def start(self) -> None:
        if self._config.web.enabled:
            self._start_dashboard()
        self.scheduler.start()

    def reload(self, load: Callable[[], Config]) -> None:
        """Switch to the configuration that ``load`` returns. If that is not usable, log why and go on."""
        try:
            config = load()
            self._check_can_switch_to(config)
        except Exception as error:
            is_known_error = isinstance(error, TrendwatchError | OSError)
            logger.error("keeping the old configuration: %s", error, exc_info=not is_known_error)
            return

        self.scheduler.stop()
        self._config = config
        self.scheduler = Scheduler(Pipeline(self._database, config), self._locks)
        if self._web_context is not None:
            self._web_context.config = config
        self.scheduler.start()
        logger.info("the configuration is reloaded")

    def close(self) -> None:
        """Stop the scheduler, and after that the dashboard."""
        with self._web_server:
            self.scheduler.stop()

    def _start_dashboard(self) -> None:
        from trendwatch.web.context import WebContext
        from trendwatch.web.server import serving

        self._web_context = WebContext(Store(self._database), self._config, self._is_scheduler_alive)
        try:
            self._web_server.enter_context(serving(self._web_context))
        except TrendwatchError as error:
            if "listen" in self._config.web.model_fields_set:
                raise
            # Nobody asked for the default port, so no release is to be missed because it is in use.
            logger.warning("%s. Going on without the dashboard", error)

    def _is_scheduler_alive(self) -> bool:
        """Answer /healthz for the current scheduler, which each reload replaces."""
        return self.scheduler.is_alive()

    def _check_can_switch_to(self, new: Config) -> None:
        old = self._config
        has_dashboard_moved = new.web.listen != old.web.listen or new.web.enabled != old.web.enabled
        if new.database != old.database or has_dashboard_moved:
            raise TrendwatchError(
                "a change of database, or of listen or enabled under [web], needs a restart"
            )
        if new.web.enabled:
            new.web.check_exposure()
        check_series_settings(self._database, new)
