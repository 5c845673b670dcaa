"""A coarse test for seasonality that was not adjusted away."""

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints

# The test looks at this many changes, by periods a year: 10 years of months, or 15 years of quarters.
_WINDOW = {12: 120, 4: 60}

# This is the 0.001% point of χ² with one degree of freedom less than a year has periods.
_CRITICAL_VALUE = {12: 43.2, 4: 25.9}

# A little seasonality is left in many adjusted series, and does the trend no harm.
_MIN_EXPLAINED_SHARE = 0.45

# Changes are clipped at this many times their mean size, or one year of large ones would hide the rest.
_CLIP = 3

# Changes that vary by less than this share of the largest value are rounding, as on a straight line.
_MIN_MEAN_SIZE = 1e-9


def looks_seasonal(values: Floats, stops: Ints, periods_per_year: int) -> Bools:
    """Say for each series whether the time of year explains much of its recent changes.

    ``stops`` has, for each row of ``values``, the column after its last value. The test is an analysis of
    variance of the changes by month or quarter: without seasonality, n·R² is about χ².
    """
    recent = _last_values(values, stops, _WINDOW[periods_per_year] + 1)
    with np.errstate(all="ignore"):
        # Scaling by the largest value keeps the squares from overflowing.
        recent /= np.fmax.reduce(np.abs(recent), axis=1, keepdims=True)
        changes = np.diff(recent)
        is_present = ~np.isnan(changes)
        count = is_present.sum(axis=1, keepdims=True)

        changes = _centre(changes, is_present, count)
        mean_size = np.abs(changes).sum(axis=1, keepdims=True) / count
        changes = _centre(np.clip(changes, -_CLIP * mean_size, _CLIP * mean_size), is_present, count)

        share = _explained_share(changes, is_present, periods_per_year)
        is_large = share > _MIN_EXPLAINED_SHARE
        is_significant = share * count[:, 0] > _CRITICAL_VALUE[periods_per_year]
    return np.asarray(is_large & is_significant & (mean_size[:, 0] > _MIN_MEAN_SIZE))


def _last_values(values: Floats, stops: Ints, size: int) -> Floats:
    """Return the ``size`` values of each row before its stop, with NaN before the first column."""
    columns = stops[:, None] + np.arange(-size, 0)
    taken = np.take_along_axis(values, np.maximum(columns, 0), axis=1)
    return np.where(columns < 0, np.nan, taken)


def _centre(changes: Floats, is_present: Bools, count: Ints) -> Floats:
    """Subtract each row's mean, and put 0 where a change is missing."""
    mean = changes.sum(axis=1, keepdims=True, where=is_present) / count
    return np.where(is_present, changes - mean, 0)


def _explained_share(changes: Floats, is_present: Bools, periods_per_year: int) -> Floats:
    """Return R²: the share of the variance of centred changes that their means by season explain."""
    by_year = (len(changes), changes.shape[1] // periods_per_year, periods_per_year)
    season_sums = changes.reshape(by_year).sum(axis=1)
    season_counts = is_present.reshape(by_year).sum(axis=1)
    explained = (season_sums**2 / np.maximum(season_counts, 1)).sum(axis=1)
    return np.asarray(explained / (changes**2).sum(axis=1))
