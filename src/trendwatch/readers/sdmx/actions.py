"""Applies the records of an SDMX message one after another, so that a later one overrules an earlier one.

What remains is at most one cell for each series, period and release time.
Deletions and changes of status that may also concern stored values go to the pipeline as edits.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Texts
from trendwatch.readers.delivery import Edit
from trendwatch.readers.grid import Column
from trendwatch.readers.release_times import NEVER, ReleaseTimes
from trendwatch.readers.sdmx.observations import NO_CHANGE, Observations
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, MERGE, Records
from trendwatch.readers.statuses import lay_over

# The month of a record that has no period.
NO_MONTH = -1


class Entries(NamedTuple):
    """Some cells. Each has the series and the period of the record that is its source."""

    sources: Ints
    values: Floats
    statuses: Texts
    is_stated: Bools
    starts: Ints
    ends: Ints


class _Cell(NamedTuple):
    source: int
    value: float
    status: bytes
    is_stated: bool
    start: int
    end: int


@dataclass(frozen=True)
class Message:
    """The records of a message, and what has been read of each."""

    records: Records
    keys: Sequence[tuple[str, ...]]  # for each of ``records.series``; an empty code stands for any
    names: Column
    months: Ints
    observations: Observations
    times: ReleaseTimes | None
    ranks: Ints  # the place of each record in the order in which they are applied
    periods_per_year: Ints  # of each record's period: 12, 4, 1 for any other, or 0 if it does not show
    lacks_year_start: Bools

    @cached_property
    def entries(self) -> Entries:
        """Every record as a cell. Those of a message that is no history all have the time 0."""
        count = self.months.size
        starts = self.times.starts if self.times else np.broadcast_to(0, count)
        ends = (
            self.times.ends if self.times and self.times.ends is not None else np.broadcast_to(NEVER, count)
        )
        values, statuses, is_stated, _ = self.observations
        return Entries(np.arange(count), values, statuses, is_stated, starts, ends)

    def pattern(self, record: int) -> re.Pattern[str]:
        """Return a pattern for the names of the series that a record's key covers."""
        key = self.keys[self.records.series_positions[record]]
        if not any(key):
            return re.compile(".*")
        return re.compile(r"\.".join(re.escape(code) if code else "[^.]*" for code in key))


def apply_actions(message: Message) -> tuple[Entries, list[Edit]]:
    """Return the cells that stand once every record is applied, and the edits for the stored values."""
    records = message.records
    is_dated = message.months != NO_MONTH
    is_stated = message.observations.is_stated
    has_whole_key = np.array([bool(key) and all(key) for key in message.keys])[records.series_positions]
    is_wide_deletion = records.actions.equals(DELETE) & ~(has_whole_key & is_dated)
    changes_status = records.actions.equals(MERGE, DELETE_ATTRIBUTES) & ~is_stated
    changes_status &= message.observations.statuses != NO_CHANGE
    is_edit = is_wide_deletion | changes_status
    is_cell = is_dated & ~is_wide_deletion & ~records.actions.equals(DELETE_ATTRIBUTES)

    # Most messages have one data set and no edits. Their cells need no loop.
    if not is_edit.any() and not records.data_sets.any():
        return _take(message.entries, is_cell), []
    is_followed = is_cell & is_stated & _may_be_overruled(message, is_edit)
    history = _History(message)
    positions = np.flatnonzero(is_followed | is_edit)
    for record in positions[np.argsort(message.ranks[positions])].tolist():
        if is_edit[record]:
            history.apply_edit(record, is_deletion=bool(is_wide_deletion[record]))
        else:
            history.set_value(record)
    return _concatenate(_take(message.entries, is_cell & ~is_followed), history.cells), history.edits


