"""Computes confidence bands: the trend ± t_ν σ √Σw², with σ and ν from the residuals of the filter w."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats
from trendwatch.engine.filters.apply.lookup import Bank
from trendwatch.engine.filters.apply.smooth import Details
from trendwatch.engine.filters.design import BASE, Design
from trendwatch.engine.filters.linear_algebra import sum_of_squares
from trendwatch.engine.jit import jit

# A 95% band leaves 2.5% on each side.
_UPPER_QUANTILE = 0.975

# Residuals with fewer degrees of freedom than this are only rounding: the filter is the identity.
_NEGLIGIBLE_TRACE = 1e-20


class _Noise(NamedTuple):
    """An estimate of the noise from the residuals of one filter."""

    variance: float  # σ²
    nu: float  # ν, the degrees of freedom of Student's t


def half_widths(clean: Floats, details: Details, bank: Bank) -> Floats:
    """Return half the width of the 95% band. ``clean`` is the panel with NaN at every flagged period."""
    from scipy.special import stdtrit

    standard_errors = np.full(clean.shape, np.nan)
    nu = np.full(clean.shape, np.nan)
    theta = bank.filters[bank.design.h, BASE]
    _fill_standard_errors(clean, details, theta, bank.design, standard_errors, nu)

    # The quantile is slow to compute, and most periods share their ν.
    distinct_nu, positions = np.unique(nu, return_inverse=True)
    quantiles = stdtrit(distinct_nu, _UPPER_QUANTILE)[positions.reshape(nu.shape)]
    return np.asarray(quantiles * standard_errors)


@jit
def _fill_standard_errors(
    y: Floats, details: Details, theta: Floats, design: Design, standard_errors: Floats, nu: Floats
) -> None:
    """Fill σ√Σw² and ν for each period with a trend.

    An end filter has its own σ and ν if it leaves any residual. Every other period takes those of θ.
    """
    h = design.h
    for i in range(len(y)):
        for first in range(y.shape[1]):
            # A part runs from a period of kind 2h to one of kind 0.
            if details.kinds[i, first] != 2 * h:
                continue
            last = first
            while details.kinds[i, last] != 0:
                last += 1
            values = y[i, first : last + 1]

            symmetric_noise = _estimate_noise(values, theta, design.first_rows[h], design.last_rows[h])
            for t in range(first, last + 1):
                weights = details.weights[i, t]
                kind = details.kinds[i, t]
                noise = symmetric_noise
                if kind != h:
                    end_noise = _estimate_noise(
                        values, weights, design.first_rows[kind], design.last_rows[kind]
                    )
                    if not np.isnan(end_noise.variance):
                        noise = end_noise
                standard_errors[i, t] = np.sqrt(noise.variance * sum_of_squares(weights))
                nu[i, t] = noise.nu


@jit
def _estimate_noise(y: Floats, weights: Floats, first_row: int, last_row: int) -> _Noise:
    """Return σ² and ν of a filter, from the m windows of y that hold no NaN. Both are NaN without residuals.

    Let u be the unit impulse less the filter, and L_k = Σu_j·u_(j+k). Let m_k count the pairs of windows that
    lie k periods apart, which is m − k if there are no gaps. Then

        σ² = RSS/(mL₀)   and   ν = (mL₀)²/(mL₀² + 2Σm_k·L_k²)
    """
    size = last_row - first_row + 1
    u = np.zeros(size)
    for j in range(size):
        impulse = 1.0 if first_row + j == weights.size // 2 else 0.0
        u[j] = impulse - weights[first_row + j]

    rss = 0.0
    pair_counts = np.zeros(size)
    windows_in_a_row = 0
    for t in range(y.size - size + 1):
        residual = 0.0
        for j in range(size):
            residual += u[j] * y[t + j]
        if np.isnan(residual):
            windows_in_a_row = 0
            continue
        windows_in_a_row += 1
        rss += residual * residual
        for k in range(min(windows_in_a_row, size)):
            pair_counts[k] += 1.0

    trace = pair_counts[0] * sum_of_squares(u)
    denominator = 0.0
    for k in range(size):
        autocovariance = 0.0
        for j in range(size - k):
            autocovariance += u[j] * u[j + k]
        sides = 2.0 if k else 1.0
        denominator += sides * pair_counts[k] * autocovariance * autocovariance
    if trace > _NEGLIGIBLE_TRACE:
        return _Noise(rss / trace, trace * trace / denominator)
    return _Noise(np.nan, np.nan)
