"""Learns, one vintage at a time, how far a series' newest values are revised within a year.

An *origin* is the first vintage that has some period as its last. Its revision is measured in two ways:

- The *level* is the revision of its Henderson trend, in the oldest period that is still provisional.
- The *slope* is the mean revision of its last quarter, less that of the quarter before.

Both are linked at the third year before the origin, so a change of base is no revision. Both are in multiples
of the series' usual change. Each new vintage adds its revisions to those of the last year's origins. An
origin that is a year old has matured, and its total goes into a running mean of absolute sizes.
The level also has a running mean with its sign, which is the *bias*.

The state is one REVISION_PATTERN record for each series, however long its history is.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trendwatch._arrays import ROUNDING, Floats, Ints, Records, last_columns
from trendwatch._revision_pattern import LEVEL, MEASURES, REVISION_PATTERN, SLOPE
from trendwatch.engine.filters.bank import fixed_weights
from trendwatch.engine.revisions.linking import LINK_YEARS_BACK
from trendwatch.engine.revisions.volatility import last_values, usual_changes
from trendwatch.engine.settings import USUAL_LENGTH, Settings

# The running mean forgets with this time constant, which spans several benchmark revisions.
_MEMORY_YEARS = 6

# One revision counts for at most this many usual changes. A series that has stood still has none.
_MAX_SIZE = 50.0

# A young series borrows from its dataset, and a young dataset from these sizes of level and slope. They are
# near the medians of FRED-MD and of the German national accounts, in the vintages up to 2012.
_PRIOR_SIZES = (0.6, 0.4)

# The bias is shrunk towards 0, as if this many years of origins had had none. It is never borrowed.
_UNBIASED_YEARS = 0.5

# The level is measured only if the periods that both vintages have hold this share of the filter's weight.
_MIN_SHARED_WEIGHT = 0.5


class Learner:
    """Learns from the vintages of one panel, in their order, as a store does."""

    def __init__(self, shape: tuple[int, int], periods_per_year: int) -> None:
        self.patterns = np.zeros(shape[0], REVISION_PATTERN)
        self._values = np.full(shape, np.nan)
        self._periods_per_year = periods_per_year

    def add(self, values: Floats, first_period: int = 0) -> Floats:
        """Learn from the next vintage, and return the sizes [series, measure] that then hold."""
        before = self.patterns
        self.patterns = learn(before, self._values, values, first_period, self._periods_per_year)
        self._values = values.copy()
        return revision_sizes(self.patterns, before, self._periods_per_year)


def learn(patterns: Records, old: Floats, new: Floats, first_period: int, periods_per_year: int) -> Records:
    """Return the patterns of some series after a vintage that changed their values from ``old`` to ``new``.

    The two panels have the same columns, from ``first_period`` on.
    """
    patterns = patterns.copy()
    has_past = patterns["vintages"] > 0
    is_revised = has_past & ((old < new) | (old > new)).any(axis=1)
    rows = np.flatnonzero(is_revised)
    if rows.size:
        ends = np.clip(patterns["last_period"][rows] - first_period, 0, old.shape[1] - 1)
        revisions = _measure_revisions(old, new, rows, ends, periods_per_year)
        has_origin = np.arange(periods_per_year) <= patterns["age"][rows, None, None]
        patterns["pending"][rows, :, :periods_per_year] += revisions * has_origin

    columns = last_columns(~np.isnan(new))
    has_values = columns >= 0
    last_periods = first_period + columns
    gained = np.where(has_past & has_values, last_periods - patterns["last_period"], 0)
    for step in range(min(gained.max(initial=0), periods_per_year)):
        _age_by_one_period(patterns, np.flatnonzero(gained > step), periods_per_year)

    has_grown = has_values & (~has_past | (gained > 0))
    patterns["last_period"][has_grown] = last_periods[has_grown]
    patterns["vintages"] += has_values
    return patterns


def revision_sizes(patterns: Records, dataset: Records, periods_per_year: int) -> Floats:
    """Return the level, slope and bias of the revisions to expect within a year, in usual changes.

    ``dataset`` has the patterns of the series that young ones borrow from, which may include themselves.
    """
    shares = _borrowed_shares(patterns["age"], periods_per_year)[:, None]
    sizes = shares * _dataset_sizes(dataset, periods_per_year) + (1 - shares) * patterns["sizes"]
    weights = patterns["weight"].astype(float)
    biases = patterns["bias"] * weights / (weights + _UNBIASED_YEARS * periods_per_year)
    return np.column_stack([sizes, biases])


def _dataset_sizes(dataset: Records, periods_per_year: int) -> Floats:
    """Return the median sizes of a dataset's most experienced series, with the prior while they are young."""
    dataset = dataset[dataset["vintages"] > 0]
    if not dataset.size:
        return np.array(_PRIOR_SIZES)
    shares = _borrowed_shares(dataset["age"], periods_per_year)
    prior_share = shares.min()
    median = np.median(dataset["sizes"][shares == prior_share], axis=0)
    return np.asarray(prior_share * np.array(_PRIOR_SIZES) + (1 - prior_share) * median)


def _borrowed_shares(ages: Ints, periods_per_year: int) -> Floats:
    """Return the weight of what series borrow. It is 0 once they are over a year old.

    By then a series has had its yearly revision, so one that has had none is taken to get none.
    """
    return np.asarray(np.maximum(1 - ages / (periods_per_year + 1), 0.0))


