"""Backups and copies, each made from one snapshot of the store."""

import os
import sqlite3
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from trendwatch._errors import TrendwatchError
from trendwatch.storage import bulk_insert, held_rows, tables
from trendwatch.storage.connections import SQLITE_BUSY_SECONDS
from trendwatch.storage.database import Database
from trendwatch.storage.running_daemon import is_daemon_running

# It is called with the number of rows copied so far, and the number in all.
Progress = Callable[[int, int], None]

# This many rows of a table are in memory at a time.
_ROWS_AT_ONCE = 20_000

# Only its owner may read a backup, because it holds what is under embargo.
_BACKUP_PERMISSIONS = 0o600


def back_up(url: sa.URL, target: Path, progress: Progress) -> None:
    """Write a store of either kind to a new SQLite file. The file appears only when it is whole."""
    if target.exists():
        raise TrendwatchError(f"{target} exists, and is left as it is; name a new file")
    if not target.parent.is_dir():
        raise TrendwatchError(f"there is no folder {target.parent}")
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent) as folder:
        draft = Path(folder) / "store.db"
        draft.touch(_BACKUP_PERMISSIONS)
        if url.drivername == "sqlite":
            _back_up_sqlite(Path(url.database or ""), draft)
        else:
            _back_up_postgresql(url, draft, progress)
        # Windows flushes only a file that is open for writing, and renames only one that is closed.
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.rename(target)


def copy(source_url: sa.URL, target_url: sa.URL, progress: Progress) -> int:
    """Copy a store into an empty database, and return the number of rows."""
    with closing(Database(source_url, upgrade=False)) as source, source.reading() as snapshot:
        if is_daemon_running(snapshot):
            raise TrendwatchError(
                f"a daemon is using {source.name}: its next releases would be missing from the copy, and "
                "both would send its alerts. Stop it first, or use `trendwatch db backup`"
            )
        with closing(Database(target_url)) as target:
            return _copy_rows(snapshot, target, progress)


def _back_up_sqlite(source: Path, target: Path) -> None:
    """Copy a SQLite file page by page, whatever its schema version, and without changing it."""
    if not source.exists():
        raise TrendwatchError(f"database {source} does not exist")
    try:
        with (
            closing(sqlite3.connect(source, timeout=SQLITE_BUSY_SECONDS)) as source_connection,
            closing(sqlite3.connect(target)) as target_connection,
        ):
            source_connection.backup(target_connection)
            (verdict,) = target_connection.execute("PRAGMA quick_check").fetchone()
    except sqlite3.Error as error:
        raise TrendwatchError(f"database {source} was not backed up: {error}") from None
    if verdict != "ok":
        raise TrendwatchError(f"database {source} is damaged, and was not backed up: {verdict}")


def _back_up_postgresql(url: sa.URL, target_path: Path, progress: Progress) -> None:
    with (
        closing(Database(url, upgrade=False)) as source,
        source.reading() as snapshot,
        closing(Database(target_path)) as target,
    ):
        _copy_rows(snapshot, target, progress)


def _copy_rows(snapshot: sa.Connection, target: Database, progress: Progress) -> int:
    """Copy every table in one transaction, parents first, and return the number of rows."""
    source_counts = _count_rows(snapshot)
    copied = 0
    with target.writing("schema") as connection:
        if any(_count_rows(connection)) or is_daemon_running(connection):
            raise TrendwatchError(f"database {target.name} is in use; a copy needs an empty one")
        hidden_ids = None
        for table in _in_order_of_copying():
            if hidden_ids is None and table in tables.FIGURES:
                hidden_ids = held_rows.register_hidden(connection)
            query = sa.select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
            for rows in snapshot.execute(query).partitions():
                _insert_apart(connection, table, rows, hidden_ids or set())
                copied += len(rows)
                progress(copied, sum(source_counts))
            if not target.is_sqlite:
                _advance_id_sequence(connection, table)
        if _count_rows(connection) != source_counts:
            raise TrendwatchError(f"database {target.name} did not take every row, and is left empty")
    return copied


def _in_order_of_copying() -> list[sa.Table]:
    """Put the figures last, since the other tables decide which of them are held."""
    return sorted(tables.metadata.sorted_tables, key=lambda table: table in tables.FIGURES)


def _insert_apart(
    connection: sa.Connection, table: sa.Table, rows: Sequence[sa.Row[Any]], hidden_ids: set[int]
) -> None:
    for is_held, group in groupby(rows, key=lambda row: bool(hidden_ids) and row.release_id in hidden_ids):
        _insert_rows(connection, held_rows.table_for(connection, table, is_held=is_held), list(group))


def _count_rows(connection: sa.Connection) -> list[int]:
    """Return the number of rows in each table."""
    return [
        connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
        for table in tables.metadata.sorted_tables
    ]


def _insert_rows(connection: sa.Connection, table: sa.Table, rows: Sequence[sa.Row[Any]]) -> None:
    if connection.dialect.name == "sqlite" or not bulk_insert.supports(table):
        connection.execute(sa.insert(table), [row._asdict() for row in rows])
    else:
        columns = zip(*rows, strict=True)
        columns_by_name = dict(zip(table.c.keys(), columns, strict=True))
        bulk_insert.insert(connection, table, **columns_by_name)


def _advance_id_sequence(connection: sa.Connection, table: sa.Table) -> None:
    """Make PostgreSQL number a table's next rows after the copied ones, which brought their own ids."""
    id_column = table.autoincrement_column
    if id_column is not None:
        sequence = sa.func.pg_get_serial_sequence(table.name, id_column.name)
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(id_column))))
