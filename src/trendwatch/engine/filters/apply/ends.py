"""The arithmetic of the end filters, which ``smooth`` and ``replay`` share.

An end estimate is base + share · bend. The base and the bend are dot products of the series with two
components of the filter. The share is r²/(r² + norm), where r² comes from the bank's ``RatioRule``.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats
from trendwatch.engine.filters.apply.lookup import RatioRule
from trendwatch.engine.filters.design import BASE, BEND, SLOPE
from trendwatch.engine.flags import SHIFT
from trendwatch.engine.jit import jit_step, jit_step_fused

# The filters no longer change once the trend moves this many times as much as the irregular.
_MAX_TREND_TO_IRREGULAR = 1e9


class Tuning(NamedTuple):
    """What the end filters of a part take from its interior."""

    sigma2: float  # σ̂², the variance of the noise, which only a local r² needs
    r2: float  # the r² of the periods that have no local one


class Products(NamedTuple):
    """The dot products of a series with the three components of a filter."""

    base: float
    bend: float
    slope: float  # δ̂


class Changes(NamedTuple):
    """Absolute changes of the irregular I and of the trend C, whose sums give the I/C ratio."""

    irregular: float
    trend: float


@jit_step_fused
def dot_products(x: Floats, t: int, first_row: int, last_row: int, filters: Floats, slot: int) -> Products:
    """Apply each component of the filter in a slot at period t."""
    window_start = t - filters.shape[2] // 2
    base = 0.0
    bend = 0.0
    slope = 0.0
    for j in range(first_row, last_row + 1):
        row = np.uint64(j)
        value = x[np.uint64(window_start + j)]
        base += filters[slot, BASE, row] * value
        bend += filters[slot, BEND, row] * value
        slope += filters[slot, SLOPE, row] * value
    return Products(base, bend, slope)


@jit_step
def uses_local_r2(rule: RatioRule, kind: int, h: int) -> bool:
    """Return whether a period has its own r². The first h never do, so that new data leave them alone."""
    return rule.is_local and kind < h


@jit_step
def bend_share(slope: float, norm: float, tuning: Tuning, min_r2: float, is_local: bool) -> float:
    """Return r²/(r² + norm). A local r² is δ̂²/σ̂², which is multiplied out here so that σ̂ may be 0."""
    if is_local:
        signal = max(slope * slope, min_r2 * tuning.sigma2)
        noise = tuning.sigma2 * norm
    else:
        signal = tuning.r2
        noise = norm
    return signal / (signal + noise) if signal > 0.0 else 0.0


@jit_step
def absolute_changes(x: Floats, trend: Floats, flags: Flags, t: int) -> Changes:
    """Return |ΔI| and |ΔC| from t − 1 to t, or zeros if a gap, an outlier or a level shift is involved."""
    # A level shift at t − 1 is complete by then, so it does not disturb this change.
    if flags[t] or flags[t - 1] & ~SHIFT:
        return Changes(0.0, 0.0)
    trend_change = trend[t] - trend[t - 1]
    irregular_change = x[t] - x[t - 1] - trend_change
    return Changes(abs(irregular_change), abs(trend_change))


@jit_step
def part_r2(total: Changes, rule: RatioRule) -> float:
    """Return r² = 4/(πR²) for the measured I/C ratio R, or else the rule's fixed r²."""
    has_moved = total.irregular + total.trend > 0.0
    if not (rule.is_measured and has_moved):
        return rule.fixed_r2
    return 4.0 / np.pi * min(total.trend / total.irregular, _MAX_TREND_TO_IRREGULAR) ** 2
