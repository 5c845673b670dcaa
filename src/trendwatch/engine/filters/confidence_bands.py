"""Confidence bands: trend ± t_ν σ √Σw², with σ and ν from the residuals of the filter w."""

import numpy as np

from trendwatch._arrays import Floats, Ints
from trendwatch.engine.filters.apply import Bank, Details
from trendwatch.engine.filters.design import BASE
from trendwatch.engine.jit import jit


def half_widths(clean: Floats, details: Details, bank: Bank) -> Floats:
    """Half the width of the 95% band. ``clean`` is the panel with NaN for every gap and shock."""
    from scipy.special import stdtrit

    spans = bank.design.spans
    deviation, nu = np.full(clean.shape, np.nan), np.full(clean.shape, np.nan)
    theta = bank.filters[len(spans) // 2, BASE]
    _deviations(clean, details.kinds, details.weights, theta, spans, deviation, nu)
    distinct, which = np.unique(nu, return_inverse=True)
    return np.asarray(stdtrit(distinct, 0.975)[which.reshape(nu.shape)] * deviation)


@jit
def _deviations(
    y: Floats, kinds: Ints, weights: Floats, theta: Floats, spans: Ints, deviation: Floats, nu: Floats
) -> None:
    h = len(spans) // 2
    for i in range(y.shape[0]):
        for a in range(y.shape[1]):
            if kinds[i, a] != 2 * h:
                continue
            b = a
            while kinds[i, b] != 0:
                b += 1
            part = y[i, a : b + 1]
            symmetric = _noise(part, theta, spans[h, 0], spans[h, 1])
            for t in range(a, b + 1):
                w, k = weights[i, t], kinds[i, t]
                own = _noise(part, w, spans[k, 0], spans[k, 1]) if k != h else symmetric
                variance, nu[i, t] = symmetric if np.isnan(own[0]) else own
                squares = 0.0
                for j in range(w.size):
                    squares += w[j] * w[j]
                deviation[i, t] = np.sqrt(variance * squares)


@jit
def _noise(y: Floats, w: Floats, lo: int, hi: int) -> tuple[float, float]:
    """σ² and ν of the filter w[lo…hi], from every window of y without a NaN. NaN if it leaves no residual."""
    size = hi - lo + 1
    u = np.zeros(size)
    for j in range(size):
        u[j] = (1.0 if lo + j == w.size // 2 else 0.0) - w[lo + j]
    pairs = np.zeros(size)  # how many pairs of windows lie k periods apart: m − k without gaps
    rss, run = 0.0, 0
    for t in range(y.size - size + 1):
        residual = 0.0
        for j in range(size):
            residual += u[j] * y[t + j]
        run = 0 if np.isnan(residual) else run + 1
        if run:
            rss += residual * residual
        for k in range(min(run, size)):
            pairs[k] += 1.0
    trace, squares = 0.0, 0.0
    for k in range(size):
        lag = 0.0
        for j in range(size - k):
            lag += u[j] * u[j + k]
        if k == 0:
            trace = pairs[0] * lag
        squares += (2.0 if k else 1.0) * pairs[k] * lag * lag
    return (rss / trace, trace * trace / squares) if trace > 1e-20 else (np.nan, np.nan)
