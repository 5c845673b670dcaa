"""The nonlinear Dagum filter, ``nldf``, as Quartier-la-Tente (2024) describes it.

1. Correct extreme values as X-11 does, with its usual limits.
2. Extend the corrected series by forecasts.
3. Correct the extended series with far narrower limits.
4. Apply the symmetric filter.
"""

import numpy as np

from trendwatch._arrays import Flags, Floats
from trendwatch.engine.filters.apply.smooth import trend_of
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.forecast.ar_model import PART_START, PERIOD, ROW
from trendwatch.engine.forecast.extension import find_origins, forecasts_at
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.extreme_values import SigmaLimits, correct_extremes

_USUAL_LIMITS = SigmaLimits(1.5, 2.5)
_NARROW_LIMITS = SigmaLimits(0.7, 1.0)


def refine_trend(y: Floats, flags: Flags, settings: Settings, trend: Floats) -> Floats:
    """Replace a linear trend by the method's own, and return the values from which it forecasts."""
    corrected = correct_extremes(y, flags, settings, _USUAL_LIMITS)
    origins = find_origins(y, flags, settings, since=y.shape[1])
    forecasts = forecasts_at(corrected, flags, settings, origins, settings.h).means

    # Each part gets a row of its own, so that there is room for its forecasts.
    columns = np.arange(y.shape[1])
    is_in_part = (origins[:, PART_START, None] <= columns) & (columns <= origins[:, PERIOD, None])
    parts, periods = np.nonzero(is_in_part)
    rows = origins[parts, ROW]
    extended = np.full((len(origins), y.shape[1] + settings.h), np.nan)
    extended[parts, periods] = corrected[rows, periods]
    np.put_along_axis(extended, origins[:, PERIOD, None] + np.arange(1, settings.h + 1), forecasts, axis=1)
    extended.flags.writeable = False
    extended_flags = np.zeros(extended.shape, np.uint8)
    extended_flags[parts, periods] = flags[rows % len(flags), periods]

    extended = correct_extremes(extended, extended_flags, settings, _NARROW_LIMITS)
    refined = trend_of(extended, extended_flags, bank_for(settings))[parts, periods]
    is_replaced = ~np.isnan(trend[rows, periods] + refined)
    trend[rows[is_replaced], periods[is_replaced]] = refined[is_replaced]
    return corrected
