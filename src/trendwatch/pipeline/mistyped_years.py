"""Finds delivered values whose year is mistyped, because they lie far from every other value.

One such value would widen the panel of every later release, or end its series for good. So the search works
on lists of periods, before any panel covers them, and its cost does not depend on the year that was typed.

Only periods that have no stored value are judged. A store that holds a mistyped year goes on being fed.

All periods are months here, and a quarter is its first month.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._periods import label, period_of
from trendwatch.readers.delivery import Delivery, observation_keys
from trendwatch.readers.scope import Span
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_spans import load_spans

_YEAR = 12

# Surveys of expectations are dated a little ahead. A later period is in the future of its release.
_MONTHS_AHEAD = 3

# A series may consist of a short forecast, but not of one that starts further ahead than this.
_MAX_FORECAST_LEAD = 5 * _YEAR

# A few values may be this far from the rest of their series, as those of ten-yearly censuses are.
_FEW_VALUES = 3
_MAX_GAP_TO_FEW_VALUES = 10 * _YEAR

# A table with a column of years can misdate a whole year's values. They may be this far from the rest.
_MAX_GAP_TO_A_YEAR = 25 * _YEAR

# A value at most this much older than its release is news, and may resume a series after any gap.
_MAX_PUBLICATION_LAG = 2 * _YEAR

# A short series that ends before this month is mistyped, even with nothing to compare it with.
_EARLIEST_SHORT_SERIES = 1800 * _YEAR

# This stands for the gap to a value that does not exist.
_NO_NEIGHBOUR = np.iinfo(np.int64).max


class MistypedYear(NamedTuple):
    """A value that lies too far from the others."""

    month: int
    description: str  # It names the series and the period.


class _Runs(NamedTuple):
    """The stretches of some series that have no long gap, sorted by series and time."""

    rows: Ints
    firsts: Ints
    lasts: Ints
    counts: Ints
    starts: Ints  # the position of the first value, among the values of all runs

    def gaps_before(self) -> Ints:
        gaps = np.full(self.rows.size, _NO_NEIGHBOUR)
        follows_run = np.flatnonzero(np.diff(self.rows) == 0) + 1
        gaps[follows_run] = self.firsts[follows_run] - self.lasts[follows_run - 1]
        return gaps

    def gaps_after(self) -> Ints:
        return np.roll(self.gaps_before(), -1)


class _Values(NamedTuple):
    """The months in which some series of one frequency have a value, stored or delivered."""

    names: list[str]
    periods_per_year: int
    rows: Ints
    months: Ints
    is_stored: Bools

    def are_new(self, runs: _Runs) -> Bools:
        """Tell for each run whether none of its values is stored."""
        return np.asarray(~np.logical_or.reduceat(self.is_stored, runs.starts))

    def label(self, month: int) -> str:
        return label(month * self.periods_per_year // _YEAR, self.periods_per_year)


def find_mistyped_years(
    writer: ReleaseWriter, delivery: Delivery, released_at: datetime
) -> Iterator[MistypedYear]:
    """Yield the first value of each run of delivered values that lies too far from the others."""
    delivery = delivery.with_values(~np.isnan(delivery.values))
    release_month = period_of(released_at, _YEAR)
    runs = _find_runs(delivery.rows, delivery.months, max_gap=_YEAR)
    is_suspect = (runs.counts <= _YEAR) | (runs.firsts > release_month)
    if not is_suspect.any():
        return

    # An ordinary update is short too. It lies near the end of its series, and needs no stored value loaded.
    spans = _stored_months(writer)
    stored_ends = np.array([spans[name].last if name in spans else 0 for name in delivery.names])[runs.rows]
    is_suspect &= (runs.firsts >= stored_ends + _YEAR) | (runs.lasts <= stored_ends - _YEAR)
    row_by_name = {delivery.names[row]: row for row in runs.rows[is_suspect].tolist()}
    if not row_by_name:
        return

    dataset_start = _start_of_dataset(runs, spans)
    for names in writer.batches(list(row_by_name)):
        values = _list_values(writer, delivery.subset([row_by_name[name] for name in names]))
        yield from _find_in_future(values, release_month)
        yield from _find_in_past(values, release_month, dataset_start)


def _find_runs(rows: Ints, months: Ints, max_gap: int) -> _Runs:
    """Split sorted values wherever the series changes, or the next value is over ``max_gap`` months later."""
    is_start = np.ones(rows.size, bool)
    is_start[1:] = (rows[1:] != rows[:-1]) | (np.diff(months) > max_gap)
    starts = np.flatnonzero(is_start)
    counts = np.diff(starts, append=rows.size)
    return _Runs(rows[starts], months[starts], months[starts + counts - 1], counts, starts)


def _stored_months(writer: ReleaseWriter) -> dict[str, Span]:
    """Return the months of the first and last value of each stored series."""
    series = writer.series
    spans = {}
    for name, periods in load_spans(writer).items():
        months_per_period = _YEAR // series[name].periods_per_year
        spans[name] = Span(periods[0] * months_per_period, periods[-1] * months_per_period)
    return spans


def _start_of_dataset(delivered: _Runs, stored: Mapping[str, Span]) -> int:
    """Return the first month of the stored series and of the long delivered runs.

    A new dataset of short series is taken to start where most of them do.
    """
    is_long = delivered.counts > _YEAR
    firsts = [*delivered.firsts[is_long].tolist(), *(span.first for span in stored.values())]
    middle = np.sort(delivered.firsts)[delivered.firsts.size // 2]
    return int(min(firsts, default=middle))


def _list_values(writer: ReleaseWriter, delivery: Delivery) -> _Values:
    """List the stored and the delivered periods of one batch together."""
    stored = writer.load(delivery.names, ())
    stored_rows, stored_columns = np.nonzero(~np.isnan(stored.values))
    delivered = delivery.select(np.arange(len(delivery.names)), stored.periods_per_year)

    # The stored values come first, because np.unique finds the first of equal keys.
    rows = np.concatenate([stored_rows, delivered.rows])
    periods = np.concatenate([stored.first + stored_columns, delivered.periods])
    months = periods * (_YEAR // stored.periods_per_year)
    order = np.unique(observation_keys(rows, months), return_index=True)[1]
    is_stored = order < stored_rows.size
    return _Values(delivery.names, stored.periods_per_year, rows[order], months[order], is_stored)


def _find_in_future(values: _Values, release_month: int) -> Iterator[MistypedYear]:
    """Yield the values that are dated after their release, and do not continue their series."""
    runs = _find_runs(values.rows, values.months, max_gap=_YEAR)
    follows_gap = runs.gaps_before() != _NO_NEIGHBOUR
    is_jump = follows_gap & (runs.firsts > release_month + _MONTHS_AHEAD)
    is_short = runs.counts <= values.periods_per_year
    starts_late = is_short & (runs.firsts > release_month + _MAX_FORECAST_LEAD)

    for run in np.flatnonzero(values.are_new(runs) & (is_jump | starts_late)).tolist():
        name = values.names[runs.rows[run]]
        first = values.label(runs.firsts[run])
        if follows_gap[run]:
            event = f"jumps from {values.label(runs.lasts[run - 1])} to {first}"
        else:
            event = f"starts in {first}"
        description = f"series {name} {event}, which is after its release in {label(release_month, _YEAR)}"
        yield MistypedYear(int(runs.firsts[run]), description)


def _find_in_past(values: _Values, release_month: int, dataset_start: int) -> Iterator[MistypedYear]:
    """Yield the values that are far from the rest of their series, or from the dataset if it has no rest."""
    runs = _find_runs(values.rows, values.months, max_gap=_MAX_GAP_TO_FEW_VALUES)
    gaps_before = runs.gaps_before()
    gaps_after = runs.gaps_after()
    is_short = runs.counts <= values.periods_per_year
    is_old = runs.lasts < release_month - _MAX_PUBLICATION_LAG

    # A neighbour that may be mistyped itself proves nothing: one in the future, or a short one before.
    is_future = runs.firsts > release_month + _MONTHS_AHEAD
    has_later = (gaps_after != _NO_NEIGHBOUR) & ~np.roll(is_future & is_short, -1)
    has_earlier = (gaps_before != _NO_NEIGHBOUR) & ~np.roll(is_short, 1)
    gaps = np.minimum(gaps_before, gaps_after)
    is_far = (runs.counts <= _FEW_VALUES) | (gaps > _MAX_GAP_TO_A_YEAR)
    is_far_from_series = (has_later | has_earlier) & is_far

    is_before_dataset = runs.lasts < max(dataset_start - _MAX_GAP_TO_A_YEAR, _EARLIEST_SHORT_SERIES)
    is_far_from_dataset = (gaps == _NO_NEIGHBOUR) & is_before_dataset

    is_mistyped = values.are_new(runs) & is_short & is_old & (is_far_from_series | is_far_from_dataset)
    for run in np.flatnonzero(is_mistyped).tolist():
        if has_later[run]:
            distance = f"and no other until {values.label(runs.firsts[run + 1])}"
        elif has_earlier[run]:
            distance = f"and no other since {values.label(runs.lasts[run - 1])}"
        else:
            distance = "long before any other series"
        month = int(runs.firsts[run])
        name = values.names[runs.rows[run]]
        yield MistypedYear(month, f"series {name} has a value for {values.label(month)}, {distance}")
