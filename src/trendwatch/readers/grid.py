"""A sheet of text cells. They stay in one Arrow array, since Python strings would take ten times the room."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendwatch._arrays import Bools, Ints
from trendwatch.readers.limits import check_cells

Strings = Any  # an Arrow array of text, whole or in chunks, without nulls

# From so many cells side by side, pointing at them costs less than copying them.
_LONG_RUN = 200


class Column(NamedTuple):
    """Cells as their distinct texts, and each cell's position among those."""

    codes: Ints
    texts: list[str]

    @classmethod
    def of(cls, cells: Strings | Sequence[str]) -> "Column":
        encoded = (cells if isinstance(cells, pa.Array) else to_strings(cells)).dictionary_encode()
        return cls(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    @classmethod
    def combine(cls, columns: Sequence["Column"], join: Callable[[list[str]], str]) -> "Column":
        """One text from each row of several columns. ``join`` sees each distinct row once."""
        codes = np.zeros(len(columns[0].codes), np.int64)
        for column in columns:
            codes = pa.array(codes * len(column.texts) + column.codes).dictionary_encode().indices.to_numpy()
            codes = codes.astype(np.int64)
        firsts = np.unique(codes, return_index=True)[1].tolist()
        merged = cls.of([join([column.at(row) for column in columns]) for row in firsts])
        return cls(merged.codes[codes], merged.texts)

    def at(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(text)) for text in self.texts], bool)[self.codes]

    def map(self, change: Callable[[str], str]) -> "Column":
        changed = Column.of([change(text) for text in self.texts])
        return Column(changed.codes[self.codes], changed.texts)

    def take(self, rows: Ints | Bools) -> "Column":
        kept = pa.array(self.codes[rows]).dictionary_encode()
        return Column(kept.indices.to_numpy(), [self.texts[code] for code in kept.dictionary.to_pylist()])


def to_strings(cells: Sequence[str]) -> Strings:
    return pa.array(cells, pa.large_string())


@dataclass(frozen=True)
class Grid:
    """Rows may differ in length. A cell beyond its row's end is empty."""

    cells: Strings  # row after row, without white space around them
    starts: Ints  # where each row starts, and the last one ends
    lines: Ints  # each row's number in the file
    separator: str | None = None  # None where the cells were no text to be split
    has_final_newline: bool = True  # whether the last line has its line end

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], first: int = 1) -> "Grid":
        cells = pc.utf8_trim_whitespace(to_strings([cell for row in rows for cell in row]))
        return cls(cells, np.cumsum([0, *map(len, rows)]), first + np.arange(len(rows)))

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def is_blank(self) -> Bools:
        offsets = np.frombuffer(self.cells.buffers()[1], np.int64)[self.cells.offset :]
        return np.asarray(np.diff(offsets[self.starts]) == 0)

    def place(self, row: int) -> str:
        return self.places(np.array([row]))(0)

    def places(self, rows: Ints) -> Callable[[int], str]:
        """What names one of these rows by its position among them, without keeping the cells in memory."""
        word, lines = "line" if self.separator else "row", self.lines[rows]
        return lambda position: f"{word} {lines[position]}"

    def row(self, row: int, width: int | None = None) -> list[str]:
        """The cells of a row, cut or filled to a width."""
        width = int(self.widths[row]) if width is None else width
        cells: list[str] = self.cells.slice(self.starts[row], min(width, self.widths[row])).to_pylist()
        return cells + [""] * (width - len(cells))

    def block(self, rows: Ints, columns: Sequence[int] | Ints) -> Strings:
        """The cells where some rows and columns cross, row after row."""
        check_cells(len(rows) * len(columns))
        across = np.asarray(columns, np.int64)
        is_inside = not (rows.size and across.size) or self.widths[rows].min() > across.max()
        if is_inside and across.size >= _LONG_RUN and (np.diff(across) == 1).all():
            runs = [
                self.cells.slice(start, across.size) for start in (self.starts[rows] + across[0]).tolist()
            ]
            return pa.chunked_array(runs, self.cells.type)
        at = (self.starts[rows, None] + across).ravel()
        if is_inside:
            return self.cells.take(at)
        return self.cells.take(pa.array(at, mask=(across >= self.widths[rows, None]).ravel())).fill_null("")

    def column(self, column: int, rows: Ints | None = None) -> Column:
        return Column.of(self.block(np.arange(len(self)) if rows is None else rows, [column]))
