"""The daemons that share a store. PostgreSQL's advisory locks coordinate them; a SQLite file has one."""

import fcntl
import threading
import time
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from trendwatch._errors import TrendwatchError
from trendwatch.storage.database import LOCK_HOLDERS, RUNNING_LOCK, Database, daemon_lock_path

# The first halves of the keys. Every daemon shares the first lock, and one for each dataset that it can poll.
_WILLING, _POLLING = 0x747702, 0x747703

# The server ends the session of a daemon that has frozen, or whose machine has gone, and so frees its locks.
_SILENCE = "SELECT set_config(name, '30s', false) FROM pg_settings WHERE name = 'idle_session_timeout'"


class DaemonLocks:
    """This daemon's place among the others. It lasts as long as the process, or its connection."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock, self._held = database, threading.Lock(), ExitStack()
        self._connection: sa.Connection | None = None
        self._willing, self.datasets = set[str](), set[str]()
        if not database.is_sqlite:
            self.share(())
            return None
        file = self._held.enter_context(daemon_lock_path(database).open("a"))
        for _ in range(10):  # another command may hold it for an instant, to see whether a daemon runs
            with suppress(BlockingIOError):
                return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            time.sleep(0.05)
        self.close()
        raise TrendwatchError(
            f"another `trendwatch run` is using {database.name}. A SQLite store takes one daemon; "
            "several can share a PostgreSQL database"
        )

    def close(self) -> None:
        self._held.close()
        if self._connection:
            self._connection.invalidate()  # in the pool it would keep its locks
            self._connection.close()
        self._connection, self._willing, self.datasets = None, set(), set()

    def share(self, datasets: Collection[str]) -> None:
        """Offer to poll these datasets, and learn which fall to this daemon. All work that out alike."""
        if self._database.is_sqlite:
            self.datasets = set(datasets)
            return
        with self._session() as ask:
            for name in self._willing ^ set(datasets):
                verb = "lock" if name in datasets else "unlock"
                ask(f"SELECT pg_advisory_{verb}_shared({_WILLING}, {_key(name)})")
            self._willing = set(datasets)
            willing, loads, owners = defaultdict(list), Counter[int](), {}
            for key, pid in ask(LOCK_HOLDERS.format(_WILLING)):
                willing[key].append(pid)
            for key in sorted(willing, key=lambda key: (len(willing[key]), key)):
                owners[key] = min(willing[key], key=lambda pid: (loads[pid], pid))
                loads[owners[key]] += 1
            own = ask("SELECT pg_backend_pid()").scalar()
            self.datasets = {name for name in datasets if owners.get(_key(name)) == own}

    @contextmanager
    def polling(self, source_key: str) -> Iterator[bool]:
        """Whether no other daemon is at that source, as one may be while its dataset changes hands."""
        if self._database.is_sqlite:
            yield True
            return
        with self._session() as ask:
            is_free = bool(ask(f"SELECT pg_try_advisory_lock({_POLLING}, {_key(source_key)})").scalar())
        try:
            yield is_free
        finally:
            if is_free:
                with suppress(TrendwatchError), self._session() as ask:
                    ask(f"SELECT pg_advisory_unlock({_POLLING}, {_key(source_key)})")

    @contextmanager
    def _session(self) -> Iterator[Any]:
        with self._lock:
            try:
                with self._database.explained():
                    if self._connection is None:
                        self._connection = self._database.session()
                        self._connection.exec_driver_sql(_SILENCE)
                        self._connection.exec_driver_sql(f"SELECT pg_advisory_lock_shared({RUNNING_LOCK}, 0)")
                    yield self._connection.exec_driver_sql
            except TrendwatchError:
                self.close()
                raise


def _key(name: str) -> int:
    return zlib.crc32(name.encode()) >> 1
