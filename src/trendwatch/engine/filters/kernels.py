"""The kernels: the functions that weight the rows of a local polynomial fit."""

from collections.abc import Callable

import numpy as np

from trendwatch._arrays import Floats

# A kernel gives κ_j for the offsets j of a filter of half-length h.
Kernel = Callable[[Floats, int], Floats]


def _henderson(j: Floats, h: int) -> Floats:
    factors = [1 - (j / (h + i)) ** 2 for i in (1, 2, 3)]
    return np.asarray(np.prod(factors, axis=0))


def _gaussian(j: Floats, h: int) -> Floats:
    return np.exp(-2 * (j / h) ** 2)


def _trapezoidal(j: Floats, h: int) -> Floats:
    """Return 1 at ±h, 2 at ±(h − 1), and 3 elsewhere."""
    return np.asarray(np.minimum(h + 1 - np.abs(j), 3))


def _beta(r: int, s: int) -> Kernel:
    """Return the kernel (1 − uʳ)ˢ, where u = |j|/(h + 1)."""
    return lambda j, h: (1 - (np.abs(j) / (h + 1)) ** r) ** s


KERNELS: dict[str, Kernel] = {
    "henderson": _henderson,
    "uniform": _beta(1, 0),
    "triangular": _beta(1, 1),
    "epanechnikov": _beta(2, 1),
    "biweight": _beta(2, 2),
    "triweight": _beta(2, 3),
    "tricube": _beta(3, 3),
    "gaussian": _gaussian,
    "trapezoidal": _trapezoidal,
}
