"""Backups and copies, each from one snapshot of the store."""

import os
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from trendwatch._errors import TrendwatchError
from trendwatch.storage import bulk_insert, tables
from trendwatch.storage.database import Database, is_running

Progress = Callable[[int, int], None]

_ROWS_AT_ONCE = 20_000


def back_up(url: sa.URL, target: Path, progress: Progress) -> None:
    """To a new SQLite file, from either database. The file appears only when it is whole."""
    if target.exists():
        raise TrendwatchError(f"{target} exists, and is left as it is; name a new file")
    if not target.parent.is_dir():
        raise TrendwatchError(f"there is no folder {target.parent}")
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent) as folder:
        draft = Path(folder) / "store.db"
        draft.touch(0o600)  # it holds what is under embargo
        if url.drivername == "sqlite":
            _copy_pages(Path(url.database or ""), draft)
        else:
            with (
                closing(Database(url, upgrade=False)) as source,
                source.reading() as connection,
                closing(Database(draft)) as own,
            ):
                _copy_rows(connection, own, progress)
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.rename(target)


def copy(source_url: sa.URL, target_url: sa.URL, progress: Progress) -> int:
    """Into an empty database. Returns the number of rows."""
    with closing(Database(source_url, upgrade=False)) as source, source.reading() as connection:
        if is_running(source, connection):
            raise TrendwatchError(
                f"a daemon is using {source.name}: its next releases would be missing from the copy, and "
                "both would send its alerts. Stop it first, or use `trendwatch db backup`"
            )
        with closing(Database(target_url)) as target:
            return _copy_rows(connection, target, progress)


def _copy_pages(source: Path, target: Path) -> None:
    """Whatever its schema version, and without changing it."""
    if not source.exists():
        raise TrendwatchError(f"database {source} does not exist")
    try:
        with closing(sqlite3.connect(source, timeout=60)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
            (verdict,) = new.execute("PRAGMA quick_check").fetchone()
    except sqlite3.Error as error:
        raise TrendwatchError(f"database {source} was not backed up: {error}") from None
    if verdict != "ok":
        raise TrendwatchError(f"database {source} is damaged, and was not backed up: {verdict}")


def _copy_rows(source: sa.Connection, target: Database, progress: Progress) -> int:
    def count(connection: sa.Connection) -> list[int]:
        return [
            connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one() for table in every
        ]

    every, done = tables.metadata.sorted_tables, 0
    counts = count(source)
    with target.writing("schema") as connection:
        if any(count(connection)) or is_running(target, connection):
            raise TrendwatchError(f"database {target.name} is in use; a copy needs an empty one")
        for table in every:
            query = sa.select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
            for rows in source.execute(query).partitions():
                if target.is_sqlite or not bulk_insert.takes(table):
                    connection.execute(sa.insert(table), [row._asdict() for row in rows])
                else:
                    bulk_insert.insert(
                        connection, table, **dict(zip(table.c.keys(), zip(*rows, strict=True), strict=True))
                    )
                progress(done := done + len(rows), sum(counts))
            if (serial := table.autoincrement_column) is not None and not target.is_sqlite:
                sequence = sa.func.pg_get_serial_sequence(table.name, serial.name)
                connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(serial))))
        if count(connection) != counts:
            raise TrendwatchError(f"database {target.name} did not take every row, and is left empty")
    return done
