"""Tells whether a daemon of trendwatch 0.1.0 is running on a PostgreSQL store, before that is upgraded.

That version's advisory locks are the same in every schema, so they do not show which store it uses.
"""

import time

import sqlalchemy as sa

from trendwatch.storage.running_daemon import OFFER_LOCK_CLASS, RUNNING_LOCK_CLASS, advisory_locks

# The key that all its daemons share.
_RUNNING_KEY = 0

# A daemon with a source reads tw_release every second. We watch for four seconds.
_LOOKS = 40
_SECONDS_BETWEEN_LOOKS = 0.1

_COUNT_STORES = "SELECT count(*) FROM pg_class WHERE relname = 'tw_release'"
_COUNT_WAITING_READERS = """
    SELECT count(*) FROM pg_locks
    WHERE relation = 'tw_release'::regclass AND NOT granted
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


def is_first_version_running(connection: sa.Connection) -> bool:
    """Return False only if no such daemon is running, or all of them evidently use other stores."""
    daemons = {
        lock.pid for lock in advisory_locks(connection, RUNNING_LOCK_CLASS) if lock.key == _RUNNING_KEY
    }
    if not daemons:
        return False
    is_only_store = connection.exec_driver_sql(_COUNT_STORES).scalar() == 1
    daemons_with_sources = {lock.pid for lock in advisory_locks(connection, OFFER_LOCK_CLASS)}
    if is_only_store or not daemons <= daemons_with_sources:
        return True
    return _is_being_read(connection)


def _is_being_read(connection: sa.Connection) -> bool:
    """Lock tw_release until the transaction ends, and return whether anyone soon has to wait for it."""
    connection.exec_driver_sql("LOCK TABLE tw_release IN ACCESS EXCLUSIVE MODE")
    for _ in range(_LOOKS):
        if connection.exec_driver_sql(_COUNT_WAITING_READERS).scalar():
            return True
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return False
