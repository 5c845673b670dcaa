"""Filters in the frequency domain: gain, phase shift and the ten quality criteria."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trendwatch._arrays import Floats

Complexes = NDArray[np.complexfloating[Any, Any]]

_NODES, _MASSES = np.polynomial.legendre.leggauss(8)


def band(low: float, high: float, h: int) -> tuple[Floats, Floats]:
    """Frequencies and their masses, to integrate over a band: Gauss's rule, on pieces within a ripple."""
    pieces = 8 + int(4 * h * (high - low) / np.pi)
    half = (high - low) / pieces / 2
    centres = low + half * (2 * np.arange(pieces) + 1)
    return (centres[:, None] + half * _NODES).ravel(), np.tile(half * _MASSES, pieces)


def density(name: str, omega: Floats) -> Floats:
    """1 for ``uniform``, and otherwise the random walk's 1/(2 − 2cos ω)."""
    return np.ones(omega.size) if name == "uniform" else 0.25 / np.sin(omega / 2) ** 2


def harmonics(omega: Floats, before: int, after: int) -> Complexes:
    """e^(−iωj) for the offsets j = −before…after. Times a filter, it is the transfer function Γ."""
    return np.exp(-1j * np.outer(omega, np.arange(-before, after + 1)))


def transfer(weights: Floats, q: int, omega: Floats) -> Complexes:
    """Γ of a filter whose last offset is q."""
    return harmonics(omega, weights.size - 1 - q, q) @ weights


def errors(gamma: Complexes, target: Complexes) -> tuple[Floats, Floats]:
    """|Γ − Γ_s|² in two parts: (ρ_s − ρ)² from the gain, and 4ρ_sρ sin²((φ_s − φ)/2) from the phase."""
    gain = (np.abs(gamma) - np.abs(target)) ** 2
    return gain, np.abs(gamma - target) ** 2 - gain


def third_differences(weights: Floats) -> Floats:
    """∇³ down the first axis, with zeros beyond both ends."""
    zeros = np.zeros((3, *weights.shape[1:]))
    return np.diff(np.concatenate([zeros, weights, zeros]), 3, axis=0)


def timeliness_matrix(h: int, passband: float) -> Floats:
    """T_jk = ∫ sin(jω) sin(kω) dω over the passband, for the offsets −h…h."""
    j = np.arange(-h, h + 1) * passband / np.pi
    return np.asarray(passband / 2 * (np.sinc(j[:, None] - j) - np.sinc(j[:, None] + j)))


def gain_and_phase(weights: Floats, q: int, omega: Floats) -> tuple[Floats, Floats]:
    """ρ, and the delay in periods. A reversal of sign counts as no delay, so a symmetric filter has none."""
    gamma = transfer(weights, q, omega)
    at_zero = -np.arange(q + 1 - weights.size, q + 1) @ weights / weights.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        phase = np.arctan(np.where(np.abs(gamma.imag) < 1e-13, 0.0, gamma.imag) / gamma.real)
        return np.abs(gamma), np.where(omega == 0, at_zero, phase / omega)


def criteria(
    filters: Sequence[Floats], target: Floats, passband: float, density_name: str
) -> list[dict[str, Any]]:
    """The ten criteria of each filter, whose last offsets are q = 0, 1, …, against a symmetric target."""
    # The gain has a kink wherever Γ is zero, so the pieces are made much shorter than a ripple.
    fine = 512 + target.size
    bands = band(0, passband, fine), band(passband, np.pi, fine)
    targets = [transfer(target, target.size // 2, omega) for omega, _ in bands]
    rows = []
    for q, v in enumerate(filters):
        j = np.arange(q + 1 - v.size, q + 1)
        gammas = [transfer(v, q, omega) for omega, _ in bands]
        (a_w, t_w), (s_w, r_w) = (
            2 * np.array(errors(gamma, aim)) @ (mass * density(density_name, omega))
            for gamma, aim, (omega, mass) in zip(gammas, targets, bands, strict=True)
        )
        moments = {"b_c": v.sum() - 1, "b_l": j @ v, "b_q": j**2 @ v}
        fst = {"F": v @ v, "S": np.sum(third_differences(v) ** 2), "T": gammas[0].imag ** 2 @ bands[0][1]}
        rows.append(moments | fst | {"A_w": a_w, "S_w": s_w, "T_w": t_w, "R_w": r_w})
    return rows
