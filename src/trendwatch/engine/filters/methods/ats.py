"""The filters of Wildi and McElroy (2019), which trade off accuracy, timeliness and smoothness.

Each end filter minimises a weighted sum of the criteria A_w, T_w and S_w against the symmetric filter θ. The
symbols are those of frequency_response.py and quality_criteria.py.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.frequency_response import (
    Complexes,
    harmonics,
    quadrature,
    spectral_density,
    squared_errors,
)
from trendwatch.engine.filters.kernels import KERNELS
from trendwatch.engine.filters.linear_algebra import solve_weights
from trendwatch.engine.filters.methods.base import Fitted, Fitter, Method, check_solvable
from trendwatch.engine.filters.methods.constraints import preserving_filters
from trendwatch.engine.settings import Settings

# θ is always the local cubic. The option ``degree`` applies to what the end filters preserve.
_SYMMETRIC_DEGREE = 3

# The gain has no derivative at zero, so the derivatives use at least this.
_MIN_GAIN = 1e-12

# The search stops once the gradient is this small.
_GRADIENT_TOLERANCE = 1e-10

# A wider passband leaves next to no stopband, where S_w would hold down the noise.
_MAX_PASSBAND = 0.99 * np.pi

# Gives the spectrum of a series' first differences at some frequencies.
_Spectrum = Callable[[Floats], Floats]


class _Penalties(NamedTuple):
    """What the squared errors of gain and of phase cost at each frequency."""

    omega: Floats
    gain: Floats
    phase: Floats


class _GainDerivatives(NamedTuple):
    """The terms that the gradient and the Hessian of the loss share."""

    rho: Floats  # [frequency]: the gain
    along: Floats  # [frequency, coordinate]: the change of Γ in its own direction, which is ∇ρ
    across: Floats  # [frequency, coordinate]: the change of Γ at right angles to that
    half_loss_slope: Floats  # [frequency]: half the derivative of the loss in ρ


@dataclass(frozen=True)
class _Loss:
    """The criterion as a function of a filter's coordinates a, for which Γ = 1 + basis_responses·a."""

    basis_responses: Complexes  # [frequency, coordinate]
    target: Complexes  # Γ_s
    penalties: _Penalties

    def value(self, coordinates: Floats) -> float:
        errors = squared_errors(1 + self.basis_responses @ coordinates, self.target)
        return float(errors.gain @ self.penalties.gain + errors.phase @ self.penalties.phase)

    def gradient(self, coordinates: Floats) -> Floats:
        terms = self._gain_derivatives(coordinates)
        through_gain = terms.half_loss_slope @ terms.along
        through_phase = ((self.penalties.phase * self.target.conj()) @ self.basis_responses).real
        return np.asarray(2 * (through_gain - through_phase))

    def hessian(self, coordinates: Floats) -> Floats:
        terms = self._gain_derivatives(coordinates)
        along = (terms.along.T * self.penalties.gain) @ terms.along
        across = (terms.across.T * (terms.half_loss_slope / terms.rho)) @ terms.across
        return np.asarray(2 * (along + across))

    def _gain_derivatives(self, coordinates: Floats) -> _GainDerivatives:
        gamma = 1 + self.basis_responses @ coordinates
        rho = np.maximum(np.abs(gamma), _MIN_GAIN)
        rotated = self.basis_responses * (gamma.conj() / rho)[:, None]
        target_gain = np.abs(self.target)
        half_loss_slope = self.penalties.gain * (rho - target_gain) + self.penalties.phase * target_gain
        return _GainDerivatives(rho, rotated.real, rotated.imag, half_loss_slope)


def _weights(settings: Settings, spectrum: _Spectrum | None = None) -> list[Floats]:
    """Return the filters for q = 0…h. Without a spectrum, the density ``series`` is a random walk's."""
    theta = _symmetric_filter(settings)
    penalties = _penalties(settings, spectrum)
    ends = [_best_end_filter(theta, q, settings.degree, penalties) for q in range(settings.h)]
    return [*ends, theta]


def _symmetric_filter(settings: Settings) -> Floats:
    offsets = np.arange(-settings.h, settings.h + 1.0)
    count = _SYMMETRIC_DEGREE + 1
    columns = offsets ** np.arange(count)[:, None]
    kappa = KERNELS[settings.kernel](offsets, settings.h)
    return solve_weights(columns, count, kappa, np.eye(count)[0])


