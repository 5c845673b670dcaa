"""Finds the vintages that put a series on a new base, or in another unit, and the factors that link them.

The *overlap* of two vintages is the periods that have a value in both. A vintage has a new base if nearly all
of the overlap moves by one factor. Factors are compared as natural logarithms, so 0.02 is about 2%.
"""

import numpy as np

from trendwatch._arrays import Bools, Floats, last_columns
from trendwatch.engine.revisions.linking import link_window

# This share of the overlap must change. Rounding leaves a few rebased values as they were.
NEARLY_ALL = 0.9

# A factor is common to the overlap if it is this large, and this many times the standard deviation of the
# values' own factors.
MIN_FACTOR = 0.02
_MIN_FACTOR_IN_DEVIATIONS = 2

# A factor of any size is a new base if it is this many times that deviation.
CERTAIN_FACTOR_IN_DEVIATIONS = 10


def base_factors(old: Floats, new: Floats, periods_per_year: int) -> Floats:
    """Return for each row the factor that takes the old values to the new base, or 1 if it kept its base.

    A new base often comes with revisions. So the factor is measured where ``linking`` measures it, in the
    third year before the old vintage's end. A series without values there has that of its whole overlap.
    """
    is_overlap = ~np.isnan(old) & ~np.isnan(new) & (old != 0)
    overlap_sizes = is_overlap.sum(axis=1)
    changed_counts = (is_overlap & (old != new)).sum(axis=1)
    rows = np.flatnonzero(
        (overlap_sizes >= periods_per_year) & (changed_counts >= NEARLY_ALL * overlap_sizes)
    )
    old = old[rows]
    new = new[rows]

    with np.errstate(all="ignore"):
        means, deviations = mean_factors(old, new, is_overlap[rows])
        is_rebased = is_common(means, deviations) | (
            np.abs(means) > CERTAIN_FACTOR_IN_DEVIATIONS * deviations
        )
    window_means = window_factors(old, new, periods_per_year)
    has_window = window_means != 0

    factors = np.ones(len(is_overlap))
    factors[rows[is_rebased]] = np.exp(np.where(has_window, window_means, means))[is_rebased]
    return factors


def window_factors(old: Floats, new: Floats, periods_per_year: int) -> Floats:
    """Return each row's mean factor in the year over which the old vintage is linked, or 0 without one."""
    ends = last_columns(~np.isnan(old))
    old_window = link_window(old, ends, periods_per_year)
    new_window = link_window(new, ends, periods_per_year)
    with np.errstate(all="ignore"):
        means, _ = mean_factors(old_window, new_window, np.isfinite(new_window / old_window))
    return np.nan_to_num(means)


def mean_factors(old: Floats, new: Floats, is_overlap: Bools) -> tuple[Floats, Floats]:
    """Return the mean and the standard deviation of each overlap's factors. Many changes of sign give 0."""
    log_ratios = np.log(new / old)
    is_usable = is_overlap & np.isfinite(log_ratios)  # A value that changes its sign has no logarithm.
    usable_counts = is_usable.sum(axis=1)
    means = log_ratios.sum(axis=1, where=is_usable) / usable_counts
    variances = ((log_ratios - means[:, None]) ** 2).sum(axis=1, where=is_usable) / usable_counts

    has_enough = usable_counts >= NEARLY_ALL * is_overlap.sum(axis=1)
    return np.where(has_enough, means, 0.0), np.sqrt(variances)


def is_common(factors: Floats, deviations: Floats) -> Bools:
    """Tell for each overlap whether its mean factor is too large, and too even, for ordinary revisions."""
    return np.asarray(np.abs(factors) > np.maximum(_MIN_FACTOR_IN_DEVIATIONS * deviations, MIN_FACTOR))
