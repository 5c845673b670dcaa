"""What a reader makes of one release in a file."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, StrEnum, auto
from itertools import compress
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Records, Texts
from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES
from trendwatch.readers.scope import CHANGES_ONLY, NO_PERIODS, Scope
from trendwatch.readers.statuses import as_first_delivered

# A month of any year that the readers accept fits in this many bits.
_MONTH_BITS = 16


class Spacing(Enum):
    """What a file shows of a series' frequency. ``Delivery.frequency`` decides the frequency from it."""

    MONTHS = auto()  # values that no quarterly series could have
    QUARTERS = auto()  # periods spelled as quarters
    EVERY_THIRD_MONTH = auto()  # a year or more of values, in a file that has only every third month
    MAYBE_MONTHS = auto()  # too little to overrule what earlier releases had
    MAYBE_QUARTERS = auto()  # likewise


class Numbering(StrEnum):
    """What the last number counts in periods such as 202404 or 2024:4. Stores keep the first two words."""

    MONTHS = "months"
    QUARTERS = "quarters"
    OPEN = "open"  # None is above 4. They are read as months, unless the store knows better.


class Edit(NamedTuple):
    """SDMX's order to delete stored values, or to change their status, in the series that fit a pattern."""

    pattern: re.Pattern[str]
    month: int | None  # None stands for every period
    status: bytes | None = None  # None deletes the values
    time: int | None = None  # in a history, the release time as ``ReleaseTimes`` counts it
    periods_per_year: int | None = None  # of its period, if that shows it
    lacks_year_start: bool = False  # Its period counts from the start of a reporting year that is not stated.

    def covers_frequency(self, periods_per_year: int) -> bool:
        """Tell whether the period may be one of this frequency. 0 stands for one that is not known."""
        return not periods_per_year or self.periods_per_year in (None, periods_per_year)


class Selection(NamedTuple):
    """The values of some series of a delivery."""

    rows: Ints  # each value's series, as a position among those selected
    periods: Ints
    values: Floats
    statuses: Texts


