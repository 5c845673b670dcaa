"""Applies the symmetric filter θ to the interior of a part: the periods that have h others on each side."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats
from trendwatch.engine.filters.apply.lookup import Bank, find_slot
from trendwatch.engine.filters.apply.parts import (
    Part,
    Series,
    fill,
    has_trend,
    load_series,
    new_series,
    next_part,
)
from trendwatch.engine.filters.design import BASE
from trendwatch.engine.flags import GAP
from trendwatch.engine.jit import jit, jit_inline, jit_step, jit_step_fused

# A filter whose squared distance from the identity is below this is the identity, but for rounding.
_NEGLIGIBLE_DOF = 1e-20


class SymmetricFit(NamedTuple):
    """What θ gives for each period in the interior of a part."""

    trend: Floats  # θ∗y
    dof: Floats  # 1 − 2θ₀ + Σθ², the period's degrees of freedom in σ̂², or 0 if it has no residual


@jit
def fit_panel(y: Floats, flags: Flags, bank: Bank, trend: Floats, centre: Floats, dof: Floats) -> None:
    """Fill θ∗y, the central weight θ₀ and the degrees of freedom, which are all [series, period].

    The periods where θ does not fit are left alone, as are those from the first out-of-range value on.
    """
    h = bank.design.h
    middle = bank.filters.shape[2] // 2
    series = new_series(y.shape[1])
    for i in range(len(y)):
        stop = load_series(y, flags, i, series)
        last = -1
        while last + 1 < stop:
            part = next_part(series.flags, last + 1, stop, bank.max_gap)
            last = part.last
            if not has_trend(part, h):
                continue
            fit = SymmetricFit(trend[i], dof[i])
            reset_dof(part, bank.filters, h, fit.dof)
            fit_interior(series, part, bank, fit)
            for t in range(part.first + h, part.last - h + 1):
                slot = find_slot(series.flags, t, h, bank) if part.has_flags else h
                centre[i, t] = bank.filters[slot, BASE, middle]


@jit_inline
def fit_interior(series: Series, part: Part, bank: Bank, fit: SymmetricFit) -> None:
    """Fill ``fit`` for the interior of a part.

    ``fit.dof`` must already hold the value for θ itself. It is changed only where a window holds a flag.
    """
    h = bank.design.h
    _convolve(series.values, part.first + h, part.last - h + 1, bank.filters, h, fit.trend)
    if part.has_flags:
        _refit_flagged_windows(series, part, bank, fit)


@jit_step
def reset_dof(part: Part, filters: Floats, h: int, dof: Floats) -> None:
    """Give the interior of a part the degrees of freedom of θ itself."""
    fill(dof, part.first + h, part.last - h + 1, degrees_of_freedom(filters, h))


@jit_step_fused
def _convolve(x: Floats, start: int, stop: int, filters: Floats, h: int, out: Floats) -> None:
    """Fill ``out[start:stop]`` with θ∗x, as if there were no flags.

    Each pass over the periods adds six pairs of terms, which compiles to vector instructions. One pass is
    enough for the usual 13 terms.
    """
    centre_weight = filters[h, BASE, filters.shape[2] // 2]
    for lag in range(1, h + 1, 6):
        j0, w0 = _symmetric_term(filters, h, lag)
        j1, w1 = _symmetric_term(filters, h, lag + 1)
        j2, w2 = _symmetric_term(filters, h, lag + 2)
        j3, w3 = _symmetric_term(filters, h, lag + 3)
        j4, w4 = _symmetric_term(filters, h, lag + 4)
        j5, w5 = _symmetric_term(filters, h, lag + 5)
        for t in range(np.uint64(start), np.uint64(stop)):
            near = w0 * (x[t - j0] + x[t + j0]) + w1 * (x[t - j1] + x[t + j1]) + w2 * (x[t - j2] + x[t + j2])
            far = w3 * (x[t - j3] + x[t + j3]) + w4 * (x[t - j4] + x[t + j4]) + w5 * (x[t - j5] + x[t + j5])
            so_far = centre_weight * x[t] if lag == 1 else out[t]
            out[t] = near + far + so_far


@jit_step
def _symmetric_term(filters: Floats, h: int, lag: int) -> tuple[np.uint64, float]:
    """Return a lag and θ's weight there. Beyond h, return a lag that is safe to read and a weight of 0."""
    safe_lag = min(lag, h)
    weight = filters[h, BASE, filters.shape[2] // 2 + safe_lag]
    return np.uint64(safe_lag), weight * (1.0 if lag <= h else 0.0)


@jit_inline
def _refit_flagged_windows(series: Series, part: Part, bank: Bank, fit: SymmetricFit) -> None:
    """Replace the fit of each period whose window holds a flag by that of a filter designed around it."""
    h = bank.design.h
    middle = bank.filters.shape[2] // 2
    last_flagged = part.first - 1
    for window_end in range(part.first, part.last + 1):
        if series.flags[window_end]:
            last_flagged = window_end
        window_start = window_end - 2 * h
        if not part.first <= window_start <= last_flagged:
            continue

        t = window_end - h
        slot = find_slot(series.flags, t, h, bank)
        estimate = 0.0
        for j in range(-h, h + 1):
            estimate += bank.filters[slot, BASE, middle + j] * series.values[t + j]
        fit.trend[t] = estimate
        has_residual = not (series.flags[t] & GAP or np.isnan(estimate))
        fit.dof[t] = degrees_of_freedom(bank.filters, slot) if has_residual else 0.0


@jit_step
def degrees_of_freedom(filters: Floats, slot: int) -> float:
    """Return 1 − 2θ₀ + Σθ² for the filter in a slot, or 0 if it is the identity and leaves no residual."""
    size = filters.shape[2]
    total = 0.0
    for j in range(size):
        identity = 1.0 if j == size // 2 else 0.0
        difference = filters[slot, BASE, j] - identity
        total += difference * difference
    return total if total > _NEGLIGIBLE_DOF else 0.0
