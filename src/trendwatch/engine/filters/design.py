"""The numba kernels that design one filter, around gaps and shocks too, in the symbols of docs/method.md.

A series has 2h + 1 kinds of period, numbered k: the last h for k = q = 0…h−1, those where θ fits for k = h,
and the first h for k = 2h − q. Their filters lie on one window of rows, whose middle is the period itself.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.flags import GAP, OUTLIER, SHIFT
from trendwatch.engine.jit import jit

# The rows of a designed filter. Its weights are BASE + share · BEND, where share = r² / (r² + norm).
BASE, BEND, SLOPE = 0, 1, 2

# How end filters come about: closest to θ, fitted anew, cut from θ, or given together with θ.
LEAST_REVISION, REFIT, CUT, GIVEN = 0, 1, 2, 3

# The largest Σθ² allowed: noise magnified fourfold. Beyond it a fit is extrapolating far into a run of
# outliers, and its degree is lowered. The shocks that INSEE's series have around 2020 stay below 4.
_WILDEST = 16.0


class Design(NamedTuple):
    ends: int
    spans: Ints  # [k]: the first and last row that the filter reads
    kappas: Floats  # [k, row]
    given: Floats  # [k, row], for GIVEN
    penalty: Floats  # αT, or empty
    degree: int
    preserved: int
    local_degree: int
    hindsight: bool  # whether θ needs its δ̂ too


@jit
def solve(columns: Floats, count: int, kappa: Floats, targets: Floats) -> Floats:
    """w = K A (A′KA)⁻¹ targets for the first ``count`` columns A, by Gram-Schmidt.

    A column that depends on earlier ones, on the rows where K > 0, is dropped with its target.
    """
    size = kappa.size
    basis = np.zeros((count, size))
    reached = np.zeros(count)
    w = np.zeros(size)
    for c in range(count):
        target, before, after = targets[c], 0.0, 0.0
        for j in range(size):
            basis[c, j] = columns[c, j]
            before += kappa[j] * columns[c, j] * columns[c, j]
        for _ in range(2):  # the second pass removes what rounding left
            for d in range(c):
                overlap = 0.0
                for j in range(size):
                    overlap += kappa[j] * basis[c, j] * basis[d, j]
                for j in range(size):
                    basis[c, j] -= overlap * basis[d, j]
                target -= overlap * reached[d]
        for j in range(size):
            after += kappa[j] * basis[c, j] * basis[c, j]
        scale = 1.0 / np.sqrt(after) if after > 1e-20 * before else 0.0
        reached[c] = target * scale
        for j in range(size):
            basis[c, j] *= scale
            w[j] += kappa[j] * basis[c, j] * reached[c]
    return w


@jit
def design_filter(flags: Flags, t: int, k: int, design: Design, rows: Floats) -> float:
    """Fill the rows v⁰, b·z̃/‖z̃‖² and δ̂ of the filter for period t, of kind k. Returns its norm 1/‖z̃‖².

    The column of an outlier forces its weight to zero, so its row is left out instead. With no row at all
    the filter is NaN.
    """
    size, symmetric = rows.shape[1], k == len(design.spans) // 2
    middle = size // 2
    kappa, known, known_kappa = np.zeros(size), np.zeros(size), np.zeros(size)
    first, last = size, -1
    for j in range(size):
        rows[BASE, j] = rows[BEND, j] = rows[SLOPE, j] = 0.0
        if j < design.spans[k, 0] or j > design.spans[k, 1]:
            kappa[j] = design.kappas[k, j]
        elif not flags[t - middle + j] & (OUTLIER | GAP):
            kappa[j] = known_kappa[j] = design.kappas[k, j]
            known[j] = 1.0
            first, last = min(first, j), j
    if last < 0:
        rows[BASE, middle] = np.nan
        return 0.0

    powers = max(design.degree, design.local_degree, design.preserved + 1)
    columns = _columns(flags, t, size, first, last, powers)
    levels = len(columns) - powers
    if design.ends == GIVEN:
        _rescale(design.given[k], known_kappa, columns, levels, rows[BASE])
        return 0.0
    theta = _fit(columns, levels, design.degree, known_kappa if design.ends == REFIT else kappa)
    z = levels + design.preserved
    if design.local_degree and (design.hindsight or not symmetric):
        slope = solve(columns, levels + design.local_degree, known_kappa, _unit(len(columns), z))
        for j in range(size):
            rows[SLOPE, j] = slope[j]
    if symmetric or design.ends == REFIT:
        for j in range(size):
            rows[BASE, j] = theta[j]
        return 0.0
    if design.ends == CUT:
        _rescale(theta, known_kappa, columns, levels, rows[BASE])
        return 0.0
    return _least_revision(theta, known, columns, z, design.penalty, rows)


@jit
def _columns(flags: Flags, t: int, size: int, first: int, last: int, powers: int) -> Floats:
    """The constant, the level shifts and the powers of j, so that where rows are few the degree gives way.

    A level shift needs an observation on each side. Its column is 1 on the side away from t.
    """
    middle, shifts = size // 2, 0
    for at in range(first + 1, last + 1):
        shifts += 1 if flags[t - middle + at] & SHIFT else 0
    columns = np.zeros((1 + shifts + powers, size))
    c = 0
    for at in range(first + 1, last + 1):
        if flags[t - middle + at] & SHIFT:
            c += 1
            for j in range(size):
                columns[c, j] = 1.0 if (j >= at) != (middle >= at) else 0.0
    for j in range(size):
        columns[0, j] = power = 1.0
        for c in range(1 + shifts, len(columns)):
            power *= j - middle
            columns[c, j] = power
    return columns


@jit
def _unit(size: int, at: int) -> Floats:
    unit = np.zeros(size)
    unit[at] = 1.0
    return unit


@jit
def _dot(u: Floats, v: Floats) -> float:
    total = 0.0
    for j in range(u.size):
        total += u[j] * v[j]
    return total


@jit
def _fit(columns: Floats, levels: int, degree: int, kappa: Floats) -> Floats:
    """The weights that give the constant of the fit, at the highest degree that does not run wild."""
    targets = np.zeros(len(columns))
    targets[0] = 1.0
    for powers in range(degree, -1, -1):
        theta = solve(columns, levels + powers, kappa, targets)
        if _dot(theta, theta) <= _WILDEST:
            break
    return theta


@jit
def _rescale(w: Floats, kappa: Floats, columns: Floats, levels: int, out: Floats) -> None:
    """w on the rows that are known and on this side of every level shift, scaled to sum to 1.

    Where what is left sums to too little for that, the kernel's weights stand in for it.
    """
    total, mass = 0.0, 0.0
    for j in range(w.size):
        for c in range(1, levels):
            kappa[j] *= 1.0 - columns[c, j]
        out[j] = w[j] if kappa[j] > 0.0 else 0.0
        total, mass = total + out[j], mass + kappa[j]
    tame = total > 0.0 and _dot(out, out) <= max(_WILDEST, _dot(w, w)) * total * total * (1.0 + 1e-9)
    for j in range(w.size):
        out[j] = out[j] / total if tame else kappa[j] / mass


@jit
def _least_revision(
    theta: Floats, known: Floats, columns: Floats, z: int, penalty: Floats, rows: Floats
) -> float:
    """With I + αT = LL′, the problem in L′v is the one without timeliness, on L⁻¹ times θ_p, U_p and z_p."""
    size = theta.size
    root = _cholesky(penalty, known)
    seen = np.zeros((z + 2, size))
    for c in range(z + 2):
        for j in range(size):
            seen[c, j] = known[j] * (columns[c, j] if c <= z else theta[j])
        _forward(root, seen[c])
    targets = np.zeros(z)
    for c in range(z):
        for j in range(size):
            targets[c] += columns[c, j] * theta[j] - seen[c, j] * seen[z + 1, j]
    base, bend = solve(seen, z, known, targets), solve(seen, z + 1, known, _unit(z + 1, z))
    for j in range(size):
        base[j] += seen[z + 1, j]
    norm = _dot(bend, bend)
    _backward(root, base)
    _backward(root, bend)
    bias = 0.0
    for j in range(size):
        bias += columns[z, j] * (theta[j] - base[j])
    for j in range(size):
        rows[BASE, j], rows[BEND, j] = base[j], bias * bend[j]
    return norm


@jit
def _cholesky(penalty: Floats, known: Floats) -> Floats:
    """L for the known rows, and the identity on the others. Empty, like the penalty, it changes nothing."""
    root = np.zeros(penalty.shape)
    for i in range(len(root)):
        for j in range(i + 1):
            rest = penalty[i, j] * known[i] * known[j] + (1.0 if i == j else 0.0)
            for m in range(j):
                rest -= root[i, m] * root[j, m]
            root[i, j] = np.sqrt(rest) if i == j else rest / root[j, j]
    return root


@jit
def _forward(root: Floats, v: Floats) -> None:
    for i in range(len(root)):
        for j in range(i):
            v[i] -= root[i, j] * v[j]
        v[i] /= root[i, i]


@jit
def _backward(root: Floats, v: Floats) -> None:
    for i in range(len(root) - 1, -1, -1):
        for j in range(i + 1, len(root)):
            v[i] -= root[j, i] * v[j]
        v[i] /= root[i, i]
