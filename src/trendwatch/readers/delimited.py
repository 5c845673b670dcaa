"""Splits CSV, TSV and text in columns into cells."""

import csv
import io
import re
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendwatch._errors import InputError
from trendwatch.readers import limits
from trendwatch.readers.grid import Grid, to_strings
from trendwatch.readers.numbers import is_missing, is_number
from trendwatch.readers.period_spellings import is_period

_SEPARATORS = "\t;|,"

# The apostrophe that keeps a spreadsheet from taking a name for a formula.
_ESCAPED = r"^'('*[=+@-])"


def to_grid(data: bytes) -> Grid:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Excel lets a first line such as "sep=;" name the separator.
    stated = re.match(rb'"?sep=([\t -!#-~])"?(?=\n)', data)
    data = data[stated.end() :] if stated else data
    separator = stated[1].decode() if stated else _separator(data)
    has_final_newline = not data[data.rfind(b"\n") + 1 :].strip(b" \t\x1a")
    if separator == " ":
        data = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]+", b" ", data))
    if len(data) > limits.MAX_CELLS:
        limits.check_cells(data.count(separator.encode()) + data.count(b"\n"))
    cells, starts, lines = (_quoted if b'"' in data else _unquoted)(data, separator)
    if any(space in data for space in (b" ", b"\t", b"\xa0")):  # the last is in a no-break space
        cells = pc.utf8_trim_whitespace(cells)
    if b"'" in data:
        cells = pc.replace_substring_regex(cells, _ESCAPED, r"\1")
    return Grid(
        cells, np.asarray(starts, np.int64), np.asarray(lines, np.int64), separator, has_final_newline
    )


def _unquoted(data: bytes, separator: str) -> tuple[object, object, object]:
    ends = pa.py_buffer(np.array([0, len(data)], np.int64))
    text = pa.Array.from_buffers(pa.large_string(), 1, [None, ends, pa.py_buffer(data)])
    rows = pc.split_pattern(pc.split_pattern(text, "\n").values, separator)
    return rows.values, rows.offsets, np.arange(1, len(rows) + 1)


def _quoted(data: bytes, separator: str) -> tuple[object, object, object]:
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    chunks, cells, widths, lines = [], list[str](), [0], [0]
    try:
        for row in reader:
            cells += row
            widths.append(len(row))
            lines.append(reader.line_num)
            if len(cells) > 1_000_000:
                chunks.append(to_strings(cells))
                cells = []
    except csv.Error as error:
        raise InputError(
            f"line {lines[-1] + 1} has a quote that is misplaced or never closed ({error})"
        ) from None
    return pa.concat_arrays([*chunks, to_strings(cells)]), np.cumsum(widths), np.array(lines[:-1], int) + 1


def _separator(data: bytes) -> str:
    """The mark that leaves the most characters in periods and numbers, in some lines from all over."""
    stream, sample = io.BytesIO(data), list[bytes]()
    for start, count in ((0, 30), (len(data) // 2, 10), (max(len(data) - 2000, 0), 10)):
        stream.seek(start)
        sample += [line[:600] for line in islice(stream, start > 0, count)]
    lines = [line.decode(errors="ignore") for line in sample]

    def score(mark: str) -> int:
        rows = (next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for line in lines)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        sense = (cell for cell in cells if is_number(cell) or is_period(cell) or is_missing(cell))
        return sum(len(cell.replace(" ", "")) for cell in sense)

    text = "".join(lines)
    scores = {mark: score(mark) if mark in text else 0 for mark in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    # Spaces also part the words of a title, so they must win by far.
    if score(" ") > 2 * scores[best] and not all(set(line) & set(_SEPARATORS) for line in lines[-3:]):
        return " "
    return best if scores[best] else max(_SEPARATORS, key=text.count)
