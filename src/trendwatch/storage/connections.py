"""Pools of connections to SQLite and PostgreSQL, with the settings that the store relies on."""

import sqlite3
from typing import Any

import sqlalchemy as sa

# The dashboard's requests, the pollers and the senders of alerts may each need a connection at once.
_POOL_OPTIONS = {"max_overflow": 25, "pool_timeout": 120}

# A writer waits this long for another process's transaction on SQLite.
SQLITE_BUSY_SECONDS = 60

# After a large release, SQLite cuts its write-ahead log back to this size.
_WAL_LIMIT_BYTES = 256 * 2**20

# Each end of a connection gives the other up after about a minute of silence, which frees its locks.
_CLIENT_TIMEOUTS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}
_SET_SERVER_TIMEOUTS = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)


def create_sqlite_engine(url: sa.URL) -> sa.Engine:
    """Return a pool of SQLite connections, on which the caller has to issue BEGIN."""
    # Left to itself, the driver begins transactions late, and commits changes to the schema at once.
    driver_options = {"timeout": SQLITE_BUSY_SECONDS, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=driver_options, **_POOL_OPTIONS)
    sa.event.listen(engine, "connect", _configure_sqlite)
    sa.event.listen(engine, "checkout", _allow_writes)
    return engine


def create_postgresql_engine(url: sa.URL) -> sa.Engine:
    """Return a pool of PostgreSQL connections. A timeout that the URL states overrides ours."""
    timeouts = {name: value for name, value in _CLIENT_TIMEOUTS.items() if name not in url.query}
    engine = sa.create_engine(url, pool_pre_ping=True, connect_args=timeouts, **_POOL_OPTIONS)
    sa.event.listen(engine, "connect", _configure_postgresql)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # A file is archived once its release commits, so the commit has to survive a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute(f"PRAGMA journal_size_limit = {_WAL_LIMIT_BYTES}")


def _allow_writes(connection: sqlite3.Connection, *_: object) -> None:
    """Undo the read-only setting that the connection's last user may have left."""
    connection.execute("PRAGMA query_only = OFF")


def _configure_postgresql(connection: Any, _record: object) -> None:
    # The JIT compiler is off, because compiling one of the views takes longer than running it.
    connection.execute(f"{_SET_SERVER_TIMEOUTS}; SET jit = off")
    connection.commit()
