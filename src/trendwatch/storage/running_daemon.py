"""Tells whether a daemon is running on a store.

A running daemon holds a lock that ends with its process. On SQLite it is a lock on the file
``<store>-daemon``. On PostgreSQL it is an advisory lock, which all the daemons of the store share.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage.store_schema import find_store_schema, lock_key

# An advisory lock is named by two numbers, a lock class and a key. The running daemons of a store share one
# key of this class.
RUNNING_LOCK_CLASS = 0x747701

# A daemon holds a shared lock of this class for each dataset that it offers to poll.
OFFER_LOCK_CLASS = 0x747702

# A daemon holds the lock file for as long as it runs. A command that asks whether one runs holds it for an
# instant. So only a file that stays locked through half a second of attempts shows a daemon.
_LOCK_ATTEMPTS = 25
_SECONDS_BETWEEN_ATTEMPTS = 0.02


class AdvisoryLock(NamedTuple):
    """An advisory lock that one connection to PostgreSQL holds."""

    key: int
    pid: int  # of the server process behind that connection


def is_daemon_running(connection: sa.Connection) -> bool:
    """Return whether a daemon is using the store behind a connection."""
    if connection.dialect.name != "sqlite":
        return bool(daemon_pids(connection, find_store_schema(connection)))
    try:
        with lock_sqlite_store(str(connection.engine.url.database), create=False) as is_acquired:
            return not is_acquired
    except FileNotFoundError:
        return False


def daemon_pids(connection: sa.Connection, schema: str | None) -> set[int]:
    """Return the server processes that hold the locks of the daemons on one PostgreSQL store."""
    key = lock_key(schema)
    return {lock.pid for lock in advisory_locks(connection, RUNNING_LOCK_CLASS) if lock.key == key}


def advisory_locks(connection: sa.Connection, lock_class: int) -> list[AdvisoryLock]:
    """Return the advisory locks of one class that are held in a PostgreSQL database."""
    # objsubid is 2 for a lock that is named by two numbers.
    query = f"""
        SELECT objid::bigint, pid FROM pg_locks
        WHERE locktype = 'advisory' AND granted AND classid = {lock_class} AND objsubid = 2
          AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""
    return [AdvisoryLock(*row) for row in connection.exec_driver_sql(query)]


def lock_sqlite_store(store_path: str, *, create: bool) -> AbstractContextManager[bool]:
    """Hold the lock file of a SQLite store during a ``with`` block, which learns whether it got the lock.

    Without ``create``, a lock file that does not exist raises FileNotFoundError.
    """
    import filelock  # It takes tens of milliseconds to import, and few commands need it.

    path = Path(f"{Path(store_path).resolve()}-daemon")
    if filelock.FileLock is filelock.SoftFileLock:
        # The name differs, because a soft lock takes the empty file of a system lock to be held for ever.
        return _soft_lock(Path(f"{path}.pid"), create)
    return _system_lock(path, create)


@contextmanager
def _system_lock(path: Path, create: bool) -> Iterator[bool]:
    """Lock a file with flock on Unix, and with LockFileEx on Windows.

    The file is opened here, because FileLock would always create it and would need the right to write it.
    """
    import filelock

    if create:
        mode = "ab"
    elif os.access(path, os.W_OK):
        mode = "r+b"  # NFS locks only a file that is open for writing.
    else:
        mode = "rb"
    with path.open(mode) as file:
        is_acquired = _keep_trying(lambda: filelock.lock_descriptor(file.fileno(), blocking=False))
        try:
            yield is_acquired
        finally:
            if is_acquired:
                filelock.unlock_descriptor(file.fileno())


@contextmanager
def _soft_lock(path: Path, create: bool) -> Iterator[bool]:
    """Lock by writing our process id to a file, on a Python that has neither flock nor LockFileEx.

    The file is removed afterwards. One that names a dead process is taken over.
    """
    import filelock

    if not create and not path.exists():
        raise FileNotFoundError(path)
    lock = filelock.SoftFileLock(path, thread_local=False)

    def try_to_lock() -> bool:
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            return False
        return True

    try:
        yield _keep_trying(try_to_lock)
    finally:
        lock.release()


def _keep_trying(try_to_lock: Callable[[], bool]) -> bool:
    for _ in range(_LOCK_ATTEMPTS):
        if try_to_lock():
            return True
        time.sleep(_SECONDS_BETWEEN_ATTEMPTS)
    return False
