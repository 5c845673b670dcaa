"""Turns the observations of an SDMX message, in any of its formats, into cells and deletions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._errors import InputError
from trendwatch.readers.attributes import Descriptions, read_statuses
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.delivery import Deletion, observation_keys
from trendwatch.readers.grid import Column, Place, Strings, to_strings
from trendwatch.readers.names import clean_series_names, clean_text
from trendwatch.readers.numbers import EMPTY, Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import MONTH, OTHER, QUARTER
from trendwatch.readers.periods import Periods, read_periods
from trendwatch.readers.release_times import ReleaseTimes
from trendwatch.readers.scope import CHANGES_ONLY, UNSTATED
from trendwatch.readers.sdmx.components import Series
from trendwatch.readers.sdmx.keys import series_keys

# The actions, by their first letter. Any other, such as Information or Append, counts as Merge.
DELETE = "D"
REPLACE = "R"
MERGE = "M"

# In place of a period, this says that a row is about attributes of the series, and about no observation.
_NOT_APPLICABLE = "~"

# The codes for annual, half-yearly (S and H), weekly, daily and business-daily series.
_OTHER_FREQUENCY_CODES = ["A", "S", "H", "W", "D", "B"]

# The month of an observation that has no period.
_NO_MONTH = -1


@dataclass(frozen=True, kw_only=True)
class Observations:
    """A message's observations and deletions, in its order, still as text."""

    series: Sequence[Series]
    series_positions: Ints  # each observation's series, as a position in `series`
    periods: Column
    values: Strings
    statuses: Column
    actions: Column
    place: Place
    separator: str | None = None  # of the fields of SDMX-CSV
    release_times: ReleaseTimes | None = None


class Collector:
    """Gathers the observations of an XML or JSON message one by one."""

    def __init__(self) -> None:
        self._series: list[Series] = []
        self._series_positions: list[int] = []
        self._periods: list[str] = []
        self._values: list[str] = []
        self._statuses: list[str] = []
        self._actions: list[str] = []

    def add_series(self, series: Series) -> int:
        """Add a series, and return the position by which its observations refer to it."""
        self._series.append(series)
        return len(self._series) - 1

    def add_observation(self, series: int, *, period: str, value: str, status: str, action: str) -> None:
        self._series_positions.append(series)
        self._periods.append(period)
        self._values.append(value.strip())
        self._statuses.append(status)
        self._actions.append(action_letter(action))

    def to_cells(self, layout: str, options: ReadOptions) -> Cells:
        observations = Observations(
            series=self._series,
            series_positions=np.array(self._series_positions, int),
            periods=Column.of(self._periods),
            values=to_strings(self._values),
            statuses=Column.of(self._statuses),
            actions=Column.of(self._actions),
            place=lambda position: f"observation {position + 1}",
        )
        return to_cells(layout, observations, replace(options, decimal="."))


def action_letter(action: str) -> str:
    return action[:1].upper()


def to_cells(layout: str, observations: Observations, options: ReadOptions) -> Cells:
    """Name the series, read the periods and values, and apply the message's actions in their order."""
    if not observations.series_positions.size:
        return empty_cells(layout, "the message has no observations")
    keys = [series.naming_codes(options.key_columns) for series in observations.series]
    series_names = Column.of([clean_text(".".join(filter(None, key))) for key in keys])
    names = Column(series_names.codes[observations.series_positions], series_names.texts)  # by observation

    dated = np.flatnonzero(~observations.periods.equals("", _NOT_APPLICABLE))
    periods = read_periods(
        observations.periods.take(dated), lambda position: observations.place(dated[position]), options
    )
    months = np.full(names.size, _NO_MONTH)
    months[dated] = periods.months
    _apply_frequency_codes(periods, observations, dated)

    is_effective, deletions = _resolve_deletions(observations, keys, names, months)
    kept = np.flatnonzero(is_effective)

    def place(cell: int) -> str:
        return observations.place(kept[cell])

    numbers = Numbers(observations.values.take(kept), observations.separator, options.decimal)
    values = np.where(observations.actions.equals(DELETE)[kept], np.nan, numbers.read(place).values)
    statuses = np.where(np.isnan(values), b"", read_statuses(observations.statuses)[kept])
    # Under Merge, a value that is left out changes nothing. NaN, or leaving it out under Replace, says that
    # there is none.
    withdrawn = (numbers.kinds != EMPTY) | observations.actions.equals(DELETE, REPLACE)[kept]
    kept_names = clean_series_names(names.take(kept), place)
    descriptions = _describe_series(observations.series, series_names)
    return Cells(
        layout=layout,
        names=kept_names.texts,
        series=kept_names.codes,
        periods=periods.take(is_effective[dated]),
        values=values,
        statuses=statuses,
        place=place,
        titles=descriptions.titles,
        units=descriptions.units,
        keys={} if options.key_columns else series_keys(series_names.to_list(), observations.series),
        release_times=observations.release_times.take(kept) if observations.release_times else None,
        scope=CHANGES_ONLY if _may_be_changes_only(observations) else UNSTATED,
        withdrawn=withdrawn,
        deletions=deletions,
    )


