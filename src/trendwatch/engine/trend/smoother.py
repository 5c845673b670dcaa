"""Smooths one block of series at one length, with the ends of methods that are fitted to each series."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.filters import apply
from trendwatch.engine.filters.apply import Bank, Details
from trendwatch.engine.filters.bank import bank_for, designed
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.methods.base import Fitted
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.forecast.extension import extend_ends, extend_replay, find_origins, forecasts_at
from trendwatch.engine.settings import Settings


class Ending(NamedTuple):
    """How a part of a series ends, without its gaps and shocks."""

    last: int
    cleaned: Floats
    bank: Bank
    forecasts: Floats | None


def is_fitted(settings: Settings) -> bool:
    return METHODS[settings.method].fitter(settings) is not None


def smooth_into(y: Floats, marks: Flags, settings: Settings, trend: Floats, report: Ints) -> None:
    if not is_fitted(settings):
        apply.smooth(y, marks, bank_for(settings), trend, report, apply.NO_DETAILS)
        if METHODS[settings.method].is_extended:
            extend_ends(y, marks, settings, trend)
    else:
        trend[:], report[:], _, _ = smooth_in_detail(y, marks, settings)


def replay_into(y: Floats, marks: Flags, settings: Settings, estimates: Floats) -> None:
    """For a method that is not fitted."""
    apply.replay(y, marks, bank_for(settings), estimates)
    if METHODS[settings.method].is_extended:
        extend_replay(y, marks, settings, estimates)


def smooth_in_detail(
    y: Floats, marks: Flags, settings: Settings, *, endings: bool = False
) -> tuple[Floats, Ints, Details, dict[int, Ending]]:
    """The trend, the report, the details and, if asked for, how each series' last part ends.

    Forecasts give no weights, so their periods keep the details of the method's fixed ends.
    """
    bank, h, fitted = bank_for(settings), settings.h, is_fitted(settings)
    trend, report, details = _run(y, marks, bank)
    found = {}
    for row, part in _parts(details.kinds, h) if fitted or endings else ():
        own_marks = marks[row % len(marks), part]
        cleaned = _cleaned(y[row, part], own_marks, trend[row, part])
        weights, forecasts = _fitted(cleaned.tobytes(), settings) if fitted else Fitted()
        found[row] = Ending(
            part.stop - 1, cleaned, designed(settings, weights) if weights else bank, forecasts
        )
        if weights is None and forecasts is None:
            continue
        more = np.empty(0) if forecasts is None else forecasts
        extended = np.append(y[row, part], more)[None], np.pad(own_marks, (0, more.size))[None]
        own_trend, _, own_details = _run(*extended, found[row].bank)
        ends, own_ends = slice(part.stop - h, part.stop), slice(cleaned.size - h, cleaned.size)
        trend[row, ends] = own_trend[0, own_ends]
        if weights:
            details.weights[row, ends] = own_details.weights[0, own_ends]
    if METHODS[settings.method].is_extended:
        extend_ends(y, marks, settings, trend)
        origins = find_origins(y, marks, settings, y.shape[1])
        for row, means in zip(
            origins[:, 0].tolist(), forecasts_at(y, marks, settings, origins, h).means, strict=True
        ):
            if row in found:
                found[row] = found[row]._replace(forecasts=means)
    return trend, report, details, found


def _run(y: Floats, marks: Flags, bank: Bank) -> tuple[Floats, Ints, Details]:
    y.flags.writeable = False
    trend, report = np.empty(y.shape), np.empty((len(y), 3), np.int64)
    details = Details(np.zeros((*y.shape, bank.filters.shape[2])), np.full(y.shape, -1), np.zeros(y.shape))
    apply.smooth(y, marks, bank, trend, report, details)
    return trend, report, details


def _parts(kinds: Ints, h: int) -> Iterator[tuple[int, slice]]:
    (rows, firsts), (_, lasts) = np.nonzero(kinds == 2 * h), np.nonzero(kinds == 0)
    return zip(rows.tolist(), map(slice, firsts.tolist(), (lasts + 1).tolist()), strict=True)


def _cleaned(y: Floats, marks: Flags, trend: Floats) -> Floats:
    """A part with the trend in place of gaps and outliers, and all of it at its last level."""
    if not marks.any() and not np.isnan(y).any():
        return y
    known = np.flatnonzero(~np.isnan(trend))
    if not known.size:
        return np.zeros(y.size)
    trend = np.interp(np.arange(y.size), known, trend[known])
    jumps = np.where(marks[1:] & SHIFT, np.diff(trend), 0.0)
    later_jumps = np.append(np.cumsum(jumps[::-1])[::-1], 0.0)
    return np.asarray(np.where(np.isnan(y) | (marks & OUTLIER > 0), trend, y) + later_jumps)


@lru_cache(maxsize=1024)
def _fitted(cleaned: bytes, settings: Settings) -> Fitted:
    """Fits are slow, and bands, diagnostics and replays ask for the same ones again."""
    fit = METHODS[settings.method].fitter(settings)
    return fit(np.frombuffer(cleaned), settings) if fit else Fitted()
