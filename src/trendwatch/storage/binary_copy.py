"""Encodes NumPy columns in the binary format of PostgreSQL's COPY.

The stream is a header, the rows and a trailer. A row is its number of fields, in 2 bytes, and then for each
field its length, in 4 bytes, and its value. A NULL has the length −1 and no value. Numbers are big-endian.

psycopg can write this format too, but only row by row from Python objects. A release may have millions of
rows, so whole arrays are encoded here. ``revise_all`` in benchmarks/store.py times a release against that.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Bools, Records

# The signature ends in a zero byte. Then come 4 bytes of options and the 4-byte length of an extension.
HEADER = b"PGCOPY\n\xff\r\n" + bytes(9)

# This is −1 in the place of a row's number of fields.
TRAILER = b"\xff\xff"

_FIELD_COUNT_DTYPE = np.dtype(">i2")
_LENGTH_DTYPE = np.dtype(">i4")
_NULL_LENGTH = -1

# PostgreSQL counts dates in days from this one.
_DATE_ORIGIN = np.datetime64("2000-01-01")

# NumPy's code for bytes of any length.
_BYTES = "S"


class CopyType(NamedTuple):
    """How COPY takes one type of column."""

    postgresql_name: str
    dtype: str  # NumPy's name for the binary form


COPY_TYPES: dict[type, CopyType] = {
    sa.Integer: CopyType("int4", ">i4"),
    sa.BigInteger: CopyType("int8", ">i8"),
    sa.Boolean: CopyType("bool", "?"),
    sa.Double: CopyType("float8", ">f8"),
    sa.Date: CopyType("date", ">i4"),
    sa.Text: CopyType("text", _BYTES),
    sa.LargeBinary: CopyType("bytea", _BYTES),
}


class _EncodedColumn(NamedTuple):
    lengths: Records  # the bytes that each value really has, or −1 for NULL
    values: Records  # padded to one width


def encode_rows(columns: Sequence[Records], types: Sequence[CopyType]) -> bytes:
    """Encode columns of equal length as rows. NaN, NaT and empty text become NULL.

    The rows are first laid out at one width, as a record array. Then the padding is cut out.
    """
    row_count = len(columns[0])
    encoded = [_encode_column(column, type_.dtype) for column, type_ in zip(columns, types, strict=True)]

    fields: list[Records] = [np.full(row_count, len(columns), _FIELD_COUNT_DTYPE)]
    for column in encoded:
        fields += [column.lengths, column.values]
    records = np.asarray(np.rec.fromarrays(fields))
    row_bytes = records.view(np.uint8).reshape(row_count, -1)

    is_content = _content_mask(encoded, row_bytes.shape)
    if is_content is None:
        return row_bytes.tobytes()
    return row_bytes[is_content].tobytes()


def _encode_column(column: Records, dtype: str) -> _EncodedColumn:
    if dtype == _BYTES:
        texts = column.astype(_BYTES)
        lengths = np.where(texts == b"", _NULL_LENGTH, np.strings.str_len(texts))
        return _EncodedColumn(lengths.astype(_LENGTH_DTYPE), texts)

    is_null = column != column  # Only NaN and NaT differ from themselves.
    lengths = np.where(is_null, _NULL_LENGTH, np.dtype(dtype).itemsize)
    if column.dtype.kind == "M":
        column = (column - _DATE_ORIGIN).astype(int)
    if is_null.any():
        column = np.where(is_null, 0, column)  # NaN cannot be cast to an integer.
    return _EncodedColumn(lengths.astype(_LENGTH_DTYPE), column.astype(dtype))


def _content_mask(columns: Sequence[_EncodedColumn], shape: tuple[int, ...]) -> Bools | None:
    """Mark the bytes of the padded rows that are not padding, or return None if no row has any padding."""
    is_content = None
    stop = _FIELD_COUNT_DTYPE.itemsize
    for column in columns:
        width = column.values.itemsize
        start = stop + _LENGTH_DTYPE.itemsize
        stop = start + width
        if (column.lengths < width).any():
            if is_content is None:
                is_content = np.ones(shape, bool)
            is_content[:, start:stop] = np.arange(width) < column.lengths[:, None]
    return is_content
