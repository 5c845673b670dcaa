"""Moves many rows at once: in by COPY on PostgreSQL, and by one prepared statement of many rows on SQLite."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, repeat
from typing import Any

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Ints, Records

Column = Sequence[object] | Records | int | str

# PostgreSQL's name for each type, and NumPy's for its binary form.
_TYPES: dict[type, tuple[str, str]] = {
    sa.Integer: ("int4", ">i4"),
    sa.BigInteger: ("int8", ">i8"),
    sa.Boolean: ("bool", "?"),
    sa.Double: ("float8", ">f8"),
    sa.Date: ("date", ">i4"),
    sa.Text: ("text", "S"),
    sa.LargeBinary: ("bytea", "S"),
}
_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n" + bytes(9), b"\xff\xff"

# Rows in one SQLite statement, and rows converted at a time.
_ROWS, _PIECE = 64, 16_384


def days(periods: Ints, periods_per_year: int) -> Records:
    """The first day of each period, and NaT for a negative one."""
    first = max(int(periods.min(initial=2**30)), -1)
    span = np.arange(first, int(periods.max(initial=first)) + 1)
    months = (span * (12 // periods_per_year) - 12 * 1970).astype("M8[M]")
    firsts = np.where(span < 0, np.datetime64("NaT", "M"), months).astype("M8[D]")
    return np.asarray(firsts[np.maximum(periods, -1) - first])


def takes(table: sa.Table) -> bool:
    """Whether it knows the type of every column."""
    return all(type(column.type) in _TYPES for column in table.c)


def insert(connection: sa.Connection, table: sa.Table, **columns: Column) -> None:
    """Insert columns of equal length. A single value fills its column; NaN, NaT and b"" are NULL."""
    (size,) = {len(column) for column in columns.values() if not isinstance(column, int | str)}
    if size:
        (_insert if connection.dialect.name == "sqlite" else _copy)(connection, table, columns, size)


def blobs(connection: sa.Connection, query: sa.Select[Any]) -> Sequence[Sequence[Any]]:
    """The rows of a query without parameters. PostgreSQL would send its bytes as twice as many hex digits."""
    if connection.dialect.name == "sqlite":
        return connection.execute(query).all()
    driver: Any = connection.connection.driver_connection
    with driver.cursor(binary=True) as cursor:
        return list(cursor.execute(str(query), prepare=False).fetchall())


def _insert(connection: sa.Connection, table: sa.Table, columns: Mapping[str, Column], size: int) -> None:
    bound = [column for column in columns.values() if not isinstance(column, int)]
    row = f"({', '.join(str(int(each)) if isinstance(each, int) else '?' for each in columns.values())})"
    statement, rest = f"INSERT INTO {table} ({', '.join(columns)}) VALUES {row}", (size - 1) // _ROWS * _ROWS

    def statements() -> Iterator[list[object]]:
        for start in range(0, rest, _PIECE):
            stop = min(start + _PIECE, rest)
            cells: list[object] = [None] * (len(bound) * (stop - start))
            for number, column in enumerate(bound):
                cells[number :: len(bound)] = _plain(column, start, stop, True)
            yield from (
                cells[at : at + _ROWS * len(bound)] for at in range(0, len(cells), _ROWS * len(bound))
            )

    if rest:
        # SQLAlchemy would want every row in memory. OR FAIL spares each statement a journal of its own.
        with closing(connection.connection.cursor()) as cursor:
            many: Any = statements()
            cursor.executemany(statement.replace("INSERT", "INSERT OR FAIL") + f", {row}" * (_ROWS - 1), many)
    connection.exec_driver_sql(
        statement, list(zip(*(_plain(each, rest, size, True) for each in bound), strict=True))
    )


def _copy(connection: sa.Connection, table: sa.Table, columns: Mapping[str, Column], size: int) -> None:
    names, forms = zip(*(_TYPES[type(table.c[name].type)] for name in columns), strict=True)
    driver: Any = connection.connection.driver_connection
    with (
        driver.cursor() as cursor,
        cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT BINARY)") as copy,
    ):
        if all(isinstance(column, np.ndarray | int) for column in columns.values()):
            arrays = [np.broadcast_to(np.asarray(column), size) for column in columns.values()]
            pieces = (
                _binary([each[at : at + _PIECE] for each in arrays], forms) for at in range(0, size, _PIECE)
            )
            for piece in chain([_HEADER], pieces, [_TRAILER]):
                copy.write(piece)
        else:
            copy.set_types(names)
            for row in zip(*(_plain(column, 0, size, False) for column in columns.values()), strict=True):
                copy.write_row(row)


def _binary(columns: list[Records], forms: Sequence[str]) -> bytes:
    """Rows as COPY reads them: the number of fields, and then each one's length (−1 for NULL) and bytes."""
    fields: list[Records] = [np.full(len(columns[0]), len(columns), ">i2")]
    for column, form in zip(columns, forms, strict=True):
        if form == "S":
            column = column.astype("S")
            lengths = np.where(column == b"", -1, np.strings.str_len(column))
        else:
            is_null = column != column
            lengths = np.where(is_null, -1, np.dtype(form).itemsize)
            column = (
                (column - np.datetime64("2000-01-01")).astype(int) if column.dtype.kind == "M" else column
            )
            column = (np.where(is_null, 0, column) if is_null.any() else column).astype(form)
        fields += [lengths.astype(">i4"), column]
    rows = np.rec.fromarrays(fields)
    cells = np.asarray(rows).view(np.uint8).reshape(len(rows), -1)
    kept, offset = None, 2
    for lengths, column in zip(fields[1::2], fields[2::2], strict=True):
        offset += 4 + column.itemsize
        if (lengths < column.itemsize).any():
            kept = np.ones(cells.shape, bool) if kept is None else kept
            kept[:, offset - column.itemsize : offset] = np.arange(column.itemsize) < lengths[:, None]
    return (cells if kept is None else cells[kept]).tobytes()


def _plain(column: Column, start: int, stop: int, for_sqlite: bool) -> Sequence[object]:
    """Python's own types: sqlite3 would store a NumPy integer as a BLOB. It takes NaN for NULL by itself."""
    if isinstance(column, int | str):
        return list(repeat(column, stop - start))
    if not isinstance(column := column[start:stop], np.ndarray):
        return column
    if column.dtype.kind == "f" and not for_sqlite:
        column = np.where(np.isnan(column), np.array(None), column)
    elif column.dtype.kind in "MS":
        distinct, codes = _distinct(column)
        if column.dtype.kind == "S":
            values = [text.decode() or None for text in distinct.tolist()]
        else:
            values = [str(day) if day and for_sqlite else day for day in distinct.tolist()]
        column = np.array(values, object)[codes]
    plain: list[object] = column.tolist()
    return plain


def _distinct(column: Records) -> tuple[Records, Ints]:
    keys = column.view(np.int64) if column.dtype.kind == "M" else column
    distinct = np.unique(keys)
    return distinct.view(column.dtype), np.searchsorted(distinct, keys)
