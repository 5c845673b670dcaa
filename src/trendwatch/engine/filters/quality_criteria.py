"""Computes the ten quality criteria of a filter v, whose symbols are those of frequency_response.py."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats
from trendwatch.engine.filters.frequency_response import (
    Complexes,
    quadrature,
    spectral_density,
    squared_errors,
    transfer_function,
)

# The gain has a kink wherever Γ is zero. So it is integrated on pieces much shorter than a ripple, as if the
# filter were longer by this many terms on each side.
_EXTRA_RESOLUTION = 512


class Criteria(NamedTuple):
    """The criteria of one filter, under the names that the papers give them. f is the spectral density."""

    b_c: float  # the bias on a constant, Σv − 1
    b_l: float  # the bias on a line, Σjv
    b_q: float  # the bias on a parabola, Σj²v
    F: float  # fidelity, Σv²
    S: float  # smoothness, Σ(∇³v)²
    T: float  # timeliness, v′Tv
    A_w: float  # accuracy, 2∫(ρ_s − ρ)²f in the passband
    S_w: float  # smoothness, the same in the stopband
    T_w: float  # timeliness, 8∫ρ_sρ·sin²((φ_s − φ)/2)f in the passband
    R_w: float  # the residual, the same in the stopband


def quality_criteria(
    filters: Sequence[Floats], target: Floats, passband: float, density: str
) -> list[Criteria]:
    """Return the criteria of the filters whose last offsets are q = 0, 1, …, against a symmetric target."""
    resolution = _EXTRA_RESOLUTION + target.size
    passing = quadrature(0, passband, resolution)
    stopping = quadrature(passband, np.pi, resolution)
    pass_mass = passing.mass * spectral_density(density, passing.omega)
    stop_mass = stopping.mass * spectral_density(density, stopping.omega)
    pass_target = transfer_function(target, target.size // 2, passing.omega)
    stop_target = transfer_function(target, target.size // 2, stopping.omega)

    criteria = []
    for q, weights in enumerate(filters):
        offsets = np.arange(q + 1 - weights.size, q + 1)
        pass_gamma = transfer_function(weights, q, passing.omega)
        stop_gamma = transfer_function(weights, q, stopping.omega)
        pass_gain_error, pass_phase_error = _integrate_errors(pass_gamma, pass_target, pass_mass)
        stop_gain_error, stop_phase_error = _integrate_errors(stop_gamma, stop_target, stop_mass)
        criteria.append(
            Criteria(
                b_c=weights.sum() - 1,
                b_l=float(offsets @ weights),
                b_q=float(offsets**2 @ weights),
                F=float(weights @ weights),
                S=np.sum(third_differences(weights) ** 2),
                T=float(pass_gamma.imag**2 @ passing.mass),
                A_w=pass_gain_error,
                S_w=stop_gain_error,
                T_w=pass_phase_error,
                R_w=stop_phase_error,
            )
        )
    return criteria


def third_differences(weights: Floats) -> Floats:
    """Return ∇³ down the first axis, with zeros beyond both ends."""
    zeros = np.zeros((3, *weights.shape[1:]))
    return np.diff(np.concatenate([zeros, weights, zeros]), 3, axis=0)


def _integrate_errors(gamma: Complexes, target: Complexes, mass: Floats) -> Floats:
    """Return the errors of gain and of phase over a band, doubled to count the negative frequencies too."""
    return np.asarray(2 * np.array(squared_errors(gamma, target)) @ mass)
