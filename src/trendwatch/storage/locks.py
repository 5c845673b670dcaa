"""The locks that a daemon holds on its store.

A SQLite store takes one daemon, which holds a lock file. Several daemons can share a PostgreSQL store, and
they divide its datasets among them by advisory locks.
"""

import threading
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import sqlalchemy as sa

from trendwatch._errors import TrendwatchError
from trendwatch.storage.database import Database
from trendwatch.storage.running_daemon import (
    OFFER_LOCK_CLASS,
    RUNNING_LOCK_CLASS,
    AdvisoryLock,
    advisory_locks,
    daemon_pids,
    lock_sqlite_store,
)
from trendwatch.storage.store_schema import lock_key

# A daemon holds an exclusive lock of this class for a source while it polls that source.
_POLLING_LOCK_CLASS = 0x747703

# A daemon holds a shared lock of this class for each source and dataset whose incidents it looks after.
_WATCH_LOCK_CLASS = 0x747704

# The server ends the session of a daemon that has frozen, or whose machine has gone, and so frees its locks.
# The query does nothing on a server that lacks the setting.
_SET_IDLE_TIMEOUT = (
    "SELECT set_config(name, '30s', false) FROM pg_settings WHERE name = 'idle_session_timeout'"
)


class DaemonLocks:
    """Shows that this daemon is running, and decides which datasets it polls.

    The locks last until ``close``, or until the process or its connection ends. ``datasets`` holds the names
    of the datasets that the last call of ``share`` assigned to this daemon.
    """

    def __init__(self, database: Database) -> None:
        self.datasets: set[str] = set()
        self._database = database
        self._shared_names: dict[int, set[str]] = {}  # by lock class
        self._lock_file = ExitStack()
        self._connection: sa.Connection | None = None
        self._connection_mutex = threading.Lock()
        if database.is_sqlite:
            self._take_lock_file()
        else:
            self.offer_datasets(())  # Connecting takes the lock that shows a running daemon.

    def close(self) -> None:
        """Release every lock."""
        self._lock_file.close()
        if self._connection:
            self._connection.invalidate()  # Back in the pool, it would keep its locks.
            self._connection.close()
        self._connection = None
        self._shared_names = {}
        self.datasets = set()

    def offer_datasets(self, datasets: Collection[str]) -> None:
        """Offer to poll these datasets, and set ``self.datasets`` to those assigned to this daemon."""
        if self._database.is_sqlite:
            self.datasets = set(datasets)
            return
        with self._session() as connection:
            self._hold_shared(connection, OFFER_LOCK_CLASS, set(datasets))
            pollers = _assign_datasets(self._locks_on_store(connection, OFFER_LOCK_CLASS))
            our_pid = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
            self.datasets = {name for name in datasets if pollers.get(self._key(name)) == our_pid}

    def watch(self, names: set[str]) -> None:
        """Show the other daemons that this one looks after the incidents of these sources and datasets."""
        if self._database.is_sqlite:
            self._shared_names[_WATCH_LOCK_CLASS] = names
            return
        with self._session() as connection:
            self._hold_shared(connection, _WATCH_LOCK_CLASS, names)

    def find_unwatched(self, names: set[str]) -> set[str]:
        """Return those of the names that no daemon of the store watches."""
        if self._database.is_sqlite:
            return names - self._shared_names.get(_WATCH_LOCK_CLASS, set())
        with self._session() as connection:
            watched_keys = {lock.key for lock in self._locks_on_store(connection, _WATCH_LOCK_CLASS)}
        return {name for name in names if self._key(name) not in watched_keys}

    @contextmanager
    def polling(self, source_key: str) -> Iterator[bool]:
        """Lock a source during a ``with`` block, which learns whether it got the lock.

        Another daemon may still be polling the source just after its dataset was reassigned.
        """
        if self._database.is_sqlite:
            yield True
            return
        lock = f"{_POLLING_LOCK_CLASS}, {self._key(source_key)}"
        with self._session() as connection:
            is_acquired = bool(connection.exec_driver_sql(f"SELECT pg_try_advisory_lock({lock})").scalar())
        try:
            yield is_acquired
        finally:
            if is_acquired:
                # If the connection is lost, the lock has gone with it.
                with suppress(TrendwatchError), self._session() as connection:
                    connection.exec_driver_sql(f"SELECT pg_advisory_unlock({lock})")

    def _key(self, name: str = "") -> int:
        return lock_key(self._database.schema, name)

    def _locks_on_store(self, connection: sa.Connection, lock_class: int) -> list[AdvisoryLock]:
        """Return the locks of one class that this store's daemons hold."""
        pids = daemon_pids(connection, self._database.schema)
        return [lock for lock in advisory_locks(connection, lock_class) if lock.pid in pids]

    def _take_lock_file(self) -> None:
        is_acquired = self._lock_file.enter_context(lock_sqlite_store(self._database.name, create=True))
        if not is_acquired:
            self.close()
            raise TrendwatchError(
                f"another `trendwatch run` is using {self._database.name}. A SQLite store takes one daemon; "
                "several can share a PostgreSQL database"
            )

    def _hold_shared(self, connection: sa.Connection, lock_class: int, names: set[str]) -> None:
        """Take and release shared locks of one class, so that this daemon holds exactly these."""
        for name in self._shared_names.get(lock_class, set()) ^ names:
            function = "pg_advisory_lock_shared" if name in names else "pg_advisory_unlock_shared"
            connection.exec_driver_sql(f"SELECT {function}({lock_class}, {self._key(name)})")
        self._shared_names[lock_class] = names

    @contextmanager
    def _session(self) -> Iterator[sa.Connection]:
        """Lend the connection that holds the locks to one thread. After an error, the next use reconnects."""
        with self._connection_mutex:
            try:
                with self._database.translating_errors():
                    if self._connection is None:
                        self._connection = self._database.connect_without_transaction()
                        self._connection.exec_driver_sql(_SET_IDLE_TIMEOUT)
                        self._connection.exec_driver_sql(
                            f"SELECT pg_advisory_lock_shared({RUNNING_LOCK_CLASS}, {self._key()})"
                        )
                    yield self._connection
            except TrendwatchError:
                self.close()
                raise


def _assign_datasets(offers: Iterable[AdvisoryLock]) -> dict[int, int]:
    """Map each dataset's lock key to the pid of the daemon that polls it.

    Datasets with the fewest candidates are assigned first, each to the candidate with the fewest datasets so
    far. Ties go by key and by pid, so that every daemon computes the same assignment.
    """
    candidates = defaultdict(list)
    for offer in offers:
        candidates[offer.key].append(offer.pid)

    pollers = {}
    dataset_counts = Counter[int]()
    for key in sorted(candidates, key=lambda key: (len(candidates[key]), key)):
        poller = min(candidates[key], key=lambda pid: (dataset_counts[pid], pid))
        pollers[key] = poller
        dataset_counts[poller] += 1
    return pollers
