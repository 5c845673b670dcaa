"""The form that every format is read into, before the checks that all formats share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Texts
from trendwatch._errors import InputError
from trendwatch.readers.delivery import Edit
from trendwatch.readers.grid import Column, Place
from trendwatch.readers.periods import Periods
from trendwatch.readers.release_times import ReleaseTimes
from trendwatch.readers.scope import UNSTATED, Scope
from trendwatch.readers.series_keys import SeriesKey


class NoTableError(InputError):
    """A file, sheet or member has no monthly or quarterly series. Beside others that do, it is skipped."""


@dataclass(frozen=True, kw_only=True)
class Cells:
    """Every value cell of one table, with its series and period.

    The arrays have one item for each cell, in any order. Missing values, repeats and series of other
    frequencies are still among them.
    """

    layout: str  # in words for the user, such as "wide table"
    names: list[str]  # of the series
    series: Ints  # each cell's series, as a position in `names`
    periods: Periods
    values: Floats
    statuses: Texts
    place: Place
    titles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    bases: Mapping[str, str] = field(default_factory=dict)  # base periods stated apart from the units
    dataflows: Mapping[str, str] = field(default_factory=dict)
    # For a series with SDMX reporting periods, the first month of its year, as in "07", or "" if not stated.
    year_starts: Mapping[str, str] = field(default_factory=dict)
    cell_units: Column | None = None  # only in a table that states the unit of each value
    keys: Mapping[str, SeriesKey] = field(default_factory=dict)  # of the series that have more than a name
    key_ids: tuple[str, ...] = ()  # the dimensions or columns that make the names, unless they were given
    notices: Sequence[str] = ()
    release_times: ReleaseTimes | None = None  # only in a vintage file
    scope: Scope = UNSTATED  # of every series
    withdrawn: Bools | None = None  # where True, a missing value withdraws the stored one
    edits: Sequence[Edit] = ()
    is_monthly: Sequence[bool] = ()  # for each series, whether the file says so; empty if it says nothing
    in_logs: frozenset[str] = frozenset()  # the series that the file says are studied in logarithms


def empty_cells(layout: str, notice: str = "there is a header and no rows, so nothing was read") -> Cells:
    """Return the result for a table that is well formed and has no values."""
    empty = np.zeros(0, np.int64)
    return Cells(
        layout=layout,
        names=[],
        series=empty,
        periods=Periods(empty, empty, empty),
        values=np.zeros(0),
        statuses=np.zeros(0, "S1"),
        place=str,
        notices=[notice],
    )
