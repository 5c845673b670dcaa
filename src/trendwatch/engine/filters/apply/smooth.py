"""Estimates the trend of each series of a panel from all of its data."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints, Records
from trendwatch.engine.filters.apply.ends import (
    Changes,
    Tuning,
    absolute_changes,
    bend_share,
    dot_products,
    part_r2,
    uses_local_r2,
)
from trendwatch.engine.filters.apply.lookup import Bank, RatioRule, find_slot, period_kind
from trendwatch.engine.filters.apply.parts import (
    Part,
    Series,
    fill,
    has_trend,
    load_series,
    new_series,
    next_part,
)
from trendwatch.engine.filters.apply.symmetric import (
    SymmetricFit,
    degrees_of_freedom,
    fit_interior,
    reset_dof,
)
from trendwatch.engine.filters.design import BASE, BEND
from trendwatch.engine.flags import GAP
from trendwatch.engine.jit import jit, jit_inline, jit_step, jit_step_sum

# What ``smooth`` reports about each series.
REPORT = np.dtype(
    [
        ("first_out_of_range", np.int64),  # that value's position, or else the series' length
        ("longest_part", np.int64),  # the number of periods in the longest part
        ("last_final", np.int64),  # the last position whose trend new periods will not revise, or −1
    ]
)


class Details(NamedTuple):
    """How each estimate was made. Periods without a trend keep what the caller put there."""

    weights: Floats  # [series, period, row]
    kinds: Ints  # [series, period]
    r2: Floats  # [series, period]


# Pass this to ``smooth`` when only the trend is wanted.
NO_DETAILS = Details(np.empty((0, 0, 0)), np.empty((0, 0), np.int64), np.empty((0, 0)))


class _Coverage(NamedTuple):
    """The fields of the report that depend on the parts of a series."""

    longest_part: int
    last_final: int


def trend_of(y: Floats, flags: Flags, bank: Bank) -> Floats:
    """Return the trend alone. This makes ``y`` read-only, so that numba compiles for one kind of array."""
    y.flags.writeable = False
    trend = np.empty(y.shape)
    smooth(y, flags, bank, trend, np.empty(len(y), REPORT), NO_DETAILS)
    return trend


@jit
def smooth(y: Floats, flags: Flags, bank: Bank, trend: Floats, report: Records, details: Details) -> None:
    """Fill ``trend[series, period]``, a ``REPORT`` record for each series, and the details unless empty.

    A series with an out-of-range value gets no trend at all.
    """
    series = new_series(y.shape[1])
    dof = np.full(y.shape[1], degrees_of_freedom(bank.filters, bank.design.h))
    for i in range(len(y)):
        first_out_of_range = load_series(y, flags, i, series)
        stop = _end_of_values(series.flags) if first_out_of_range == y.shape[1] else 0
        coverage = _smooth_series(series, stop, bank, SymmetricFit(trend[i], dof), details, i)
        report[i]["first_out_of_range"] = first_out_of_range
        report[i]["longest_part"] = coverage.longest_part
        report[i]["last_final"] = coverage.last_final


@jit_step
def _smooth_series(
    series: Series, stop: int, bank: Bank, fit: SymmetricFit, details: Details, i: int
) -> _Coverage:
    """Fill ``fit.trend`` with the trend of each part before ``stop``, and with NaN elsewhere."""
    h = bank.design.h
    longest_part = 0
    last_final = -1
    filled_until = 0
    last = -1
    while last + 1 < stop:
        part = next_part(series.flags, last + 1, stop, bank.max_gap)
        last = part.last
        longest_part = max(longest_part, part.last - part.first + 1)
        if not has_trend(part, h):
            continue

        fill(fit.trend, filled_until, part.first, np.nan)
        fit_interior(series, part, bank, fit)
        tuning = _measure_tuning(series, part, fit, bank.ratio_rule, h)
        _estimate_ends(series, part, bank, tuning, fit.trend)
        filled_until = part.last + 1
        if details.kinds.size:
            _record_details(series, part, bank, tuning, details, i)
        if part.has_flags:
            reset_dof(part, bank.filters, h, fit.dof)

        # New periods can extend only the part that ends the series.
        is_open = part.last == stop - 1
        last_final = part.last - h if is_open else part.last

    fill(fit.trend, filled_until, fit.trend.size, np.nan)
    return _Coverage(longest_part, last_final)


@jit_step
def _end_of_values(flags: Flags) -> int:
    """Return the position after the last value."""
    stop = flags.size
    while stop > 0 and flags[stop - 1] & GAP:
        stop -= 1
    return stop


@jit_step
def _measure_tuning(series: Series, part: Part, fit: SymmetricFit, rule: RatioRule, h: int) -> Tuning:
    """Measure on the interior of a part whatever the rule needs."""
    start = part.first + h
    stop = part.last - h + 1
    sigma2 = _noise_variance(series.values, fit.trend, fit.dof, start, stop) if rule.is_local else 0.0
    total = Changes(0.0, 0.0)
    if rule.is_measured:
        for t in range(start + 1, stop):
            changes = absolute_changes(series.values, fit.trend, series.flags, t)
            total = Changes(total.irregular + changes.irregular, total.trend + changes.trend)
    return Tuning(sigma2, part_r2(total, rule))


@jit_step_sum
def _noise_variance(x: Floats, trend: Floats, dof: Floats, start: int, stop: int) -> float:
    """Return σ̂², the sum of the squared residuals over the sum of their degrees of freedom."""
    squares = 0.0
    total_dof = 0.0
    for t in range(np.uint64(start), np.uint64(stop)):
        residual = x[t] - trend[t]
        squares += residual * residual if dof[t] > 0.0 else 0.0
        total_dof += dof[t]
    return squares / total_dof if total_dof > 0.0 else 0.0


@jit_inline
def _estimate_ends(series: Series, part: Part, bank: Bank, tuning: Tuning, trend: Floats) -> None:
    """Fill the trend of the first h and the last h periods of a part."""
    design = bank.design
    rule = bank.ratio_rule
    for end_start in (part.first, part.last - design.h + 1):
        for t in range(end_start, end_start + design.h):
            kind = period_kind(t, part.first, part.last, design.h)
            slot = find_slot(series.flags, t, kind, bank) if part.has_flags else kind
            first_row = design.first_rows[kind]
            products = dot_products(series.values, t, first_row, design.last_rows[kind], bank.filters, slot)
            is_local = uses_local_r2(rule, kind, design.h)
            share = bend_share(products.slope, bank.norms[slot], tuning, rule.min_r2, is_local)
            trend[t] = products.base + share * products.bend


@jit_inline
def _record_details(series: Series, part: Part, bank: Bank, tuning: Tuning, details: Details, i: int) -> None:
    """Fill the details of every period of a part of series i."""
    design = bank.design
    rule = bank.ratio_rule
    for t in range(part.first, part.last + 1):
        kind = period_kind(t, part.first, part.last, design.h)
        slot = find_slot(series.flags, t, kind, bank) if part.has_flags else kind
        is_local = uses_local_r2(rule, kind, design.h)
        slope = 0.0
        r2 = tuning.r2
        if is_local:
            first_row = design.first_rows[kind]
            products = dot_products(series.values, t, first_row, design.last_rows[kind], bank.filters, slot)
            slope = products.slope
            local_r2 = slope * slope / tuning.sigma2 if slope else 0.0
            r2 = max(local_r2, rule.min_r2)
        share = bend_share(slope, bank.norms[slot], tuning, rule.min_r2, is_local)

        details.kinds[i, t] = kind
        details.r2[i, t] = r2
        for j in range(bank.filters.shape[2]):
            details.weights[i, t, j] = bank.filters[slot, BASE, j] + share * bank.filters[slot, BEND, j]