def _may_be_changes_only(observations: Observations) -> bool:
    """Tell whether a message is of a kind that lists changes: a history, or one that deletes something."""
    return observations.release_times is not None or DELETE in observations.actions.texts


def _apply_frequency_codes(periods: Periods, observations: Observations, dated: Ints) -> None:
    """Correct the periods of the ``dated`` observations in place, by the frequency that their keys state.

    Dates alone do not show the frequency. A quarter is moved to its first month.
    """
    codes_by_series = np.array([series.frequency_code for series in observations.series])
    codes = codes_by_series[observations.series_positions[dated]]
    periods.kinds[np.isin(codes, _OTHER_FREQUENCY_CODES)] = OTHER
    periods.kinds[(codes == "Q") & (periods.kinds == MONTH)] = QUARTER
    is_quarter = periods.kinds == QUARTER
    periods.months[is_quarter] -= periods.months[is_quarter] % 3


def _resolve_deletions(
    observations: Observations, keys: list[list[str]], names: Column, months: Ints
) -> tuple[Bools, list[Deletion]]:
    """Return a mask of the observations that take effect as cells, and the deletions that are wider.

    A deletion of one period of one series becomes a cell with a missing value. One without a period, or with
    an incomplete key, becomes a Deletion, and also cancels what it covers earlier in the message.
    """
    is_deletion = observations.actions.equals(DELETE)
    has_period = months != _NO_MONTH
    has_complete_key = np.array([bool(key) and all(key) for key in keys])[observations.series_positions]
    is_wide_deletion = is_deletion & ~(has_complete_key & has_period)
    is_effective = has_period & ~is_wide_deletion

    deletions = []
    for position in np.flatnonzero(is_wide_deletion & ~observations.periods.equals(_NOT_APPLICABLE)).tolist():
        pattern = _name_pattern(keys[observations.series_positions[position]])
        month = int(months[position]) if has_period[position] else None
        deletions.append(Deletion(pattern, month))
        is_covered = Column(names.codes[:position], names.texts).where(pattern.fullmatch)
        if month is not None:
            is_covered &= months[:position] == month
        is_effective[:position] &= ~is_covered

    if observations.release_times:
        if deletions:
            raise InputError("a history that deletes whole series at once is not read")
    elif is_deletion.any():
        is_effective &= _is_not_overruled(observation_keys(names.codes, months), is_deletion, is_effective)
    return is_effective, deletions


def _name_pattern(key: list[str]) -> re.Pattern[str]:
    """Return a pattern for the names of the series that a key covers. An empty code stands for any."""
    if not any(key):
        return re.compile(".*")
    return re.compile(r"\.".join(re.escape(code) if code else "[^.]*" for code in key))


def _is_not_overruled(keys: Ints, is_deletion: Bools, is_effective: Bools) -> Bools:
    """Return a mask without the values that are deleted later, and the deletions that a value follows."""
    distinct, codes = np.unique(keys, return_inverse=True)

    def last_position(mask: Bools) -> Ints:
        """Return, for each observation, the last position in the mask that has its key, or -1."""
        last = np.full(distinct.size, -1)
        last[codes[mask]] = np.flatnonzero(mask)
        return last[codes]

    last_value = last_position(is_effective & ~is_deletion)
    last_deletion = last_position(is_effective & is_deletion)
    return np.arange(keys.size) > np.where(is_deletion, last_value, last_deletion)


def _describe_series(all_series: Sequence[Series], names: Column) -> Descriptions:
    titles = {}
    units = {}
    for name, series in zip(names.to_list(), all_series, strict=True):
        if title := series.title:
            titles[name] = title
        if unit := series.unit:
            units[name] = unit
    return Descriptions(titles, units)
