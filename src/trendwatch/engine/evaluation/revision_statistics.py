"""Compares the first estimates of a series with later ones.

P is a period's first estimate, L is a later one, and R = L − P is the revision.
docs/revisions.md has the formulas.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from trendwatch._arrays import ROUNDING, Bools, Floats, Ints

# Fewer pairs than this give no test.
_MIN_PAIRS = 5


class Measures(NamedTuple):
    """Sums up the revisions at one horizon. The fields name the columns of ``tw.revision_statistics``."""

    n: int
    mean: float
    mean_absolute: float
    relative_mean_absolute: float
    root_mean_square: float
    same_direction: float
    theil_u1: float
    theil_u2: float
    bias_t: float
    bias_p: float
    news_slope: float
    news_p: float
    noise_slope: float
    noise_p: float
    lags: int


class _Estimates(NamedTuple):
    """Holds an estimate for each period, each read from one vintage."""

    values: Floats  # They are levels, or percent changes.
    directions: Floats  # It is 1 for a rise into the period, −1 for a fall and 0 for no change.

    def select(self, is_kept: Bools) -> "_Estimates":
        return _Estimates(self.values[is_kept], self.directions[is_kept])


class _LaterVintages(NamedTuple):
    """Says for each period which vintage has its estimate at one horizon."""

    horizon: str
    rows: Ints
    exists: Bools  # The row means nothing where this is False.


class _TTest(NamedTuple):
    """A coefficient, its t statistic, and the two-sided p of the hypothesis that it is 0."""

    estimate: float
    t: float
    p: float


_NO_TEST = _TTest(np.nan, np.nan, np.nan)


def measures_by_horizon(
    triangle: Floats,
    lasts: Ints,
    horizons: Sequence[int],
    growth: bool,
    link: Callable[[Ints, Ints], Floats] | None,
) -> Iterator[tuple[str, Measures]]:
    """Yield the measures at each horizon that has a pair of estimates, and then at "latest".

    ``triangle`` has a row for each vintage, and ``lasts`` has the column of each row's last observation,
    which is negative without one. With ``growth``, the estimates are percent changes on the period before.
    ``link`` gives the factors that take the levels of some rows to the bases of some later rows.
    """
    furthest = np.maximum.accumulate(lasts)  # This is the last period that any vintage so far has had.
    if not (furthest >= 0).any():
        return
    # Of the periods that a series came with, only the last can be a first estimate.
    periods = np.arange(furthest[furthest >= 0][0], furthest[-1] + 1)
    first_rows = np.searchsorted(furthest, periods)

    for vintages in _find_later_vintages(furthest, first_rows, horizons):
        first = _read_estimates(triangle, first_rows, periods, growth)
        if link and not growth:
            first = first._replace(values=first.values * link(first_rows, vintages.rows))
        later = _read_estimates(triangle, vintages.rows, periods, growth)
        is_pair = vintages.exists & np.isfinite(first.values) & np.isfinite(later.values)
        if is_pair.any():
            previous = _read_estimates(triangle, vintages.rows, periods - 1, growth).values
            yield vintages.horizon, _measure(first.select(is_pair), later.select(is_pair), previous[is_pair])


def _find_later_vintages(
    furthest: Ints, first_rows: Ints, horizons: Sequence[int]
) -> Iterator[_LaterVintages]:
    """Yield the vintages that end exactly a horizon after the first ones, and then the newest vintage."""
    newest_row = furthest.size - 1
    for horizon in horizons:
        wanted_ends = furthest[first_rows] + horizon
        rows = np.minimum(np.searchsorted(furthest, wanted_ends), newest_row)
        yield _LaterVintages(str(horizon), rows, exists=furthest[rows] == wanted_ends)
    yield _LaterVintages("latest", np.full(first_rows.size, newest_row), exists=first_rows < newest_row)


def _read_estimates(triangle: Floats, rows: Ints, periods: Ints, growth: bool) -> _Estimates:
    """Read each period from its row. A change is taken within that one vintage."""
    current = _read_cells(triangle, rows, periods)
    previous = _read_cells(triangle, rows, periods - 1)
    with np.errstate(all="ignore"):
        change = current - previous
        is_rounding = np.abs(change) <= ROUNDING * np.abs(current)
        values = 100 * (current / previous - 1) if growth else current
        return _Estimates(values, directions=np.sign(np.where(is_rounding, 0, change)))


def _read_cells(triangle: Floats, rows: Ints, periods: Ints) -> Floats:
    """Return the value of each period in its row, or NaN before the first column."""
    return np.where(periods >= 0, triangle[rows, np.maximum(periods, 0)], np.nan)


def _measure(first: _Estimates, later: _Estimates, previous: Floats) -> Measures:
    """Compute the measures of some pairs. ``previous`` is the period before each, in the later vintage."""
    revisions = later.values - first.values
    n = revisions.size
    has_directions = ~np.isnan(first.directions + later.directions)
    has_previous = np.isfinite(previous)
    lags = min(int(4 * (n / 100) ** (2 / 9)), n - 1)  # This is Newey and West's rule of thumb.
    with np.errstate(all="ignore"):
        root_mean_square = _root_mean_square(revisions)
        no_change_errors = (later.values - previous)[has_previous]
        bias = _test_mean(revisions, lags)
        news = _test_slope(revisions, first.values, lags)
        noise = _test_slope(revisions, later.values, lags)
        return Measures(
            n=n,
            mean=revisions.mean(),
            mean_absolute=np.abs(revisions).mean(),
            relative_mean_absolute=np.abs(revisions).sum() / np.abs(later.values).sum(),
            root_mean_square=root_mean_square,
            same_direction=np.sum(first.directions == later.directions) / has_directions.sum(),
            theil_u1=root_mean_square / (_root_mean_square(first.values) + _root_mean_square(later.values)),
            theil_u2=np.sqrt(np.sum(revisions[has_previous] ** 2) / np.sum(no_change_errors**2)),
            bias_t=bias.t,
            bias_p=bias.p,
            news_slope=news.estimate,
            news_p=news.p,
            noise_slope=noise.estimate,
            noise_p=noise.p,
            lags=lags,
        )


def _root_mean_square(values: Floats) -> np.float64:
    return np.float64(np.sqrt(np.mean(values**2)))


def _test_mean(revisions: Floats, lags: int) -> _TTest:
    """Test whether the revisions have mean 0, by a regression on a constant."""
    if revisions.size < _MIN_PAIRS:
        return _NO_TEST
    constant = np.ones(revisions.size)
    mean = float(constant @ revisions / revisions.size)
    residuals = revisions - revisions.mean()
    return _newey_west_test(mean, constant, residuals, lags, degrees_of_freedom=revisions.size - 1)


def _test_slope(revisions: Floats, estimates: Floats, lags: int) -> _TTest:
    """Test whether the revisions have slope 0, in a regression on a constant and the estimates."""
    if revisions.size < _MIN_PAIRS or np.ptp(estimates) <= ROUNDING * np.abs(estimates).max():
        return _NO_TEST
    centred = estimates - estimates.mean()
    slope = centred @ revisions / (centred @ centred)
    residuals = revisions - revisions.mean() - slope * centred
    return _newey_west_test(slope, centred, residuals, lags, degrees_of_freedom=revisions.size - 2)


def _newey_west_test(
    estimate: float, regressor: Floats, residuals: Floats, lags: int, *, degrees_of_freedom: int
) -> _TTest:
    """Test a coefficient with Newey and West's standard error, corrected for the size of the sample."""
    scores = regressor * residuals
    # The products at lag k have Bartlett's weight, 1 − k/(lags + 1).
    lagged_products = sum((1 - k / (lags + 1)) * scores[k:] @ scores[:-k] for k in range(1, lags + 1))
    variance = scores @ scores + 2 * lagged_products
    t = np.nan
    if variance > 0:
        corrected_variance = variance * scores.size / degrees_of_freedom
        t = float(estimate * (regressor @ regressor) / np.sqrt(corrected_variance))
    p = 2 * stdtr(degrees_of_freedom, -abs(t))
    return _TTest(float(estimate), t, float(p))
