"""Detects shocks, which are new values that lie far from their one-step forecasts."""

import numpy as np

from trendwatch._arrays import Ints, Records, make_records
from trendwatch.engine.forecast.ar_model import PART_START, PERIOD, Forecasts

# A forecast error beyond this many standard deviations is a shock. Real series have one in 12 to 25 years.
_MIN_SCORE = 6.0

# A part needs this many earlier periods before its standard deviation is known well enough.
_MIN_PAST_PERIODS = 12

# `score` is the error of the value's forecast, in standard deviations.
SHOCK = np.dtype([("row", "<i4"), ("period", "<i4"), ("forecast", "<f8"), ("score", "<f8")])


def find_shocks(origins: Ints, forecasts: Forecasts, rows: Ints, since: Ints) -> Records:
    """Return a SHOCK record for each origin whose own value is a shock.

    For each origin, ``rows`` has the row to record, and ``since`` has the first period that counts as new.
    """
    periods = origins[:, PERIOD]
    is_new = periods >= since
    has_enough_past = periods >= origins[:, PART_START] + _MIN_PAST_PERIODS
    is_shock = is_new & has_enough_past & (np.abs(forecasts.scores) > _MIN_SCORE)
    return make_records(
        SHOCK,
        rows[is_shock],
        periods[is_shock],
        forecasts.one_step_forecasts[is_shock],
        forecasts.scores[is_shock],
    )
