"""The method ``robust``: the local polynomial, refitted with the robustness weights of Cleveland's LOWESS.

A value with the residual e has the weight (1 − u²)², where u = e/(6s), and no weight from |u| = 1 on.
Each period is then fitted again, with its kernel multiplied by those weights.

s is the median absolute residual of the ten years up to the period, or of a part's first ten years.
With the median of the whole series, as in LOWESS, every new value would revise every trend value.

Two safeguards keep a real move from being taken for outliers, which the refits would otherwise confirm.
Three large residuals of one sign in a row keep their weights, and a window that has lost most of its weight
is not refitted.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Flags, Floats, Ints
from trendwatch.engine.filters.apply.ends import Tuning, bend_share, dot_products
from trendwatch.engine.filters.apply.lookup import Bank, period_kind
from trendwatch.engine.filters.apply.parts import Series, load_series, new_series
from trendwatch.engine.filters.apply.symmetric import degrees_of_freedom
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.filters.design import design_filter
from trendwatch.engine.flags import GAP, OUTLIER, SHIFT
from trendwatch.engine.forecast.ar_model import PART_START, PERIOD, ROW
from trendwatch.engine.forecast.extension import find_origins
from trendwatch.engine.jit import jit, jit_inline, jit_step
from trendwatch.engine.settings import Settings

_REFITS = 3
_CUTOFF_IN_MEDIANS = 6.0
_SCALE_YEARS = 10

# In a smooth series, s is raised to this share of the trend's change, to allow for the bias of the ends.
_MIN_SCALE_IN_CHANGES = 0.1

_MIN_RUN = 3
_MIN_WEIGHT_SHARE = 0.15

# The median absolute value of a normal variable, in standard deviations.
_NORMAL_MEDIAN = 0.6745


class _Workspace(NamedTuple):
    """The state of one series' fit."""

    series: Series
    flags: Flags  # the series' own, and OUTLIER where a value has no weight
    sizes: Floats  # the absolute residuals, or NaN for unusable values
    scales: Floats  # s
    weights: Floats
    window: Floats  # the residuals behind one s, in ascending order
    kappas: Floats  # the bank's kernels, before any weights


def refine_trend(y: Floats, flags: Flags, settings: Settings, trend: Floats) -> Floats:
    """Replace a linear trend by the robust one, and return the values with their residuals weighted."""
    bank = bank_for(settings)
    kappas = bank.design.kappas
    # The weighted kernels are written into the design, which other threads share.
    bank = bank._replace(design=bank.design._replace(kappas=kappas.copy()))
    size = y.shape[1]
    window = np.empty(_SCALE_YEARS * settings.periods_per_year)
    sizes, scales, weights = np.empty((3, size))
    work = _Workspace(new_series(size), np.zeros(size, np.uint8), sizes, scales, weights, window, kappas)
    corrected = _refit_parts(y, flags, find_origins(y, flags, settings, since=size), bank, work, trend)
    corrected.flags.writeable = False
    return corrected


@jit
def _refit_parts(
    y: Floats, flags: Flags, parts: Ints, bank: Bank, work: _Workspace, trends: Floats
) -> Floats:
    corrected = y.copy()
    for part in parts:
        row = part[ROW]
        first = part[PART_START]
        last = part[PERIOD]
        trend = trends[row]
        load_series(y, flags, row, work.series)
        for _ in range(_REFITS):
            _weigh_residuals(trend, first, last, work)
            for t in range(first, last + 1):
                estimate = _fit_period(t, first, last, bank, work)
                if not np.isnan(estimate + trend[t]):
                    trend[t] = estimate
        for t in range(first, last + 1):
            if not np.isnan(work.sizes[t]):
                corrected[row, t] = trend[t] + work.weights[t] * (y[row, t] - trend[t])
    return corrected


@jit_step
def _weigh_residuals(trend: Floats, first: int, last: int, work: _Workspace) -> None:
    values = work.series.values
    for t in range(first, last + 1):
        is_usable = not work.series.flags[t] & (GAP | OUTLIER)
        work.sizes[t] = abs(values[t] - trend[t]) if is_usable else np.nan
    _moving_medians(work.sizes, first, last, work.window, work.scales)

    for t in range(first, last + 1):
        # A series without noise has residuals of the size of rounding, and they are no outliers.
        scale = max(work.scales[t], ROUNDING * abs(values[t]))
        later = max(t, first + 1)
        change = 0.0 if work.series.flags[later] & SHIFT else abs(trend[later] - trend[later - 1])
        cutoff = _CUTOFF_IN_MEDIANS * max(scale, _MIN_SCALE_IN_CHANGES * change)
        u = min(work.sizes[t] / cutoff, 1.0) if work.sizes[t] > 0.0 else 0.0
        work.weights[t] = (1.0 - u * u) ** 2
    _restore_runs(trend, first, last, work)
    for t in range(first, last + 1):
        work.flags[t] = work.series.flags[t] | (OUTLIER if work.weights[t] == 0.0 else 0)


@jit_step
def _restore_runs(trend: Floats, first: int, last: int, work: _Workspace) -> None:
    """Give back their weights to the values in a run that lies on one side of the trend, and has none."""
    run = 0
    was_above = False
    for t in range(first, last + 1):
        is_above = work.series.values[t] > trend[t]
        if is_above != was_above:
            run = 0
        run = run + 1 if work.weights[t] == 0.0 else 0
        was_above = is_above
        if run >= _MIN_RUN:
            for s in range(t - _MIN_RUN + 1, t + 1):
                work.weights[s] = 1.0


@jit_inline
def _fit_period(t: int, first: int, last: int, bank: Bank, work: _Workspace) -> float:
    """Return the weighted fit at t, or NaN. Near either end of the part it is that of ``lc-local``."""
    design = bank.design
    kind = period_kind(t, first, last, design.h)
    first_row = design.first_rows[kind]
    last_row = design.last_rows[kind]
    surplus_weight = 0.0
    for j in range(first_row, last_row + 1):
        design.kappas[kind, j] = work.kappas[kind, j] * work.weights[t - design.h + j]
        surplus_weight += design.kappas[kind, j] - _MIN_WEIGHT_SHARE * work.kappas[kind, j]
    if surplus_weight < 0.0:
        return np.nan

    slot = len(bank.filters) - 1
    norm = design_filter(work.flags, t, kind, design, bank.filters[slot])
    products = dot_products(work.series.values, t, first_row, last_row, bank.filters, slot)
    sigma2 = (work.scales[t] / _NORMAL_MEDIAN) ** 2 / degrees_of_freedom(bank.filters, design.h)
    share = bend_share(products.slope, norm, Tuning(sigma2, 0.0), bank.ratio_rule.min_r2, True)
    return products.base + share * products.bend


@jit_step
def _moving_medians(sizes: Floats, first: int, last: int, window: Floats, medians: Floats) -> None:
    """Fill each period's median of the span that ends there, or of the first span. NaN is left out."""
    span = window.size
    count = 0
    for t in range(first, last + 1):
        if t - span >= first and not np.isnan(sizes[t - span]):
            count -= 1
            for i in range(count):
                if window[i] >= sizes[t - span]:
                    window[i] = window[i + 1]
        if not np.isnan(sizes[t]):
            position = count
            while position > 0 and window[position - 1] > sizes[t]:
                window[position] = window[position - 1]
                position -= 1
            window[position] = sizes[t]
            count += 1
        medians[t] = (window[(count - 1) // 2] + window[count // 2]) / 2 if count else 0.0

    end_of_first_span = min(first + span - 1, last)
    for t in range(first, end_of_first_span):
        medians[t] = medians[end_of_first_span]
