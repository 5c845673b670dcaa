"""Reads a Parquet file as a sheet."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendwatch._errors import InputError
from trendwatch.readers.grid import Grid, Strings, to_strings
from trendwatch.readers.limits import check_bytes, check_cells

PARQUET_SIGNATURE = b"PAR1"


def to_grid(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        check_cells(file.metadata.num_rows * file.metadata.num_columns)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_bytes(size := sum(group.total_byte_size for group in groups), "unpacked, the file")
        # pandas writes its index last.
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        fields = sorted(enumerate(file.schema_arrow), key=lambda field: field[1].name not in index)
        chunks = [
            to_strings(["" if field.name.startswith("__index_") else field.name for _, field in fields])
        ]
        size = 0
        for batch in file.iter_batches(4096, use_threads=False):
            texts = pa.concat_arrays([_texts(batch.column(number), field) for number, field in fields])
            check_bytes(size := size + texts.nbytes - 8 * len(texts), "unpacked, the file")
            chunks.append(texts.take(np.arange(len(texts)).reshape(len(fields), -1).T.ravel()))
        cells = pa.concat_arrays(chunks)
        cells.validate(full=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the Parquet file is cut off, damaged or no plain table ({error})") from None
    height = len(cells) // max(len(fields), 1)
    return Grid(pc.utf8_trim_whitespace(cells), np.arange(height + 1) * len(fields), np.arange(height))


def _texts(column: Any, field: Any) -> Strings:
    notes = field.metadata or {}
    if hasattr(column.type, "freq") or notes.get(b"ARROW:extension:name") == b"pandas.period":
        import pandas as pd

        freq = getattr(column.type, "freq", None) or json.loads(notes[b"ARROW:extension:metadata"])["freq"]
        ordinals = getattr(column, "storage", column).to_pylist()
        periods = (None if each is None else pd.Period(ordinal=each, freq=freq) for each in ordinals)
        # A fiscal quarter is named by its first day, since its number is not the calendar's.
        fiscal = freq.startswith("Q") and freq != "Q-DEC"
        return to_strings(
            ["" if each is None else str(each.start_time if fiscal else each) for each in periods]
        )
    texts = column.cast(pa.large_string()).fill_null("")
    is_fraction = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return pc.replace_substring_regex(texts, r"(\.\d{3})$", r"\10") if is_fraction else texts
