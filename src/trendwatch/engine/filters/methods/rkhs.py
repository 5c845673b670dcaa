"""The reproducing-kernel filters of Dagum and Bianconcini: one kernel, cut at q, with a bandwidth each."""

import numpy as np
from numpy.polynomial import Polynomial

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.frequency_response import band, density, errors, harmonics
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.settings import Settings

CRITERIA = ("frequencyresponse", "gain", "timeliness")
_DENSITIES = ("biweight", "triweight", "henderson")

# The criteria have several local minima, a period or so apart, so each dip of a fine grid is followed down.
_STEPS_PER_PERIOD = 16


def _kernel(settings: Settings) -> Polynomial:
    """f₀ times the polynomial that makes it reproduce the degree: μ₄ − μ₂t² for degrees 2 and 3."""
    h = settings.h
    if settings.kernel == "henderson":
        roots = [(h + i) / (h + 1) for i in (1, 2, 3)]
    else:
        roots = [1.0] * (2 if settings.kernel == "biweight" else 3)
    f0 = Polynomial.fromroots([*roots, *(-root for root in roots)])
    powers = np.arange(settings.degree + 1)
    moments = np.array([(f0 * Polynomial.basis(p)).integ(lbnd=-1)(1) for p in range(2 * powers.size - 1)])
    return f0 * Polynomial(np.linalg.solve(moments[powers[:, None] + powers], powers == 0))


def _filters(kernel: Polynomial, h: int, q: int, bandwidths: Floats) -> Floats:
    """A row of weights for each bandwidth."""
    t = np.arange(-h, q + 1) / bandwidths[:, None]
    raw = np.where(np.abs(t) < 1, kernel(t), 0.0)
    return np.asarray(raw / raw.sum(axis=1, keepdims=True))


def bandwidths(settings: Settings) -> tuple[float, ...]:
    """For q = 0…h−1: those given, or the ones in [h, 3h] that minimise the criterion."""
    return settings.bandwidths or tuple(_search(settings, q) for q in range(settings.h))


def _search(settings: Settings, q: int) -> float:
    from scipy.optimize import minimize_scalar

    h, kernel = settings.h, _kernel(settings)
    omega, mass = band(0, settings.passband if settings.criterion == "timeliness" else np.pi, h)
    mass, waves = mass * density(settings.density, omega), harmonics(omega, h, h)
    target = waves @ _filters(kernel, h, h, np.array([h + 1.0]))[0]

    def loss(candidates: Floats) -> Floats:
        gain, phase = errors(_filters(kernel, h, q, candidates) @ waves[:, : h + q + 1].T, target)
        return np.asarray({"gain": gain, "timeliness": phase}.get(settings.criterion, gain + phase) @ mass)

    grid = np.linspace(h, 3 * h, 2 * h * _STEPS_PER_PERIOD + 1)
    losses = np.pad(loss(grid), 1, constant_values=np.inf)
    dips = np.flatnonzero((losses[1:-1] < losses[:-2]) & (losses[1:-1] <= losses[2:]))
    found = [*grid[dips]]
    for dip in dips:
        around = grid.take(dip - 1, mode="clip"), grid.take(dip + 1, mode="clip")
        search = minimize_scalar(lambda b: loss(np.array([b]))[0], bounds=around, options={"xatol": 1e-9})
        found.append(search.x)
    return float(found[loss(np.array(found)).argmin()])


def _weights(settings: Settings) -> list[Floats]:
    h, kernel = settings.h, _kernel(settings)
    return [_filters(kernel, h, q, np.array([b]))[0] for q, b in enumerate([*bandwidths(settings), h + 1.0])]


def _check(settings: Settings) -> None:
    check_solvable(settings, "method rkhs")
    if settings.kernel not in _DENSITIES:
        raise InputError(f"kernel must be one of {', '.join(_DENSITIES)} for rkhs, not {settings.kernel}")
    if settings.density == "series":
        raise InputError("density must be uniform or random-walk for rkhs; series is for ats")
    if settings.bandwidths and settings.length_rule:
        raise InputError("bandwidths are for one length, so length must be a number")
    if len(settings.bandwidths) not in (0, settings.h) and not settings.length_rule:
        raise InputError(
            f"bandwidths must have {settings.h} values for length {settings.length}, one for each "
            f"q from 0 to {settings.h - 1}, not {len(settings.bandwidths)}"
        )


RKHS = Method(
    ("kernel", "degree", "criterion", "bandwidths", "density", "passband"),
    {"kernel": "biweight"},
    check=_check,
    weights=_weights,
)
