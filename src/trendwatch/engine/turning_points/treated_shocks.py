"""Adapts the forecasts and the revision intervals to a trend that treats shocks by itself.

That is a trend with ``detect_shocks``, or that of a nonlinear method. Its futures start from the values as it
takes them. Their spread still comes from the values as they are, since a shock makes the next ones uncertain.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.forecast.ar_model import PERIOD, ROW, Forecasts
from trendwatch.engine.forecast.extension import forecasts_at, smooth_extended
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.smoother import corrected_values, is_nonlinear


class Treatment(NamedTuple):
    """What the futures start from. The last two are [origin, back], and adapt the revision intervals."""

    values: Floats
    forecasts: Forecasts
    spread_factors: Floats
    alternatives: Floats  # where the trend would end if the treatment proves wrong, or NaN


def treat_shocks(
    y: Floats, flags: Flags, detected: Flags | None, settings: Settings, origins: Ints, plain: Forecasts
) -> Treatment:
    """Return the treatment at some origins. ``flags`` has the detected ones, which ``plain`` ignores."""
    shape = (len(origins), settings.h)
    spread_factors = np.ones(shape)
    alternatives = np.full(shape, np.nan)
    if not (is_nonlinear(settings) or (detected is not None and detected.any())):
        return Treatment(y, plain, spread_factors, alternatives)

    values = corrected_values(y, flags, settings)
    treated = forecasts_at(values, flags, settings, origins, plain.means.shape[1])
    if is_nonlinear(settings):
        # What is weighed down now may prove to be a real move.
        means = forecasts_at(y, flags, settings, origins, settings.h).means
        alternatives = smooth_extended(y, flags, settings, origins, means, settings.h)[:, ::-1].copy()
    if detected is not None:
        last_cells = (origins[:, ROW], origins[:, PERIOD])
        is_undecided = detected[last_cells] == OUTLIER  # It may prove to be a level shift.
        alternatives[is_undecided, 0] = y[last_cells][is_undecided]
        with np.errstate(divide="ignore", invalid="ignore"):
            calm_shares = np.fmin(treated.impulse_responses[:, :1] / plain.impulse_responses[:, :1], 1)
        spread_factors = np.where(_is_before_shift(detected, origins, settings.h), calm_shares, 1.0)

    forecasts = plain._replace(means=treated.means, unusable_periods=treated.unusable_periods)
    return Treatment(values, forecasts, spread_factors, alternatives)


def _is_before_shift(detected: Flags, origins: Ints, h: int) -> Bools:
    """Mark the recent periods that a later level shift shields from the next values."""
    periods = np.maximum(origins[:, PERIOD, None] - np.arange(h), 0)
    is_shift = detected[origins[:, ROW, None], periods] == SHIFT
    return np.asarray(is_shift.cumsum(axis=1) - is_shift > 0)