def _may_be_overruled(message: Message, is_edit: Bools) -> Bools:
    """Mark the records of each series that an edit covers, or that is in several data sets."""
    names = message.names
    data_sets = message.records.data_sets
    last_data_sets = np.zeros(len(names.texts), data_sets.dtype)
    last_data_sets[names.codes] = data_sets  # of several assignments, the last stays
    is_marked = np.zeros(len(names.texts), bool)
    is_marked[names.codes[is_edit | (data_sets != last_data_sets[names.codes])]] = True

    _, firsts = np.unique(message.records.series_positions[is_edit], return_index=True)
    for record in np.flatnonzero(is_edit)[firsts].tolist():
        if not all(message.keys[message.records.series_positions[record]] or [""]):
            is_marked |= [bool(message.pattern(record).fullmatch(name)) for name in names.texts]
    return is_marked[names.codes]


@dataclass
class _History:
    """The cells that the records so far have made."""

    message: Message
    cells: list[_Cell] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    # The position in `cells` of the newest one, by the code of a series' name and then by month.
    _newest: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))

    def set_value(self, record: int) -> None:
        cell = _Cell._make(column[record].item() for column in self.message.entries)
        name = int(self.message.names.codes[record])
        month = int(self.message.months[record])
        position = self._newest[name].get(month)
        if position is not None and self._may_replace(record, self.cells[position].source):
            cell = cell._replace(status=lay_over(self.cells[position].status, cell.status))
            self._replace(name, month, cell)
        else:
            self._append(name, month, cell)

    def apply_edit(self, record: int, *, is_deletion: bool) -> None:
        message = self.message
        time = int(message.entries.starts[record])
        month = int(message.months[record])
        edit = Edit(
            pattern=message.pattern(record),
            month=None if month == NO_MONTH else month,
            status=None if is_deletion else bytes(message.observations.statuses[record]),
            time=time if message.times else None,
            periods_per_year=int(message.periods_per_year[record]) or None,
            lacks_year_start=bool(message.lacks_year_start[record]),
        )
        self.edits.append(edit)
        for name, month, cell in list(self._covered_cells(record, edit)):
            has_other_frequency = not edit.covers_frequency(int(message.periods_per_year[cell.source]))
            if np.isnan(cell.value) or cell.end <= time or has_other_frequency:
                continue
            if edit.status is None:
                changed = cell._replace(value=np.nan, status=b"", start=time, end=NEVER)
            else:
                changed = cell._replace(status=lay_over(cell.status, edit.status), start=time)
            self._replace(name, month, changed)

    def _may_replace(self, record: int, earlier: int) -> bool:
        """Tell whether a record is a later word on a value. Otherwise the two must agree."""
        records = self.message.records
        is_same_structure = records.structures.codes[record] == records.structures.codes[earlier]
        return bool(is_same_structure and records.data_sets[record] != records.data_sets[earlier])

    def _covered_cells(self, record: int, edit: Edit) -> Iterator[tuple[int, int, _Cell]]:
        """Yield the code of the name, the month and the newest cell of each value that an edit covers."""
        names = self.message.names
        key = self.message.keys[self.message.records.series_positions[record]]
        covered = [int(names.codes[record])]
        if not (key and all(key)):
            covered = [name for name in self._newest if edit.pattern.fullmatch(names.texts[name])]
        for name in covered:
            positions = self._newest[name]
            for month in positions if edit.month is None else positions.keys() & {edit.month}:
                yield name, month, self.cells[positions[month]]

    def _replace(self, name: int, month: int, cell: _Cell) -> None:
        """Put a cell in the place of the newest one, or after it if that belongs to an earlier release."""
        position = self._newest[name][month]
        if self.cells[position].start == cell.start:
            self.cells[position] = cell
        else:
            self._append(name, month, cell)

    def _append(self, name: int, month: int, cell: _Cell) -> None:
        self._newest[name][month] = len(self.cells)
        self.cells.append(cell)


def _take(entries: Entries, is_kept: Bools) -> Entries:
    return entries if is_kept.all() else Entries._make(column[is_kept] for column in entries)


def _concatenate(entries: Entries, cells: Sequence[_Cell]) -> Entries:
    """Return the entries and the cells together, in the order of the message."""
    if not cells:
        return entries
    columns = zip(entries, zip(*cells, strict=True), strict=True)
    joined = Entries._make(np.concatenate([old, np.array(new)]) for old, new in columns)
    order = np.argsort(joined.sources, kind="stable")
    return Entries._make(column[order] for column in joined)
