"""Smooths one block of series at one length, and gives each method its ends.

Most methods have their end filters in the bank, and the compiled functions do all the work. An *extended*
method (``adaptive``) then replaces the last h estimates, from the forecasts of our autoregression.
A *fitted* method (``arima``, or ``ats`` with the series' density) is fitted to each series in Python.
A *nonlinear* method (``nldf``, ``robust``) replaces the whole trend, with extreme values weighed down.

A *part* is a stretch of a series between long gaps or suspensions. Each is smoothed alone.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints, Records
from trendwatch.engine.filters.apply.lookup import Bank
from trendwatch.engine.filters.apply.replay import replay
from trendwatch.engine.filters.apply.smooth import NO_DETAILS, REPORT, Details, smooth, trend_of
from trendwatch.engine.filters.bank import bank_for, build_bank
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.methods.base import Fitted
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.forecast.ar_model import ROW
from trendwatch.engine.forecast.extension import extend_ends, extend_replay, find_origins, forecasts_at
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend import nonlinear_dagum, robust

# Each of these replaces a linear trend in place, and returns the series with its extreme values corrected.
_NONLINEAR = {"nldf": nonlinear_dagum.refine_trend, "robust": robust.refine_trend}


class Ending(NamedTuple):
    """Describes how a method ends a part of a series."""

    last_position: int
    cleaned: Floats  # These are the part's values without gaps, outliers and level shifts.
    bank: Bank  # It holds the end filters that were used.
    forecasts: Floats | None  # A method that forecasts has the next h values here.


class DetailedTrend(NamedTuple):
    """Holds the trend of a block of series, and how each estimate was made."""

    trend: Floats
    report: Records
    details: Details
    endings: dict[int, Ending]  # Each row has the ending of its last part.


def is_fitted(settings: Settings) -> bool:
    """Say whether the method is fitted to each series under these settings."""
    return METHODS[settings.method].fitter(settings) is not None


def is_nonlinear(settings: Settings) -> bool:
    return settings.method in _NONLINEAR


def corrected_values(y: Floats, flags: Flags, settings: Settings) -> Floats:
    """Return the values as the method takes them. Only a nonlinear method changes any."""
    if not is_nonlinear(settings):
        return y
    return _NONLINEAR[settings.method](y, flags, settings, trend_of(y, flags, bank_for(settings)))


def smooth_into(y: Floats, flags: Flags, settings: Settings, trend: Floats, report: Records) -> None:
    """Fill ``trend`` and ``report``, which have a row for each series of ``y``."""
    if is_fitted(settings):
        result = smooth_in_detail(y, flags, settings)
        trend[:] = result.trend
        report[:] = result.report
        return
    smooth(y, flags, bank_for(settings), trend, report, NO_DETAILS)
    if is_nonlinear(settings):
        _NONLINEAR[settings.method](y, flags, settings, trend)
    elif METHODS[settings.method].is_extended:
        extend_ends(y, flags, settings, trend)


def replay_into(y: Floats, flags: Flags, settings: Settings, estimates: Floats) -> None:
    """Fill ``estimates[series, t, q]`` with the successive estimates of a method that is not fitted."""
    replay(y, flags, bank_for(settings), estimates)
    if METHODS[settings.method].is_extended:
        extend_replay(y, flags, settings, estimates)


def smooth_in_detail(
    y: Floats, flags: Flags, settings: Settings, *, with_endings: bool = False
) -> DetailedTrend:
    """Return the trend with the weights behind each estimate and, if asked for, how each series ends.

    Forecasts give no weights, so estimates made from them keep the details of the method's fixed ends.
    A nonlinear method keeps those of the linear trend that it starts from.
    """
    bank = bank_for(settings)
    result = _apply_bank(y, flags, bank)
    needs_fit = is_fitted(settings)
    if needs_fit or with_endings:
        for row, part in _find_parts(result.details.kinds, settings.h):
            values = y[row, part]
            part_flags = flags[row % len(flags), part]  # One row of flags may serve every series.
            cleaned = _clean(values, part_flags, result.trend[row, part])
            fit = _fit(cleaned.tobytes(), settings) if needs_fit else Fitted()
            part_bank = build_bank(settings, fit.weights) if fit.weights else bank
            result.endings[row] = Ending(part.stop - 1, cleaned, part_bank, fit.forecasts)
            if fit.weights is None and fit.forecasts is None:
                continue

            # Smooth the part again under the fit, and keep its last h estimates.
            refitted = _apply_bank_to_part(values, part_flags, part_bank, fit.forecasts)
            end_in_row = slice(part.stop - settings.h, part.stop)
            end_in_part = slice(values.size - settings.h, values.size)
            result.trend[row, end_in_row] = refitted.trend[0, end_in_part]
            if fit.weights:
                result.details.weights[row, end_in_row] = refitted.details.weights[0, end_in_part]
    is_extended = METHODS[settings.method].is_extended
    if is_nonlinear(settings):
        y = _NONLINEAR[settings.method](y, flags, settings, result.trend)
    elif is_extended:
        extend_ends(y, flags, settings, result.trend)
    if is_extended:
        _add_forecasts(result.endings, y, flags, settings)
    return result


def _apply_bank(y: Floats, flags: Flags, bank: Bank) -> DetailedTrend:
    """Smooth with the bank's filters alone. The result has no endings yet."""
    y.flags.writeable = False  # numba would compile again for a writable array.
    trend = np.empty(y.shape)
    report = np.empty(len(y), REPORT)
    window_size = bank.filters.shape[2]
    details = Details(
        weights=np.zeros((*y.shape, window_size)), kinds=np.full(y.shape, -1), r2=np.zeros(y.shape)
    )
    smooth(y, flags, bank, trend, report, details)
    return DetailedTrend(trend, report, details, endings={})