def _age_by_one_period(patterns: Records, rows: Ints, periods_per_year: int) -> None:
    """Add the oldest pending origin of some series to their means, and start a new origin.

    In a series' first year that origin has not matured. Its revision so far is then scaled up as a sum of
    independent revisions would grow, and counts for less.
    """
    ages = patterns["age"][rows]
    oldest = np.minimum(ages, periods_per_year - 1)
    maturity = (oldest + 1) / periods_per_year
    pending = patterns["pending"][rows]
    totals = pending[np.arange(rows.size), :, oldest]
    totals = np.clip(totals / np.sqrt(maturity[:, None]), -_MAX_SIZE, _MAX_SIZE)

    forgetting = np.exp(-1 / (_MEMORY_YEARS * periods_per_year))
    weights = forgetting * patterns["weight"][rows] + maturity
    gains = maturity / weights
    patterns["sizes"][rows] += gains[:, None] * (np.abs(totals) - patterns["sizes"][rows])
    patterns["bias"][rows] += gains * (totals[:, LEVEL] - patterns["bias"][rows])
    patterns["weight"][rows] = weights
    patterns["age"][rows] = ages + 1
    patterns["pending"][rows, :, 1:periods_per_year] = pending[:, :, : periods_per_year - 1]
    patterns["pending"][rows, :, 0] = 0.0


def _measure_revisions(old: Floats, new: Floats, rows: Ints, ends: Ints, periods_per_year: int) -> Floats:
    """Return an array [row, measure, age] of how a vintage revised the origins of the last year."""
    depth = (LINK_YEARS_BACK + 2) * periods_per_year
    before = last_values(old, rows, ends, depth)
    after = last_values(new, rows, ends, depth)
    quarter = periods_per_year // 4
    ages = np.arange(periods_per_year)

    with np.errstate(all="ignore"):
        means = _SpanMeans(before, after)
        link = means.link(ages + LINK_YEARS_BACK * periods_per_year, periods_per_year)
        last_quarter = means.revision(ages, quarter, link)
        previous_quarter = means.revision(ages + quarter, quarter, link)
        revisions = np.empty((rows.size, MEASURES, periods_per_year))
        revisions[:, LEVEL] = _trend_revisions(before, after, link, periods_per_year)
        revisions[:, SLOPE] = last_quarter - previous_quarter

        # Linking leaves a trace of rounding where nothing but the base has changed.
        largest = np.fmax.reduce(np.abs(before), axis=1)[:, None, None]
        revisions[~(np.abs(revisions) > depth * ROUNDING * largest)] = 0.0
        revisions /= usual_changes(old, rows, ends, periods_per_year)[:, None, None]
    return np.clip(np.nan_to_num(revisions), -_MAX_SIZE, _MAX_SIZE)


class _Link(NamedTuple):
    """Takes a new value back to the old base, as factor × value + shift. The arrays are [row, age]."""

    factors: Floats
    shifts: Floats


def _trend_revisions(before: Floats, after: Floats, link: _Link, periods_per_year: int) -> Floats:
    """Return an array [row, age] of the linked revisions of the level. The panels are [row, back]."""
    settings = Settings("lc", periods_per_year, USUAL_LENGTH[periods_per_year])
    weights = fixed_weights(settings)[-1][1:]  # The filter's newest period is not known at the origin.
    is_shared = np.isfinite(before) & np.isfinite(after)
    terms = np.where(is_shared, [before, after, is_shared], 0.0)
    windows = sliding_window_view(terms, weights.size, axis=2)[:, :, :periods_per_year]
    old, new, shared_weights = np.einsum("vraj,j->vra", windows, weights)
    revisions = (link.factors * new - old) / shared_weights + link.shifts
    return np.where(shared_weights > _MIN_SHARED_WEIGHT, revisions, np.nan)


class _SpanMeans:
    """Averages two vintages over spans of the periods that both have. Its panels are [row, back]."""

    def __init__(self, before: Floats, after: Floats) -> None:
        is_shared = np.isfinite(before) & np.isfinite(after)
        terms = np.where(is_shared, [before, after, is_shared], 0.0)
        self._sums = np.pad(terms.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        self._is_positive = ~((before <= 0) | (after <= 0)).any(axis=1, keepdims=True)
        self._stops = last_columns(is_shared) + 1

    def link(self, starts: Ints, length: int) -> _Link:
        """Link by the ratio of the means if a series is positive, and otherwise by their difference.

        A series that does not reach back so far is linked over the oldest periods that it has.
        """
        starts = np.clip(self._stops[:, None] - length, 0, starts)
        before, after = self._means(starts, length)
        factors = np.where(self._is_positive, before / after, 1.0)
        shifts = np.where(self._is_positive, 0.0, before - after)
        return _Link(factors, shifts)

    def revision(self, starts: Ints, length: int, link: _Link) -> Floats:
        before, after = self._means(starts[None], length)
        return np.asarray(link.factors * after + link.shifts - before)

    def _means(self, starts: Ints, length: int) -> Floats:
        """Return the means before and after, as an array [vintage, row, age]. NaN means an empty span."""
        rows = np.arange(self._sums.shape[1])[:, None]
        totals = self._sums[:, rows, starts + length] - self._sums[:, rows, starts]
        return np.asarray(totals[:2] / totals[2])
