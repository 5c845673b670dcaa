"""Turns the learned sizes of a series' revisions into what its intervals and probabilities allow for.

The constants were fixed on the real vintages of FRED-MD and of the German national accounts before 2012.
A series that is never revised has sizes of 0, and gets no allowance at all.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._revision_pattern import BIAS, LEVEL, SLOPE
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.settings import Settings

# A series' next revisions of the slope are a little nearer to those of other series than its past ones were.
_SLOPE_EXPONENT = 0.9

# Later values are revised too, and forecasts start from unrevised ones.
# Each unit of the slope's size, up to a limit, adds this share to the variance of the forecast errors.
_ERROR_VARIANCE_PER_SLOPE = 0.6
_MAX_SLOPE_IN_ERRORS = 3.0

# An interval reaches further by this multiple of the level's revision, and moves by this share of its bias.
_MARGIN_FACTOR = 1.42
_SHIFTED_SHARE = 0.6

# The futures get revisions of this share of the learned size.
_SIMULATED_SHARE = 0.8

# A share p of the futures stands for the probability p − d·p·(1 − p). The discount d grows with the slope's
# size, and has its limit from the second number on.
_MAX_DISCOUNT = 0.5
_SLOPE_OF_MAX_DISCOUNT = 0.7


class Allowance(NamedTuple):
    """What the revisions of the data add at each origin. Sizes are in the units of the transformed values."""

    error_factors: Floats  # multiply the forecast errors
    margins: Floats  # are added to each side of an interval
    shifts: Floats  # are added to both of its edges
    slope_revisions: Floats  # the mean absolute revision of the slope in the futures
    discounts: Floats


def allow_for(sizes: Floats, usual_changes: Floats) -> Allowance:
    """Return the allowance for sizes [origin, measure], which are in multiples of the usual changes."""
    slopes = sizes[:, SLOPE] ** _SLOPE_EXPONENT
    return Allowance(
        error_factors=np.sqrt(1 + _ERROR_VARIANCE_PER_SLOPE * np.minimum(slopes, _MAX_SLOPE_IN_ERRORS)),
        margins=_MARGIN_FACTOR * sizes[:, LEVEL] * usual_changes,
        shifts=_SHIFTED_SHARE * sizes[:, BIAS] * usual_changes,
        slope_revisions=_SIMULATED_SHARE * slopes * usual_changes,
        discounts=_MAX_DISCOUNT * np.minimum(slopes / _SLOPE_OF_MAX_DISCOUNT, 1),
    )


def with_own_revisions(sizes: Floats | None, series_count: int, settings: Settings) -> Floats:
    """Add to the revisions of the data, if there are any, those that a nonlinear method makes by itself."""
    total = np.zeros((series_count, BIAS + 1)) if sizes is None else sizes.copy()
    own_revisions = METHODS[settings.method].own_revisions
    if own_revisions:
        total[:, [LEVEL, SLOPE]] += own_revisions
    return total


def no_allowance(origin_count: int) -> Allowance:
    zeros = np.zeros(origin_count)
    return Allowance(np.ones(origin_count), zeros, zeros, zeros, zeros)
