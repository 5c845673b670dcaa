"""One release of a file, as a reader hands it over."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Ints, Texts
from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES


class Spacing(Enum):
    """What a file shows of a series' frequency."""

    MONTHS = auto()  # values that no quarterly series could have
    QUARTERS = auto()  # periods spelled as quarters
    EVERY_THIRD_MONTH = auto()  # a year or more of values, in a file that has only every third month
    MAYBE_MONTHS = auto()  # too little to overrule what earlier releases had
    MAYBE_QUARTERS = auto()


class Deletion(NamedTuple):
    """SDMX's order to delete one period, or all, of the stored series whose names fit a pattern."""

    pattern: re.Pattern[str]
    month: int | None


@dataclass(frozen=True)
class Delivery:
    """Values by series and then by month. A series may have none, and NaN withdraws a stored value."""

    names: list[str]
    spacings: list[Spacing]
    rows: Ints  # each value's series, as a position in names
    months: Ints
    values: Floats
    statuses: Texts
    source: str = ""
    titles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    released_at: datetime | None = None
    is_snapshot: bool = False  # whatever mode was asked for
    deletions: Sequence[Deletion] = ()  # they come before the values
    periods_per_year: int | None = None  # as given with the file
    in_logs: frozenset[str] = frozenset()  # the series that the file says are studied in logarithms

    def frequency(self, row: int, declared: int | None = None, stored: int | None = None) -> int:
        """A series' periods per year, given what its settings declare and what earlier releases had."""
        spacing, declared = self.spacings[row], declared or self.periods_per_year
        shown = 12 if spacing in (Spacing.MONTHS, Spacing.MAYBE_MONTHS) else 4
        if spacing in (Spacing.MONTHS, Spacing.QUARTERS):
            found = shown
        else:
            found = declared or (shown if spacing is Spacing.EVERY_THIRD_MONTH else stored or shown)
        if found != (declared or found):
            conflict = f"periods_per_year is {declared}"
        elif found != (stored or found):
            conflict = f"the store has it as {FREQUENCIES[12 if found == 4 else 4]}"
            if spacing is Spacing.EVERY_THIRD_MONTH and not declared:
                conflict += "; set periods_per_year = 12 if these are months"
        else:
            return found
        raise InputError(
            f"{self.source}: series {self.names[row]} is {FREQUENCIES[found]} here, but {conflict}"
        )

    def select(self, rows: Ints, periods_per_year: int) -> tuple[Ints, Ints, Floats, Texts]:
        """The values of some series: each one's position in ``rows``, its period, itself and its status."""
        wanted = rows.astype(self.rows.dtype)
        starts, stops = np.searchsorted(self.rows, wanted), np.searchsorted(self.rows, wanted, side="right")
        counts = stops - starts
        chosen: slice | Ints
        if rows.size and (starts[1:] == stops[:-1]).all():
            chosen = slice(starts[0], stops[-1])
        else:
            chosen = np.arange(counts.sum()) + np.repeat(stops - np.cumsum(counts), counts)
        periods = (self.months[chosen] // (12 // periods_per_year)).astype(np.int64)
        return np.repeat(np.arange(len(rows)), counts), periods, self.values[chosen], self.statuses[chosen]

    def only(self, rows: Sequence[int] | Ints) -> "Delivery":
        positions, months, values, statuses = self.select(np.asarray(rows, np.int64), 12)
        names, spacings = [self.names[row] for row in rows], [self.spacings[row] for row in rows]
        arrays = {"rows": positions, "months": months, "values": values, "statuses": statuses}
        return replace(self, names=names, spacings=spacings, **arrays)  # type: ignore[arg-type]

    def mentioning(self, names: Iterable[str]) -> "Delivery":
        """With these series too, and no value for them."""
        known = set(self.names)
        more = [name for name in names if name not in known]
        return replace(
            self, names=self.names + more, spacings=self.spacings + [Spacing.MAYBE_MONTHS] * len(more)
        )

    def merge(self, later: "Delivery") -> "Delivery":
        """What is known once a later delivery has been laid over this one."""
        spacings = dict(zip(self.names + later.names, self.spacings + later.spacings, strict=True))
        row_of = {name: row for row, name in enumerate(spacings)}
        moved = np.array([row_of[name] for name in later.names], np.int64)
        kept = ~np.isin(self.rows, moved if later.is_snapshot else [])
        rows = np.concatenate([moved[later.rows], self.rows[kept]])
        months, values, statuses = (
            np.concatenate([getattr(later, name), getattr(self, name)[kept]])
            for name in ("months", "values", "statuses")
        )
        order = np.unique(rows << 16 | months, return_index=True)[1]
        return replace(
            later,
            names=list(spacings),
            spacings=list(spacings.values()),
            rows=rows[order],
            months=months[order],
            values=values[order],
            statuses=statuses[order],
            titles={**self.titles, **later.titles},
            units={**self.units, **later.units},
            deletions=[*self.deletions, *later.deletions],
            in_logs=self.in_logs | later.in_logs,
        )

    def digest(self) -> str:
        """A hash of the time and the values, by which one vintage of a history is known in any later file."""
        ordered = self.only(sorted(range(len(self.names)), key=self.names.__getitem__))
        digest = hashlib.sha256(json.dumps([str(self.released_at), ordered.names]).encode())
        for array in (ordered.rows, ordered.months, ordered.values):
            digest.update(array.astype("<f8").tobytes())
        digest.update(b"\n".join(ordered.statuses.tolist()))
        return digest.hexdigest()
