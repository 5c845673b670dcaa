"""Extends series by their forecasts, and applies the symmetric filter to the result.

That gives the final trend as it will be if a series goes on as forecast. The method ``adaptive`` takes its
end estimates from it, and every method takes the centre of its revision intervals from it.

A part is a stretch of a series between long gaps or suspensions, and an origin is a period after which we
forecast. The symmetric filter has 2h + 1 terms.
"""

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.filters.apply.parts import find_part_starts
from trendwatch.engine.filters.apply.smooth import trend_of
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.forecast.ar_model import PART_START, PERIOD, ROW, Forecasts, forecast
from trendwatch.engine.forecast.ar_parameters import MODELS
from trendwatch.engine.settings import Settings


def extend_ends(y: Floats, flags: Flags, settings: Settings, trend: Floats) -> None:
    """Replace the last h estimates of each part of ``trend`` by those of the method ``adaptive``."""
    origins = find_origins(y, flags, settings, since=y.shape[1])
    end_estimates = _end_estimates(y, flags, settings, origins)
    rows = origins[:, ROW, None]
    periods = origins[:, PERIOD, None] - np.arange(settings.h)
    _replace_estimates(trend, (rows, periods), end_estimates)


def extend_replay(y: Floats, flags: Flags, settings: Settings, estimates: Floats) -> None:
    """Replace the last h estimates of each part in every vintage of a replay, as ``extend_ends`` does.

    ``estimates[series, t, q]`` is the trend of period t from the data up to t + q.
    """
    origins = find_origins(y, flags, settings, since=0)
    end_estimates = _end_estimates(y, flags, settings, origins)
    lifetimes = _lifetimes(origins, y.shape[1])
    depth = estimates.shape[2]
    # The estimates made at an origin still stand `age` periods later, if its part has had no new value.
    for age in range(depth):
        standing = np.flatnonzero(lifetimes > age)
        back = np.arange(min(settings.h, depth - age))
        rows = origins[standing, ROW, None]
        periods = origins[standing, PERIOD, None] - back
        _replace_estimates(estimates, (rows, periods, back + age), end_estimates[standing, : back.size])


def find_origins(y: Floats, flags: Flags, settings: Settings, since: Ints | int) -> Ints:
    """Return each period at which a vintage with a trend ends, in the columns ROW, PART_START and PERIOD.

    Before the period ``since``, which may differ by series, only the last period of each part is returned.
    """
    since_by_row = np.full(len(y), since, np.int64)
    part_starts = np.empty(y.shape, np.int32)
    find_part_starts(y, flags, settings.h, settings.max_gap, since_by_row, part_starts)
    rows, periods = np.divmod(np.flatnonzero(part_starts >= 0), max(y.shape[1], 1))
    return np.column_stack([rows, part_starts[rows, periods], periods])


def forecasts_at(y: Floats, flags: Flags, settings: Settings, origins: Ints, horizon: int) -> Forecasts:
    """Forecast the ``horizon`` periods after each origin, with the model for the series' frequency."""
    model = MODELS[settings.periods_per_year]
    # A part has a trend once it has 2h changes, and the warm-up must not read beyond that first origin.
    warm_up = min(model.warm_up, 2 * settings.h)
    return forecast(y, flags, origins, model._replace(warm_up=warm_up), horizon)


def smooth_extended(
    y: Floats, flags: Flags, settings: Settings, origins: Ints, means: Floats, past_periods: int
) -> Floats:
    """Apply the symmetric filter to each origin's part, extended by the forecasts ``means``.

    The result has a row for each origin. Its first ``past_periods`` columns end with the origin, and the
    others go on to h periods before the last forecast, which is as far as the filter fits.
    """
    # The filter reads h earlier values, and those may begin inside a gap.
    margin = settings.h + settings.max_gap
    rows = origins[:, ROW, None]
    periods = origins[:, PERIOD, None] + np.arange(1 - past_periods - margin, 1)
    is_before_part = periods < origins[:, PART_START, None]
    periods = np.maximum(periods, 0)

    extended = np.hstack([np.where(is_before_part, np.nan, y[rows, periods]), means])
    extended_flags = np.pad(flags[rows % len(flags), periods], ((0, 0), (0, means.shape[1])))

    trend = trend_of(extended, extended_flags, bank_for(settings))
    return np.ascontiguousarray(trend[:, margin : -settings.h])


def _end_estimates(y: Floats, flags: Flags, settings: Settings, origins: Ints) -> Floats:
    """Return the last h estimates of ``adaptive`` at each origin, the newest first."""
    means = forecasts_at(y, flags, settings, origins, horizon=settings.h).means
    trend = smooth_extended(y, flags, settings, origins, means, past_periods=settings.h)
    return trend[:, ::-1]


def _lifetimes(origins: Ints, period_count: int) -> Ints:
    """Return the number of periods from each origin to the next of its part, or else to the panel's end."""
    current = origins[:-1]
    following = origins[1:]
    is_same_series = following[:, ROW] == current[:, ROW]
    is_same_part = is_same_series & (following[:, PART_START] == current[:, PART_START])
    replaced_at = np.full(len(origins), period_count)
    replaced_at[:-1] = np.where(is_same_part, following[:, PERIOD], period_count)
    return np.asarray(replaced_at - origins[:, PERIOD])


def _replace_estimates(target: Floats, cells: tuple[Ints, ...], new: Floats) -> None:
    """Write new estimates into some cells, except where the old or the new one is missing."""
    old = target[cells]
    target[cells] = np.where(np.isnan(old) | np.isnan(new), old, new)
