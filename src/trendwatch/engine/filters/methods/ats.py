"""The filters of Wildi and McElroy (2019): the least weighted sum of A_w, T_w and S_w against θ."""

from collections.abc import Callable

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.design import solve
from trendwatch.engine.filters.frequency_response import band, density, errors, harmonics
from trendwatch.engine.filters.methods.base import Fitted, Method, check_solvable
from trendwatch.engine.filters.methods.constraints import preserving
from trendwatch.engine.filters.methods.polynomial import KERNELS
from trendwatch.engine.settings import Settings


def _weights(settings: Settings, spectrum: Callable[[Floats], Floats] | None = None) -> list[Floats]:
    """``spectrum`` is that of the first differences. Without one, density series is a random walk's."""
    h = settings.h
    j = np.arange(-h, h + 1.0)
    theta = solve(j ** np.arange(4)[:, None], 4, KERNELS[settings.kernel](j, h), np.eye(4)[0])
    passing, stopping = band(0, settings.passband, h), band(settings.passband, np.pi, h)
    omega, mass = np.concatenate([passing, stopping], axis=1)
    mass *= density(settings.density, omega) * (spectrum(omega) if spectrum else 1)
    mass /= settings.accuracy + settings.smoothness + settings.timeliness
    passes = omega < settings.passband
    on_gain = mass * np.where(passes, settings.accuracy, settings.smoothness)
    on_phase = mass * np.where(passes, settings.timeliness, 0.0)
    return [*(_best(theta, q, settings.degree, omega, on_gain, on_phase) for q in range(h)), theta]


def _best(theta: Floats, q: int, degree: int, omega: Floats, on_gain: Floats, on_phase: Floats) -> Floats:
    """Newton's method from several starts, since the gain makes the criterion non-convex."""
    from scipy.optimize import minimize

    h = theta.size // 2
    identity, free = preserving(h, q, degree)
    if not free.size:
        return identity
    waves, target = harmonics(omega, h, q) @ free, harmonics(omega, h, h) @ theta

    def loss(a: Floats) -> float:
        gain, phase = errors(1 + waves @ a, target)
        return float(gain @ on_gain + phase @ on_phase)

    def parts(a: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """ρ, the waves along Γ (which is ∇ρ) and across it, and half the loss's derivative in ρ."""
        gamma = 1 + waves @ a
        rho = np.maximum(np.abs(gamma), 1e-12)
        turned = waves * (gamma.conj() / rho)[:, None]
        return rho, turned.real, turned.imag, on_gain * (rho - np.abs(target)) + on_phase * np.abs(target)

    def gradient(a: Floats) -> Floats:
        _, along, _, pull = parts(a)
        return np.asarray(2 * (pull @ along - ((on_phase * target.conj()) @ waves).real))

    def hessian(a: Floats) -> Floats:
        rho, along, across, pull = parts(a)
        return np.asarray(2 * ((along.T * on_gain) @ along + (across.T * (pull / rho)) @ across))

    j = np.arange(-h, q + 1)
    guesses = [theta[: j.size], identity, np.ones(j.size), *(np.exp(-np.abs(j) / span) for span in (1, h))]
    guesses += [np.roll(theta, -lag)[: j.size] * (j <= h - lag) for lag in {(h - q + 1) // 2, h - q}]
    starts = [free.T @ (guess / guess.sum() - identity) for guess in guesses]
    found = [
        minimize(loss, start, method="trust-exact", jac=gradient, hess=hessian, options={"gtol": 1e-10})
        for start in starts
    ]
    return np.asarray(identity + free @ min(found, key=lambda result: float(result.fun)).x)


def _fit(y: Floats, settings: Settings) -> Fitted:
    """Bartlett's estimate of the spectrum. The changes keep their mean, so that a drift punishes lag."""
    changes = np.diff(y)
    if not changes.any():
        return Fitted()
    changes /= np.abs(changes).max()
    lags = np.arange(min(2 * settings.length, changes.size))
    sums = np.array([changes[lag:] @ changes[: changes.size - lag] for lag in lags])
    terms = np.where(lags, 2, 1) * (1 - lags / lags.size) * sums / sums[0]
    return Fitted(_weights(settings, lambda omega: np.cos(np.outer(omega, lags)) @ terms))


def _check(settings: Settings) -> None:
    check_solvable(settings, "method ats")
    if not settings.smoothness:
        raise InputError("smoothness must be above 0 for ats, or nothing holds down the noise")
    if settings.passband > 0.99 * np.pi:
        raise InputError("passband must be below π for ats, or nothing holds down the noise")


ATS = Method(
    ("kernel", "degree", "accuracy", "timeliness", "smoothness", "density", "passband"),
    {"degree": 0, "accuracy": 1.0, "timeliness": 1.0, "smoothness": 1.0, "density": "random-walk"},
    check=_check,
    weights=_weights,
    fitter=lambda settings: _fit if settings.density == "series" else None,
)
