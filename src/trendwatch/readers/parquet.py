"""Reads a Parquet file as a grid of text, with the names of its columns as the first row."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendwatch._errors import InputError
from trendwatch.readers.grid import Grid, Strings, to_strings
from trendwatch.readers.limits import check_bytes, check_cells

PARQUET_SIGNATURE = b"PAR1"

# The size of the text is checked after each batch, so that a small file cannot unpack without limit.
_ROWS_PER_BATCH = 4096

# Arrow keeps an offset of this size for each string. It is not counted as text.
_OFFSET_BYTES = 8

# What pyarrow raises for a damaged file, for a column that has no text form, or for odd pandas metadata.
_DAMAGE_ERRORS = (pa.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError)


def to_grid(data: bytes) -> Grid:
    try:
        cells, width = _read_cells(data)
    except InputError:  # which is also a ValueError
        raise
    except _DAMAGE_ERRORS as error:
        raise InputError(f"the Parquet file is cut off, damaged or no plain table ({error})") from None
    height = len(cells) // max(width, 1)
    return Grid(
        cells=pc.utf8_trim_whitespace(cells),
        row_starts=np.arange(height + 1) * width,
        line_numbers=np.arange(height),  # the header is row 0, so that the first record is row 1
    )


def _read_cells(data: bytes) -> tuple[Strings, int]:
    """Return the header and all cells as text, row after row, and the number of columns."""
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
    check_cells(file.metadata.num_rows * file.metadata.num_columns)
    row_groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_bytes(sum(group.total_byte_size for group in row_groups), "unpacked, the file")

    fields = _fields_with_index_first(file.schema_arrow)
    # pandas calls an index without a name __index_level_0__.
    headings = ["" if field.name.startswith("__index_") else field.name for field in fields.values()]
    chunks = [to_strings(headings)]
    text_bytes = 0
    for batch in file.iter_batches(_ROWS_PER_BATCH, use_threads=False):
        by_column = pa.concat_arrays(
            [_to_text(batch.column(number), field) for number, field in fields.items()]
        )
        text_bytes += by_column.nbytes - _OFFSET_BYTES * len(by_column)
        check_bytes(text_bytes, "unpacked, the file")
        row_order = np.arange(len(by_column)).reshape(len(fields), -1).T.ravel()
        chunks.append(by_column.take(row_order))
    cells = pa.concat_arrays(chunks)
    cells.validate(full=True)  # which finds text that is not UTF-8
    return cells, len(fields)


def _fields_with_index_first(schema: pa.Schema) -> dict[int, pa.Field]:
    """Return the fields by their number in the file, with a frame's index first. pandas writes it last."""
    index_names = (schema.pandas_metadata or {}).get("index_columns", [])
    numbered = dict(enumerate(schema))
    index = {number: field for number, field in numbered.items() if field.name in index_names}
    return index | numbered


def _to_text(column: pa.Array, field: pa.Field) -> Strings:
    # The type has a `freq` only once pandas has registered its extension types with Arrow.
    metadata = field.metadata or {}
    if hasattr(column.type, "freq") or metadata.get(b"ARROW:extension:name") == b"pandas.period":
        freq = getattr(column.type, "freq", None) or json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
        return _periods_to_text(getattr(column, "storage", column).to_pylist(), freq)

    texts = column.cast(pa.large_string()).fill_null("")
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # A zero is added after three decimals, since the point in 1.234 might separate thousands.
        return pc.replace_substring_regex(texts, r"(\.\d{3})$", r"\10")
    return texts


def _periods_to_text(ordinals: list[int | None], freq: str) -> Strings:
    import pandas as pd

    # A fiscal quarter is named by its first day, since its number is not the calendar's.
    is_fiscal = freq.startswith("Q") and freq != "Q-DEC"

    def spell(ordinal: int) -> str:
        period = pd.Period(ordinal=ordinal, freq=freq)
        return str(period.start_time if is_fiscal else period)

    return to_strings(["" if ordinal is None else spell(ordinal) for ordinal in ordinals])
