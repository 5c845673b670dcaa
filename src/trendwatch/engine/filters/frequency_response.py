"""Describes filters in the frequency domain.

A filter v has the transfer function Γ(ω) = Σv_j·e^(−iωj), with the gain ρ and the phase φ. The subscript s
marks those of the symmetric filter. Frequencies ω are in radians a period.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendwatch._arrays import Floats

Complexes = NDArray[np.complexfloating[Any, Any]]

# Gauss-Legendre quadrature with 8 nodes, which is exact enough on a piece shorter than a ripple of the gain.
_NODES, _MASSES = np.polynomial.legendre.leggauss(8)

# Even a narrow band is cut into this many pieces.
_MIN_PIECES = 8

# A smaller imaginary part of Γ is rounding, as it is for a symmetric filter.
_NEGLIGIBLE_IMAGINARY = 1e-13


class Quadrature(NamedTuple):
    """A rule for integrating over a band of frequencies: ∫f dω is ``f(omega) @ mass``."""

    omega: Floats
    mass: Floats


class SquaredErrors(NamedTuple):
    """The two terms of |Γ − Γ_s|² at each frequency."""

    gain: Floats  # (ρ_s − ρ)²
    phase: Floats  # 4ρ_sρ·sin²((φ_s − φ)/2)


class Response(NamedTuple):
    """What a filter does to a cycle of each frequency."""

    gain: Floats
    phase_shift: Floats  # in periods, and positive for a delay


def quadrature(low: float, high: float, h: int) -> Quadrature:
    """Return a rule for the band from ``low`` to ``high``, fine enough for filters of half-length h."""
    # The gain of such a filter has about h ripples between 0 and π, and each gets four pieces.
    pieces = _MIN_PIECES + int(4 * h * (high - low) / np.pi)
    half_width = (high - low) / pieces / 2
    centres = low + half_width * (2 * np.arange(pieces) + 1)
    omega = centres[:, None] + half_width * _NODES
    return Quadrature(omega.ravel(), np.tile(half_width * _MASSES, pieces))


def spectral_density(name: str, omega: Floats) -> Floats:
    """Return 1 for ``uniform``, and otherwise a random walk's density, 1/(2 − 2cos ω)."""
    if name == "uniform":
        return np.ones(omega.size)
    return np.asarray(0.25 / np.sin(omega / 2) ** 2)


def harmonics(omega: Floats, before: int, after: int) -> Complexes:
    """Return e^(−iωj) as [frequency, offset], for j = −before…after. Its product with a filter is Γ."""
    return np.exp(-1j * np.outer(omega, np.arange(-before, after + 1)))


def transfer_function(weights: Floats, q: int, omega: Floats) -> Complexes:
    """Return Γ for a filter whose last offset is q."""
    return harmonics(omega, weights.size - 1 - q, q) @ weights


def squared_errors(gamma: Complexes, target: Complexes) -> SquaredErrors:
    """Split the squared distance between two transfer functions into its gain and phase terms."""
    gain = (np.abs(gamma) - np.abs(target)) ** 2
    return SquaredErrors(gain=gain, phase=np.abs(gamma - target) ** 2 - gain)


def timeliness_matrix(h: int, passband: float) -> Floats:
    """Return T_jk = ∫sin(jω)·sin(kω) dω from 0 to ``passband``, for the offsets −h…h."""
    scaled = np.arange(-h, h + 1) * passband / np.pi
    return np.asarray(passband / 2 * (np.sinc(scaled[:, None] - scaled) - np.sinc(scaled[:, None] + scaled)))


def gain_and_phase(weights: Floats, q: int, omega: Floats) -> Response:
    """Return the response of a filter whose last offset is q.

    A reversal of sign counts as no delay, so a symmetric filter has no phase shift.
    """
    gamma = transfer_function(weights, q, omega)
    offsets = np.arange(q + 1 - weights.size, q + 1)
    shift_at_zero = -offsets @ weights / weights.sum()
    imaginary = np.where(np.abs(gamma.imag) < _NEGLIGIBLE_IMAGINARY, 0.0, gamma.imag)
    with np.errstate(divide="ignore", invalid="ignore"):
        phase = np.arctan(imaginary / gamma.real)
        phase_shift = np.where(omega == 0, shift_at_zero, phase / omega)
    return Response(np.abs(gamma), phase_shift)
