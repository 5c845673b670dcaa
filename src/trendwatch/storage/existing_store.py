"""Opens a store only if it is there, so that a mistyped path does not pass for an empty store."""

from pathlib import Path

import sqlalchemy as sa

from trendwatch._errors import TrendwatchError
from trendwatch.storage.connections import create_postgresql_engine, create_sqlite_engine
from trendwatch.storage.database import Database, DatabaseUnavailableError


class MissingStoreError(TrendwatchError):
    """A SQLite file does not exist, or a database holds no store. ``finding`` says which."""

    def __init__(self, finding: str) -> None:
        super().__init__(
            f"{finding}. Check the name; a new store is created by `trendwatch run` or `trendwatch ingest`"
        )
        self.finding = finding


def open_existing(url: sa.URL, *, upgrade: bool = True) -> Database:
    """Open a store, or raise MissingStoreError and create nothing. ``upgrade`` migrates an older store."""
    try:
        return Database(url, upgrade=False)
    except DatabaseUnavailableError:
        raise
    except TrendwatchError:
        refuse_missing_store(url)
        if not upgrade:
            raise
    return Database(url)


def refuse_missing_store(url: sa.URL) -> None:
    """Raise MissingStoreError if there is no store of any version.

    A database that cannot be read passes. Opening it then gives the error that names the cause.
    """
    if url.drivername == "sqlite":
        name = str(url.database)
        if not Path(name).parent.is_dir():
            raise TrendwatchError(f"database {name}: its folder does not exist")
        if not Path(name).exists():
            raise MissingStoreError(f"database {name} does not exist")
        engine = create_sqlite_engine(url)
    else:
        name = url.set(query={}).render_as_string()
        engine = create_postgresql_engine(url)

    try:
        has_schema = sa.inspect(engine).has_table("alembic_version")
    except sa.exc.DBAPIError:
        return
    finally:
        engine.dispose()
    if not has_schema:
        raise MissingStoreError(f"database {name} holds no store")
