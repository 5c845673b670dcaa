"""Opens a store, brings its schema up to date, and hands out transactions."""

import fcntl
import os
import re
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from trendwatch._errors import InputError, TrendwatchError
from trendwatch._version import __version__
from trendwatch.storage import views

# Every migration, oldest first. Knowing them here spares each command the import of Alembic.
SCHEMA_VERSIONS = ("0001",)

# How long a writer waits for another process's transaction on SQLite.
_BUSY_SECONDS = 60

# The first half of every advisory lock key on PostgreSQL: "tw" in ASCII.
_LOCK_SPACE = 0x7477

# Every running daemon shares this advisory lock.
RUNNING_LOCK = 0x747701

LOCK_HOLDERS = """
    SELECT objid::bigint, pid FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND classid = {} AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""

# Each end of a connection gives the other up after about a minute of silence, which frees its locks.
_PATIENCE = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_SERVER_PATIENCE = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)

_AWAY = re.compile(
    "Is the server running|the database system is|timeout expired|resolve host|server closed|terminating conn"
)


class DatabaseUnavailableError(TrendwatchError):
    """The server is down or out of reach, and may come back."""


def to_url(location: str | os.PathLike[str] | sa.URL, base: Path = Path()) -> sa.URL:
    """A SQLAlchemy URL from itself or from the path of a SQLite file. Relative paths start at ``base``."""
    if isinstance(location, sa.URL):
        url = location
    elif "://" not in (text := os.fspath(location)):
        url = sa.URL.create("sqlite", database=text)
    else:
        try:
            url = sa.make_url(text)
        except (sa.exc.ArgumentError, ValueError):
            raise InputError("the database is not a URL such as postgresql://user@host:5432/name") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InputError(f"the database must be sqlite or postgresql, not {backend}")
    if url.database in (None, "", ":memory:"):
        raise InputError("a SQLite database needs a file, as in sqlite:///trendwatch.db")
    return url.set(
        drivername="sqlite", database=str((base / Path(url.database or "").expanduser()).absolute())
    )


class Database:
    def __init__(self, location: str | os.PathLike[str] | sa.URL, *, upgrade: bool = True) -> None:
        """Without ``upgrade``, a store that would have to be created or migrated is refused."""
        url = to_url(location)
        self.is_sqlite = url.drivername == "sqlite"
        self.name = str(url.database) if self.is_sqlite else url.set(query={}).render_as_string()
        self._writer = threading.Lock() if self.is_sqlite else nullcontext()
        self._rehearsal: sa.Connection | None = None
        self.found_version: str | None = None
        pool = {"max_overflow": 25, "pool_timeout": 120}
        if self.is_sqlite:
            if not Path(self.name).parent.is_dir():
                raise TrendwatchError(f"database {self.name}: its folder does not exist")
            if not (upgrade or Path(self.name).exists()):
                raise TrendwatchError(f"database {self.name} does not exist")
            # Left to itself the driver begins transactions late, and commits DDL.
            self._engine = sa.create_engine(
                url, connect_args={"timeout": _BUSY_SECONDS, "isolation_level": None}, **pool
            )
            sa.event.listen(self._engine, "connect", _configure_sqlite)
            sa.event.listen(self._engine, "checkout", lambda raw, *_: raw.execute("PRAGMA query_only = OFF"))
        else:
            patience = {name: value for name, value in _PATIENCE.items() if name not in url.query}
            self._engine = sa.create_engine(url, pool_pre_ping=True, connect_args=patience, **pool)
            sa.event.listen(self._engine, "connect", _configure_postgresql)
        try:
            self._upgrade(upgrade)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    def check(self) -> None:
        """Raise unless the store answers, and is one that this version knows."""
        with self.reading() as connection:
            self._version(connection)

    def session(self) -> sa.Connection:
        """A connection outside any transaction, for locks that outlast one."""
        return self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent snapshot, in which nothing can be written."""
        with self.explained(), self._engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("PRAGMA query_only = ON")
                connection.exec_driver_sql("BEGIN")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield connection

    @contextmanager
    def writing(self, subject: str | None) -> Iterator[sa.Connection]:
        """One transaction, which waits for every other that writes to the same subject, if it has one."""
        with nullcontext(self._rehearsal) if self._rehearsal else self._locked(subject) as connection:
            self._version(connection)  # a newer trendwatch may have upgraded the store meanwhile
            yield connection

    @contextmanager
    def dry_running(self, subject: str) -> Iterator[None]:
        """All that is written meanwhile goes into one transaction, which is rolled back."""
        with self._locked(subject) as self._rehearsal:
            try:
                yield
            finally:
                self._rehearsal.rollback()
                self._rehearsal = None

    @contextmanager
    def _locked(self, subject: str | None) -> Iterator[sa.Connection]:
        with self._writer, self.explained(), self._engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif subject:
                key = _LOCK_SPACE << 32 | zlib.crc32(subject.encode())
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({key})")
            yield connection

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.SQLAlchemyError, self._engine.dialect.loaded_dbapi.Error) as error:
            cause = " ".join(str(getattr(error, "orig", None) or error).split())
            kind = DatabaseUnavailableError if _AWAY.search(cause) else TrendwatchError
            raise kind(f"database {self.name}: {cause}") from error

    def _version(self, connection: sa.Connection) -> str | None:
        version: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if version is not None and version not in SCHEMA_VERSIONS:
            raise TrendwatchError(
                f"database {self.name} has schema version {version}, from a newer trendwatch or another "
                f"program. This is trendwatch {__version__}, which knows versions up to "
                f"{SCHEMA_VERSIONS[-1]}: upgrade it. The database was not changed."
            )
        return version

    def _is_current(self, connection: sa.Connection) -> bool:
        versioned = sa.inspect(connection).has_table("alembic_version")
        self.found_version = self._version(connection) if versioned else None
        return self.found_version == SCHEMA_VERSIONS[-1]

    def _upgrade(self, is_allowed: bool) -> None:
        with self.reading() as connection:
            if self._is_current(connection):
                return
        if not is_allowed:
            state = (
                f"has the older schema version {self.found_version}"
                if self.found_version
                else "holds no store"
            )
            raise TrendwatchError(f"database {self.name} {state}; `trendwatch db upgrade` sets it up")
        if self.is_sqlite and not self.found_version:
            self._use_wal()
        from alembic import command
        from alembic.config import Config

        with self._locked("schema") as connection:
            if self._is_current(connection):
                return
            if self.found_version:
                if is_running(self, connection):
                    raise TrendwatchError(
                        f"database {self.name} needs an upgrade, but a daemon of an older trendwatch is "
                        "using it. Stop that first. The database was not changed."
                    )
                views.clear(connection)
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "trendwatch:alembic")
            command.upgrade(config, "head")
            views.install(connection)

    def _use_wal(self) -> None:
        """The write-ahead log lets readers work beside the writer. The file remembers the setting."""
        for _ in range(100):  # this statement does not wait for others who are at it
            with suppress(sa.exc.OperationalError), self._engine.connect() as connection:
                connection.exec_driver_sql(
                    "PRAGMA page_size = 16384"
                )  # for a new file; rows are wide and many
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            time.sleep(0.02)


def is_running(database: Database, connection: sa.Connection) -> bool:
    """Whether a daemon uses the store."""
    if not database.is_sqlite:
        return connection.exec_driver_sql(LOCK_HOLDERS.format(RUNNING_LOCK)).first() is not None
    try:
        with suppress(FileNotFoundError), daemon_lock_path(database).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    return False


def daemon_lock_path(database: Database) -> Path:
    return Path(f"{Path(database.name).resolve()}-daemon")


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # A file is archived once its release commits, so the commit has to survive a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA journal_size_limit = 268435456")


def _configure_postgresql(connection: Any, _record: object) -> None:
    # Compiling one of the views takes longer than running it.
    connection.execute(f"{_SERVER_PATIENCE}; SET jit = off")
    connection.commit()
