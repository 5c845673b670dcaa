"""X-11's correction of extreme values, as in its tables B17 to D1 for a series without seasons.

The irregular I is the series less its trend. A value has the weight 1 if |I| is below the lower limit times
σ, and 0 beyond the upper limit. The weight falls linearly between them. The corrected value keeps only that
share of its irregular.

σ is the root mean square of I over the five years around the value's own. It is computed a second time,
without the values beyond the upper limit. Years are counted from the first period of each part.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Flags, Floats, Ints
from trendwatch.engine.filters.apply.smooth import trend_of
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.flags import OUTLIER
from trendwatch.engine.forecast.ar_model import PART_START, PERIOD, ROW
from trendwatch.engine.forecast.extension import find_origins
from trendwatch.engine.jit import jit, jit_step
from trendwatch.engine.settings import Settings

# The second pass measures the irregular against the trend of the first pass's result.
_PASSES = 2

_YEARS_IN_SIGMA = 5


class SigmaLimits(NamedTuple):
    lower: float
    upper: float


def correct_extremes(y: Floats, flags: Flags, settings: Settings, limits: SigmaLimits) -> Floats:
    """Return the corrected values. Outliers, and values without a trend, stay as they are."""
    parts = find_origins(y, flags, settings, since=y.shape[1])
    bank = bank_for(settings)
    corrected = y
    for _ in range(_PASSES):
        irregular = np.where(flags & OUTLIER, np.nan, y - trend_of(corrected, flags, bank))
        corrected = y.copy()
        _subtract_extremes(irregular, parts, settings.periods_per_year, settings.h, limits, corrected)
        corrected.flags.writeable = False
    return corrected


@jit
def _subtract_extremes(
    irregulars: Floats, parts: Ints, periods_per_year: int, h: int, limits: SigmaLimits, corrected: Floats
) -> None:
    no_limits = np.full(irregulars.shape[1], np.inf)
    first_sigmas = np.empty(irregulars.shape[1])
    sigmas = np.empty(irregulars.shape[1])
    for part in parts:
        start = part[PART_START]
        irregular = irregulars[part[ROW], start : part[PERIOD] + 1]
        if not _has_noise(irregular, corrected[part[ROW], start:], h):
            continue
        _yearly_sigmas(irregular, periods_per_year, no_limits, limits.upper, first_sigmas)
        _yearly_sigmas(irregular, periods_per_year, first_sigmas, limits.upper, sigmas)
        for t in range(irregular.size):
            sigma = sigmas[t // periods_per_year]
            if abs(irregular[t]) > limits.lower * sigma:
                lost_weight = (abs(irregular[t]) / sigma - limits.lower) / (limits.upper - limits.lower)
                corrected[part[ROW], start + t] -= min(lost_weight, 1.0) * irregular[t]


@jit_step
def _has_noise(irregular: Floats, values: Floats, h: int) -> bool:
    """Tell whether the interior has an irregular. If not, that of the ends is their filters' bias."""
    largest_irregular = 0.0
    largest_value = 0.0
    for t in range(h, irregular.size - h):
        if not np.isnan(irregular[t]):
            largest_irregular = max(largest_irregular, abs(irregular[t]))
            largest_value = max(largest_value, abs(values[t]))
    return largest_irregular > ROUNDING * largest_value


@jit_step
def _yearly_sigmas(
    irregular: Floats, periods_per_year: int, earlier_sigmas: Floats, limit: float, sigmas: Floats
) -> None:
    """Fill each year's σ, from the irregulars that are within ``limit`` times their own year's earlier σ."""
    whole_years = irregular.size // periods_per_year
    reach = _YEARS_IN_SIGMA // 2
    for year in range((irregular.size - 1) // periods_per_year + 1):
        first_year = max(min(year - reach, whole_years - _YEARS_IN_SIGMA), 0)
        stop = (first_year + _YEARS_IN_SIGMA) * periods_per_year
        if year + reach >= whole_years:
            stop = irregular.size  # The last years also take in an incomplete one.

        squares = 0.0
        count = 0
        for t in range(first_year * periods_per_year, min(stop, irregular.size)):
            if abs(irregular[t]) <= limit * earlier_sigmas[t // periods_per_year]:
                squares += irregular[t] ** 2
                count += 1
        sigmas[year] = np.sqrt(squares / count)