@dataclass(frozen=True)
class Delivery:
    """The values of one release, sorted by series and then by month.

    The lists have one item for each series, and the arrays one for each value. A series may have no values.
    A NaN withdraws the stored value.
    """

    names: list[str]
    spacings: list[Spacing]
    scopes: list[Scope]
    rows: Ints  # each value's series, as a position in `names`
    months: Ints  # counted from January of year 0; for a quarter, any of its months
    values: Floats
    statuses: Texts  # see ``statuses.py``
    source: str = ""  # the file's name, for messages
    titles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    bases: Mapping[str, str] = field(default_factory=dict)  # base periods stated apart from the units
    dataflows: Mapping[str, str] = field(default_factory=dict)
    # For a series with SDMX reporting periods, the first month of its year, as in "07", or "" if not stated.
    year_starts: Mapping[str, str] = field(default_factory=dict)
    mixed_units: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # two that one series has
    numberings: Mapping[str, Numbering] = field(default_factory=dict)
    released_at: datetime | None = None  # only if the file states it
    edits: Sequence[Edit] = ()  # they are applied before the values
    periods_per_year: int | None = None  # the option given with the file
    in_logs: frozenset[str] = frozenset()  # the series that the file says are studied in logarithms

    def frequency(self, row: int, declared: int | None = None, stored: int | None = None) -> int:
        """Return a series' periods per year, or refuse a frequency that contradicts the others known.

        ``declared`` is the frequency in the series' settings, and ``stored`` that of its earlier releases.
        """
        spacing = self.spacings[row]
        declared = declared or self.periods_per_year
        frequency = _choose_frequency(spacing, declared, stored)
        if declared and frequency != declared:
            conflict = f"periods_per_year is {declared}"
        elif stored and frequency != stored:
            conflict = f"the store has it as {FREQUENCIES[stored]}"
            if spacing is Spacing.EVERY_THIRD_MONTH and not declared:
                conflict += "; set periods_per_year = 12 if these are months"
        else:
            return frequency
        raise InputError(
            f"{self.source}: series {self.names[row]} is {FREQUENCIES[frequency]} here, but {conflict}"
        )

    def names_with_entries(self) -> list[str]:
        """Return the series that have at least one value or withdrawal."""
        bounds = np.searchsorted(self.rows, np.arange(len(self.names) + 1, dtype=self.rows.dtype))
        return list(compress(self.names, np.diff(bounds).tolist()))

    def select(self, rows: Ints, periods_per_year: int) -> Selection:
        """Return the values of some series, in the order of ``rows``, with periods of the given frequency."""
        wanted = rows.astype(self.rows.dtype)  # or the search would copy `self.rows` to the wider type
        starts = np.searchsorted(self.rows, wanted)
        stops = np.searchsorted(self.rows, wanted, side="right")
        counts = stops - starts

        positions: slice | Ints
        are_adjacent = rows.size and (starts[1:] == stops[:-1]).all()
        if are_adjacent:
            positions = slice(starts[0], stops[-1])  # which copies nothing
        else:
            # The ranges from each start to its stop, one after another.
            positions = np.arange(counts.sum()) + np.repeat(stops - np.cumsum(counts), counts)
        months_per_period = 12 // periods_per_year
        return Selection(
            rows=np.repeat(np.arange(len(rows)), counts),
            periods=(self.months[positions] // months_per_period).astype(np.int64),
            values=self.values[positions],
            statuses=self.statuses[positions],
        )

    def subset(self, rows: Sequence[int] | Ints) -> "Delivery":
        """Return a delivery with just these series, in this order."""
        selection = self.select(np.asarray(rows, np.int64), periods_per_year=12)
        return replace(
            self,
            names=[self.names[row] for row in rows],
            spacings=[self.spacings[row] for row in rows],
            scopes=[self.scopes[row] for row in rows],
            rows=selection.rows,
            months=selection.periods,
            values=selection.values,
            statuses=selection.statuses,
        )

    def with_series(self, names: Iterable[str]) -> "Delivery":
        """Return a delivery that also has these series, without values for those that it adds."""
        present = set(self.names)
        added = [name for name in names if name not in present]
        spacings = self.spacings + [Spacing.MAYBE_MONTHS] * len(added)
        scopes = self.scopes + [CHANGES_ONLY] * len(added)
        return replace(self, names=self.names + added, spacings=spacings, scopes=scopes)

    def with_values(self, is_kept: Bools) -> "Delivery":
        """Return a delivery with the same series, and just the values that a mask keeps."""
        if is_kept.all():
            return self
        return replace(
            self,
            rows=self.rows[is_kept],
            months=self.months[is_kept],
            values=self.values[is_kept],
            statuses=self.statuses[is_kept],
        )

    def merge(self, later: "Delivery") -> "Delivery":
        """Lay a later delivery over this one. Where it is complete, its values are the only ones."""
        all_names = self.names + later.names
        spacing_by_name = dict(zip(all_names, self.spacings + later.spacings, strict=True))
        scope_by_name = dict(zip(all_names, self.scopes + later.scopes, strict=True))
        row_by_name = {name: row for row, name in enumerate(spacing_by_name)}
        later_rows = np.array([row_by_name[name] for name in later.names], np.int64)

        replaced_spans = np.tile(NO_PERIODS, (len(row_by_name), 1))
        replaced_spans[later_rows] = np.reshape([scope.complete for scope in later.scopes], (-1, 2))
        firsts, lasts = replaced_spans.T
        kept = (self.months < firsts[self.rows]) | (self.months > lasts[self.rows])

        # The later values come first, because np.unique finds the first of equal keys.
        rows = np.concatenate([later_rows[later.rows], self.rows[kept]])
        months = np.concatenate([later.months, self.months[kept]])
        values = np.concatenate([later.values, self.values[kept]])
        statuses = np.concatenate([later.statuses, self.statuses[kept]])
        order = np.unique(observation_keys(rows, months), return_index=True)[1]
        return replace(
            later,
            names=list(spacing_by_name),
            spacings=list(spacing_by_name.values()),
            scopes=list(scope_by_name.values()),
            rows=rows[order],
            months=months[order],
            values=values[order],
            statuses=statuses[order],
            titles={**self.titles, **later.titles},
            units={**self.units, **later.units},
            bases={**self.bases, **later.bases},
            dataflows={**self.dataflows, **later.dataflows},
            year_starts={**self.year_starts, **later.year_starts},
            mixed_units={**self.mixed_units, **later.mixed_units},
            numberings={**self.numberings, **later.numberings},
            edits=[*self.edits, *later.edits],
            in_logs=self.in_logs | later.in_logs,
        )

    def digest(self) -> str:
        """Return a hash of the release time and the values, whatever the order of the series.

        It identifies one release of a vintage file in any later file. Stores keep it, so it must not change.
        """
        rows_by_name = sorted(range(len(self.names)), key=lambda row: self.names[row])
        ordered = self.subset(rows_by_name)
        # A whole vintage is known by the values that it has, and a list of changes by its withdrawals too.
        if not any(scope.is_changes_only for scope in self.scopes):
            ordered = ordered.with_values(~np.isnan(ordered.values))
        digest = hashlib.sha256(json.dumps([str(self.released_at), ordered.names]).encode())
        for array in (ordered.rows, ordered.months, ordered.values):
            digest.update(array.astype("<f8").tobytes())
        digest.update(b"\n".join(as_first_delivered(ordered.statuses).tolist()))
        return digest.hexdigest()


def observation_keys(series: Records, months: Records) -> Ints:
    """Return one integer for each pair of a series' position and a month, which sorts as the pairs do."""
    return np.asarray(series.astype(np.int64, copy=False) << _MONTH_BITS | months)


def _choose_frequency(spacing: Spacing, declared: int | None, stored: int | None) -> int:
    """Weigh what the file shows against the declared frequency, and then against the stored one."""
    match spacing:
        case Spacing.MONTHS:
            return 12
        case Spacing.QUARTERS:
            return 4
        case Spacing.EVERY_THIRD_MONTH:
            return declared or 4
        case Spacing.MAYBE_MONTHS:
            return declared or stored or 12
        case Spacing.MAYBE_QUARTERS:
            return declared or stored or 4
