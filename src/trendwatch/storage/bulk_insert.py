"""Inserts many rows at once: by COPY on PostgreSQL, and by a prepared statement of many rows on SQLite.

Both go straight to the driver, because SQLAlchemy would want every row in memory as Python objects.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Ints, Records
from trendwatch.storage import binary_copy
from trendwatch.storage.binary_copy import COPY_TYPES

# A value for each row, or one value for all rows.
Column = Sequence[object] | Records | int | str

# One SQLite statement inserts this many rows, which then share the cost of executing it.
_ROWS_PER_STATEMENT = 64

# This many rows are converted at a time, which bounds memory. It is a multiple of _ROWS_PER_STATEMENT.
_ROWS_PER_CHUNK = 16_384

# Our months count from year 0, and NumPy's from 1970.
_NUMPY_FIRST_MONTH = 12 * 1970

# This stands for a period that does not exist, and is stored as NULL.
NO_PERIOD = -1


def insert(connection: sa.Connection, table: sa.Table, **columns: Column) -> None:
    """Insert columns of equal length. A single value fills its column.

    In an array, NaN, NaT and b"" become NULL.
    """
    lengths = {len(column) for column in columns.values() if not isinstance(column, int | str)}
    (row_count,) = lengths
    if row_count == 0:
        return
    if connection.dialect.name == "sqlite":
        _insert_into_sqlite(connection, table, columns, row_count)
    else:
        _copy_into_postgresql(connection, table, columns, row_count)


def supports(table: sa.Table) -> bool:
    """Return whether ``insert`` knows the type of every column of a table."""
    return all(type(column.type) in COPY_TYPES for column in table.c)


def first_days(periods: Ints, periods_per_year: int) -> Records:
    """Return a date column with the first day of each period. A negative period gives NaT."""
    if periods.size == 0:
        return np.empty(0, "M8[D]")
    # Periods are few and rows are many, so each period of the range is converted once, and then looked up.
    lowest = max(int(periods.min()), NO_PERIOD)
    highest = max(int(periods.max()), NO_PERIOD)
    period_range = np.arange(lowest, highest + 1)
    months = (period_range * (12 // periods_per_year) - _NUMPY_FIRST_MONTH).astype("M8[M]")
    days = np.where(period_range < 0, np.datetime64("NaT", "M"), months).astype("M8[D]")
    return np.asarray(days[np.maximum(periods, NO_PERIOD) - lowest])


def _insert_into_sqlite(
    connection: sa.Connection, table: sa.Table, columns: Mapping[str, Column], row_count: int
) -> None:
    """Insert most rows by statements of many rows, and the last 1 to _ROWS_PER_STATEMENT one by one."""
    # An integer that fills its column is written into the statement. The other columns are parameters.
    placeholders = [str(int(column)) if isinstance(column, int) else "?" for column in columns.values()]
    bound_columns = [column for column in columns.values() if not isinstance(column, int)]
    target = f"{table} ({', '.join(columns)})"
    one_row = f"({', '.join(placeholders)})"

    grouped_count = (row_count - 1) // _ROWS_PER_STATEMENT * _ROWS_PER_STATEMENT
    if grouped_count:
        many_rows = ", ".join([one_row] * _ROWS_PER_STATEMENT)
        parameters: Any = _grouped_parameters(bound_columns, grouped_count)
        with closing(connection.connection.cursor()) as cursor:
            # OR FAIL spares each statement a journal of its own.
            cursor.executemany(f"INSERT OR FAIL INTO {target} VALUES {many_rows}", parameters)

    remainder = [
        _python_values(column, grouped_count, row_count, for_sqlite=True) for column in bound_columns
    ]
    connection.exec_driver_sql(f"INSERT INTO {target} VALUES {one_row}", list(zip(*remainder, strict=True)))


def _grouped_parameters(columns: Sequence[Column], row_count: int) -> Iterator[list[object]]:
    """Yield the parameters of each statement of many rows, as one flat list in the order of the rows."""
    column_count = len(columns)
    values_per_statement = _ROWS_PER_STATEMENT * column_count
    for start in range(0, row_count, _ROWS_PER_CHUNK):
        stop = min(start + _ROWS_PER_CHUNK, row_count)
        values: list[object] = [None] * (column_count * (stop - start))
        for position, column in enumerate(columns):
            values[position::column_count] = _python_values(column, start, stop, for_sqlite=True)
        for offset in range(0, len(values), values_per_statement):
            yield values[offset : offset + values_per_statement]


def _copy_into_postgresql(
    connection: sa.Connection, table: sa.Table, columns: Mapping[str, Column], row_count: int
) -> None:
    """Send arrays in our own binary encoding, and leave rows with Python objects for psycopg to encode."""
    types = [COPY_TYPES[type(table.c[name].type)] for name in columns]
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT BINARY)"
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        if all(isinstance(column, np.ndarray | int) for column in columns.values()):
            arrays = [np.broadcast_to(np.asarray(column), row_count) for column in columns.values()]
            copy.write(binary_copy.HEADER)
            for start in range(0, row_count, _ROWS_PER_CHUNK):
                chunk = [array[start : start + _ROWS_PER_CHUNK] for array in arrays]
                copy.write(binary_copy.encode_rows(chunk, types))
            copy.write(binary_copy.TRAILER)
        else:
            copy.set_types([type_.postgresql_name for type_ in types])
            lists = [_python_values(column, 0, row_count, for_sqlite=False) for column in columns.values()]
            for row in zip(*lists, strict=True):
                copy.write_row(row)


def _python_values(column: Column, start: int, stop: int, *, for_sqlite: bool) -> Sequence[object]:
    """Return some rows of a column in Python's own types. sqlite3 would store a NumPy integer as a BLOB."""
    if isinstance(column, int | str):
        return [column] * (stop - start)
    part = column[start:stop]
    if not isinstance(part, np.ndarray):
        return part
    if part.dtype.kind == "S":
        part = _decode_texts(part)
    elif part.dtype.kind == "M":
        part = _convert_dates(part, as_text=for_sqlite)
    elif part.dtype.kind == "f" and not for_sqlite:  # SQLite takes NaN for NULL by itself.
        part = np.where(np.isnan(part), np.array(None), part)
    values: list[object] = part.tolist()
    return values


def _decode_texts(texts: Records) -> Records:
    """Return an array of str, with None for empty text. Each distinct text is decoded only once."""
    distinct = np.unique(texts)
    decoded = [text.decode() or None for text in distinct.tolist()]
    return np.array(decoded, object)[np.searchsorted(distinct, texts)]


def _convert_dates(days: Records, *, as_text: bool) -> Records:
    """Return an array of dates or of ISO texts, with None for NaT. Each distinct day is converted once."""
    day_numbers = days.view(np.int64)  # As an integer, NaT equals itself.
    distinct = np.unique(day_numbers)
    converted = distinct.view(days.dtype).tolist()
    if as_text:
        converted = [str(day) if day else day for day in converted]
    return np.array(converted, object)[np.searchsorted(distinct, day_numbers)]
