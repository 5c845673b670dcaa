"""What an SDMX message says, in one form for all its formats and still as text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.readers.grid import Column, Place, Strings, to_strings
from trendwatch.readers.sdmx.components import Group, Series, apply_groups

# What a record does.
INFORM = "I"  # It states an observation. Leaving out the value changes nothing.
MERGE = "M"  # Leaving out an attribute changes nothing either.
REPLACE = "R"  # Leaving out the value says that there is none.
DELETE = "D"
DELETE_ATTRIBUTES = "d"

# SDMX 3.1 renamed Append to Merge.
_ACTIONS_BY_LETTER = {"A": MERGE, "M": MERGE, "R": REPLACE, "D": DELETE}

# In place of a code or a period, this says that a record is about attributes that do not depend on it.
NOT_APPLICABLE = "~"


@dataclass(frozen=True, kw_only=True)
class Records:
    """A message's observations and deletions, in its order. The columns have an item for each."""

    series: Sequence[Series]  # A series is here once for each set of attributes that it has.
    series_positions: Ints
    periods: Column
    values: Strings
    statuses: Column
    actions: Column
    # A record replaces one of an earlier data set. Within a data set, two that differ are an error.
    data_sets: Ints
    structures: Column  # the id of the dataflow or data structure
    valid_from: Column
    valid_to: Column
    place: Place
    separator: str | None = None  # of the fields of SDMX-CSV

    def is_own_export(self) -> Bools:
        """Mark what trendwatch wrote. It has calendar periods, and its statuses follow no code list."""
        return self.structures.where(lambda structure: structure.startswith("TRENDWATCH:"))


@dataclass(frozen=True)
class DataSet:
    """What holds for all the records of one data set."""

    action: str = INFORM
    structure: str = ""
    valid_from: str = ""
    valid_to: str = ""


def read_action(text: str) -> str:
    """Return the action that a word or its first letter names."""
    return _ACTIONS_BY_LETTER.get(text.strip()[:1].upper(), INFORM)


def _is_about(time: str, other: str) -> bool:
    """Tell whether two texts are times within a minute of each other."""
    try:
        return abs(datetime.fromisoformat(time) - datetime.fromisoformat(other)) <= timedelta(minutes=1)
    except (ValueError, TypeError):  # TypeError says that only one has an offset.
        return False


class Collector:
    """Gathers the records of an XML or JSON message one by one."""

    def __init__(self) -> None:
        self._series: list[Series] = []
        self._series_positions: list[int] = []
        self._periods: list[str] = []
        self._values: list[str] = []
        self._statuses: list[str] = []
        self._actions: list[str] = []
        self._data_sets: list[DataSet] = []
        self._record_counts = [0]  # at the end of each data set, after a first 0
        self._finished_series_count = 0

    def add_series(self, series: Series) -> int:
        """Add a series to the present data set, and return the position by which its records refer to it."""
        self._series.append(series)
        return len(self._series) - 1

    def add_record(self, series: int, *, period: str, value: str, status: str, action: str) -> None:
        self._series_positions.append(series)
        self._periods.append(period)
        self._values.append(value.strip())
        self._statuses.append(status)
        self._actions.append(action)

    def end_data_set(self, data_set: DataSet, groups: Sequence[Group]) -> None:
        """Say what holds for the series and records that were added since the last call."""
        first = self._finished_series_count
        self._series[first:] = apply_groups(self._series[first:], groups)
        self._finished_series_count = len(self._series)
        self._data_sets.append(data_set)
        self._record_counts.append(len(self._periods))

    def _with_wildcards(self) -> list[Series]:
        """Return the series, with an empty code for each dimension that a deletion's key leaves out."""
        longest = max((series.key for series in self._series), key=len, default={})
        all_series = self._series.copy()
        for position, action in zip(self._series_positions, self._actions, strict=True):
            series = all_series[position]
            if action in (DELETE, DELETE_ATTRIBUTES) and series.key.keys() < longest.keys():
                all_series[position] = replace(series, key={**dict.fromkeys(longest, ""), **series.key})
        return all_series

    def to_records(self, prepared: str) -> Records:
        """Return the records of a message that was made at the time ``prepared``."""
        data_sets = self._data_sets
        # The ECB dates an ordinary reply by the time of the request, which is no release time.
        if all(not data_set.valid_from or _is_about(data_set.valid_from, prepared) for data_set in data_sets):
            data_sets = [replace(data_set, valid_from="") for data_set in data_sets]
        numbers = np.repeat(np.arange(len(data_sets)), np.diff(self._record_counts))

        def by_record(texts: list[str]) -> Column:
            return Column.of(texts).take(numbers)

        return Records(
            series=self._with_wildcards(),
            series_positions=np.array(self._series_positions, int),
            periods=Column.of(self._periods),
            values=to_strings(self._values),
            statuses=Column.of(self._statuses),
            actions=Column.of(self._actions),
            data_sets=numbers,
            structures=by_record([data_set.structure for data_set in data_sets]),
            valid_from=by_record([data_set.valid_from for data_set in data_sets]),
            valid_to=by_record([data_set.valid_to for data_set in data_sets]),
            place=lambda position: f"observation {position + 1}",
        )