def _apply_bank_to_part(values: Floats, flags: Flags, bank: Bank, forecasts: Floats | None) -> DetailedTrend:
    """Smooth one part, followed by its forecasts if it has any, as a block of one row."""
    if forecasts is None:
        forecasts = np.empty(0)
    extended_values = np.append(values, forecasts)
    extended_flags = np.pad(flags, (0, forecasts.size))
    return _apply_bank(extended_values[None], extended_flags[None], bank)


def _find_parts(kinds: Ints, h: int) -> Iterator[tuple[int, slice]]:
    """Yield the row and the columns of each part. Its first period is of kind 2h, and its last of kind 0."""
    rows, firsts = np.nonzero(kinds == 2 * h)
    _, lasts = np.nonzero(kinds == 0)
    for row, first, last in zip(rows.tolist(), firsts.tolist(), lasts.tolist(), strict=True):
        yield row, slice(first, last + 1)


def _clean(values: Floats, flags: Flags, trend: Floats) -> Floats:
    """Return a part with the trend in place of gaps and outliers, and all of it moved to its last level."""
    if not flags.any() and not np.isnan(values).any():
        return values
    with_trend = np.flatnonzero(~np.isnan(trend))
    if not with_trend.size:
        return np.zeros(values.size)
    trend = np.interp(np.arange(values.size), with_trend, trend[with_trend])
    is_replaced = np.isnan(values) | (flags & OUTLIER > 0)
    shift_sizes = np.where(flags[1:] & SHIFT, np.diff(trend), 0.0)
    sum_of_later_shifts = np.append(np.cumsum(shift_sizes[::-1])[::-1], 0.0)
    return np.asarray(np.where(is_replaced, trend, values) + sum_of_later_shifts)


@lru_cache(maxsize=1024)
def _fit(cleaned: bytes, settings: Settings) -> Fitted:
    """Fit the method to a cleaned part, which comes as bytes so that it can be a key of the cache.

    Fits are slow, and bands, diagnostics and replays ask for the same ones again.
    """
    fitter = METHODS[settings.method].fitter(settings)
    return fitter(np.frombuffer(cleaned), settings) if fitter else Fitted()


def _add_forecasts(endings: dict[int, Ending], y: Floats, flags: Flags, settings: Settings) -> None:
    """Give each ending the forecasts from which an extended method made its last estimates."""
    origins = find_origins(y, flags, settings, y.shape[1])
    origin_rows = origins[:, ROW].tolist()
    forecasts = forecasts_at(y, flags, settings, origins, settings.h).means
    for row, row_forecasts in zip(origin_rows, forecasts, strict=True):
        if row in endings:
            endings[row] = endings[row]._replace(forecasts=row_forecasts)
