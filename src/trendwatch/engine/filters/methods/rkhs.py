"""The reproducing-kernel filters of Dagum and Bianconcini.

Every filter has weights proportional to one kernel at t = j/b, cut off at the offset q. The symmetric filter
has the bandwidth b = h + 1, and each end filter has a bandwidth of its own.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.frequency_response import (
    harmonics,
    quadrature,
    spectral_density,
    squared_errors,
)
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.settings import Settings

CRITERIA = ("frequencyresponse", "gain", "timeliness")
_KERNELS = ("biweight", "triweight", "henderson")

# The criteria have several local minima, a period or so apart. A grid this fine finds each of them.
_STEPS_PER_PERIOD = 16

# The search from each minimum of the grid stops once it knows the bandwidth to within this.
_BANDWIDTH_TOLERANCE = 1e-9


def end_bandwidths(settings: Settings) -> tuple[float, ...]:
    """Return the bandwidths for q = 0…h − 1: those given, or else those that minimise the criterion."""
    return settings.bandwidths or tuple(_best_bandwidth(settings, q) for q in range(settings.h))


def _weights(settings: Settings) -> list[Floats]:
    kernel = _kernel(settings)
    bandwidths = [*end_bandwidths(settings), settings.h + 1.0]
    return [_filter(kernel, settings.h, q, bandwidth) for q, bandwidth in enumerate(bandwidths)]


def _kernel(settings: Settings) -> Polynomial:
    """Return the density f₀ times the polynomial that makes it reproduce the degree.

    For degrees 2 and 3 that polynomial is proportional to μ₄ − μ₂t², where μ are the moments of f₀.
    """
    density = _density(settings.kernel, settings.h)
    moments = np.array([_moment(density, power) for power in range(2 * settings.degree + 1)])
    powers = np.arange(settings.degree + 1)
    moment_matrix = moments[powers[:, None] + powers]
    return density * Polynomial(np.linalg.solve(moment_matrix, powers == 0))


def _density(name: str, h: int) -> Polynomial:
    """Return f₀ on [−1, 1], up to a constant factor."""
    positive_roots = {
        "biweight": [1.0, 1.0],
        "triweight": [1.0, 1.0, 1.0],
        "henderson": [(h + i) / (h + 1) for i in (1, 2, 3)],
    }[name]
    negative_roots = [-root for root in positive_roots]
    return Polynomial.fromroots(positive_roots + negative_roots)


def _moment(density: Polynomial, power: int) -> float:
    """Return the integral of tᵖ·f₀(t) from −1 to 1."""
    integral = (density * Polynomial.basis(power)).integ(lbnd=-1)
    return float(integral(1))


def _filter(kernel: Polynomial, h: int, q: int, bandwidth: float) -> Floats:
    return np.asarray(_filters(kernel, h, q, np.array([bandwidth]))[0])


def _filters(kernel: Polynomial, h: int, q: int, bandwidths: Floats) -> Floats:
    """Return a row of weights over the offsets −h…q for each bandwidth."""
    t = np.arange(-h, q + 1) / bandwidths[:, None]
    unscaled = np.where(np.abs(t) < 1, kernel(t), 0.0)
    return np.asarray(unscaled / unscaled.sum(axis=1, keepdims=True))


def _best_bandwidth(settings: Settings, q: int) -> float:
    """Return the bandwidth from h to 3h whose end filter is closest to the symmetric one by the criterion."""
    h = settings.h
    kernel = _kernel(settings)
    highest_frequency = settings.passband if settings.criterion == "timeliness" else np.pi
    band = quadrature(0, highest_frequency, h)
    mass = band.mass * spectral_density(settings.density, band.omega)
    waves = harmonics(band.omega, h, h)
    target = waves @ _filter(kernel, h, h, h + 1.0)

    def losses(bandwidths: Floats) -> Floats:
        gammas = _filters(kernel, h, q, bandwidths) @ waves[:, : h + q + 1].T
        errors = squared_errors(gammas, target)
        if settings.criterion == "gain":
            return errors.gain @ mass
        if settings.criterion == "timeliness":
            return errors.phase @ mass
        return (errors.gain + errors.phase) @ mass

    grid = np.linspace(h, 3 * h, 2 * h * _STEPS_PER_PERIOD + 1)
    return _global_minimum(losses, grid)


def _global_minimum(losses: Callable[[Floats], Floats], grid: Floats) -> float:
    """Search around each local minimum of a function on a grid, and return the best point found."""
    from scipy.optimize import minimize_scalar

    def loss(point: float) -> float:
        return float(losses(np.array([point]))[0])

    padded = np.pad(losses(grid), 1, constant_values=np.inf)
    is_minimum = (padded[1:-1] < padded[:-2]) & (padded[1:-1] <= padded[2:])
    candidates = list(grid[is_minimum])
    for position in np.flatnonzero(is_minimum).tolist():
        low = grid[max(position - 1, 0)]
        high = grid[min(position + 1, grid.size - 1)]
        search = minimize_scalar(loss, bounds=(low, high), options={"xatol": _BANDWIDTH_TOLERANCE})
        candidates.append(search.x)
    return float(candidates[losses(np.array(candidates)).argmin()])


def _check(settings: Settings) -> None:
    check_solvable(settings, "method rkhs")
    if settings.kernel not in _KERNELS:
        raise InputError(f"kernel must be one of {', '.join(_KERNELS)} for rkhs, not {settings.kernel}")
    if settings.density == "series":
        raise InputError("density must be uniform or random-walk for rkhs; series is for ats")
    if settings.bandwidths and settings.length_rule:
        raise InputError("bandwidths are for one length, so length must be a number")
    if settings.bandwidths and len(settings.bandwidths) != settings.h:
        raise InputError(
            f"bandwidths must have {settings.h} values for length {settings.length}, one for each "
            f"q from 0 to {settings.h - 1}, not {len(settings.bandwidths)}"
        )


RKHS = Method(
    options=("kernel", "degree", "criterion", "bandwidths", "density", "passband"),
    defaults={"kernel": "biweight"},
    check=_check,
    weights=_weights,
)