def _penalties(settings: Settings, spectrum: _Spectrum | None) -> _Penalties:
    passing = quadrature(0, settings.passband, settings.h)
    stopping = quadrature(settings.passband, np.pi, settings.h)
    omega = np.concatenate([passing.omega, stopping.omega])
    density = spectral_density(settings.density, omega)
    if spectrum:
        density = density * spectrum(omega)

    mass = np.concatenate([passing.mass, stopping.mass]) * density
    mass /= settings.accuracy + settings.smoothness + settings.timeliness
    in_passband = omega < settings.passband
    return _Penalties(
        omega=omega,
        gain=mass * np.where(in_passband, settings.accuracy, settings.smoothness),
        phase=mass * np.where(in_passband, settings.timeliness, 0.0),
    )


def _best_end_filter(theta: Floats, q: int, degree: int, penalties: _Penalties) -> Floats:
    """Minimise the loss by Newton's method. The gain makes it non-convex, so there are several starts."""
    from scipy.optimize import minimize

    h = theta.size // 2
    identity, basis = preserving_filters(h, q, degree)
    if not basis.size:
        return identity
    loss = _Loss(
        basis_responses=harmonics(penalties.omega, h, q) @ basis,
        target=harmonics(penalties.omega, h, h) @ theta,
        penalties=penalties,
    )

    searches = []
    for guess in _starting_filters(theta, q, identity):
        start = basis.T @ (guess / guess.sum() - identity)
        search = minimize(
            loss.value,
            start,
            method="trust-exact",
            jac=loss.gradient,
            hess=loss.hessian,
            options={"gtol": _GRADIENT_TOLERANCE},
        )
        searches.append(search)
    best = min(searches, key=lambda search: float(search.fun))
    return np.asarray(identity + basis @ best.x)


def _starting_filters(theta: Floats, q: int, identity: Floats) -> list[Floats]:
    """Return filters of varied shapes over the offsets −h…q. They need not sum to 1."""
    h = theta.size // 2
    offsets = np.arange(-h, q + 1)
    cut = theta[: offsets.size]
    flat = np.ones(offsets.size)
    exponential = [np.exp(-np.abs(offsets) / decay) for decay in (1, h)]
    lags = {(h - q + 1) // 2, h - q}
    delayed = [np.roll(theta, -lag)[: offsets.size] * (offsets <= h - lag) for lag in lags]
    return [cut, identity, flat, *exponential, *delayed]


def _fit(y: Floats, settings: Settings) -> Fitted:
    """Return the filters for Bartlett's estimate of the spectrum of the series' changes.

    The changes keep their mean, so that a drift in the series penalises a filter that lags.
    """
    changes = np.diff(y)
    if not changes.any():
        return Fitted()
    changes /= np.abs(changes).max()
    lags = np.arange(min(2 * settings.length, changes.size))
    lagged_products = np.array([changes[lag:] @ changes[: changes.size - lag] for lag in lags])
    sides = np.where(lags, 2, 1)
    bartlett_window = 1 - lags / lags.size
    coefficients = sides * bartlett_window * lagged_products / lagged_products[0]

    def spectrum(omega: Floats) -> Floats:
        return np.asarray(np.cos(np.outer(omega, lags)) @ coefficients)

    return Fitted(weights=_weights(settings, spectrum))


def _fitter(settings: Settings) -> Fitter | None:
    return _fit if settings.density == "series" else None


def _check(settings: Settings) -> None:
    check_solvable(settings, "method ats")
    if not settings.smoothness:
        raise InputError("smoothness must be above 0 for ats, or nothing holds down the noise")
    if settings.passband > _MAX_PASSBAND:
        raise InputError("passband must be below π for ats, or nothing holds down the noise")


ATS = Method(
    options=("kernel", "degree", "accuracy", "timeliness", "smoothness", "density", "passband"),
    defaults={"degree": 0, "accuracy": 1.0, "timeliness": 1.0, "smoothness": 1.0, "density": "random-walk"},
    check=_check,
    weights=_weights,
    fitter=_fitter,
)
