"""A second implementation of the trend and of Zellner's rule, in plain NumPy, to test the engine against.

It solves a linear system for each period, and uses none of the engine's closed forms. The symbols are those
of docs/method.md.
"""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

MAX_SUM_OF_SQUARES = 16
PRESERVED_DEGREES = {"lc": 0, "cc": 0, "ql": 1, "cq": 2}


@dataclass(frozen=True)
class Options:
    """The options of ``tw.estimate``. Outliers and level shifts are positions in the part being smoothed."""

    method: str
    h: int
    outliers: tuple = ()
    level_shifts: tuple = ()
    kernel: str = "henderson"
    degree: int = 3
    ic: float | str = 1.0
    max_ic: float = 12
    local_degree: int = 2
    timeliness: float = 0
    periods_per_year: int = 12
    nearest_neighbours: bool = False
    usual_ic: float | None = None  # the ratio for ic="auto" where none can be measured
    given: list | None = None  # the filters of a method that is not a local polynomial

    @property
    def is_local(self):
        return self.method.endswith("-local")


class Filter(NamedTuple):
    offsets: np.ndarray
    weights: np.ndarray


class Window:
    """The rows around period t of a part, and the regression on them."""

    def __init__(self, y, t, options):
        self.q = min(t, len(y) - 1 - t, options.h)
        self.h = 2 * options.h - self.q if options.nearest_neighbours else options.h
        self.j = j = np.arange(-self.h, self.h + 1.0)
        self.kappa = _kernel(options.kernel, j, self.h)
        self.inside = (t + j >= 0) & (t + j < len(y))
        self.values = np.nan_to_num(y[(t + j[self.inside]).astype(int)])

        excluded = [k for k in j[self.inside] if t + k in options.outliers or np.isnan(y[int(t + k)])]
        self.observed = self.inside & ~np.isin(j, excluded)
        steps = [_step(j, shift - t) for shift in sorted(options.level_shifts)]
        steps = [step for step in steps if len(set(step[self.observed])) > 1]
        self.on_own_level = self.observed & ~np.any(steps, axis=0)

        impulses = [1.0 * (j == k) for k in excluded]
        self.columns_before_powers = [*impulses, np.ones(j.size), *steps]
        self.constant_column = len(impulses)

    def design_matrix(self, degree, rows):
        """Return the columns up to this degree, without those that depend on earlier ones on these rows."""
        powers = [self.j**power for power in range(1, degree + 1)]
        kept = []
        for column in [*self.columns_before_powers, *powers]:
            scaled = column / np.abs(column).max()
            if np.linalg.matrix_rank(np.array([*kept, scaled])[:, rows], 1e-9) > len(kept):
                kept.append(scaled)
        return np.array(kept).T


def trend(y, length, outliers=(), level_shifts=(), suspensions=(), **other_options):
    """Return the trend of one series. ``Options`` lists the other options."""
    options = Options(h=length // 2, **other_options)
    result = np.full(len(y), np.nan)
    for first, last in _parts(y, suspensions, max_gap=options.periods_per_year / 4):
        if last - first + 1 >= length:
            part_options = replace(
                options,
                outliers=tuple(t - first for t in outliers),
                level_shifts=tuple(t - first for t in level_shifts),
            )
            result[first : last + 1] = _smooth_part(y[first : last + 1], part_options)
    return result


def turns(trend, before=2, after=2):
    """Return the position and the kind of each turn of a trend that has no ties at rounding level."""
    result = []
    for t in range(before, len(trend) - after):
        for kind, signed in (("trough", trend), ("peak", -trend)):
            changes_before = np.diff(signed[t - before : t + 1])
            changes_after = np.diff(signed[t : t + after + 1])
            if (changes_before <= 0).all() and changes_after[0] > 0 and (changes_after >= 0).all():
                result.append((t, kind))
    return result


def _parts(y, suspensions, max_gap):
    """Return the first and last position of each part."""
    suspended = {t for first, last in suspensions for t in range(first, last + 1)}
    known = [t for t in range(len(y)) if not np.isnan(y[t]) and t not in suspended]
    parts = [known[:1]] if known else []
    for previous, t in itertools.pairwise(known):
        if t - previous - 1 > max_gap or suspended & set(range(previous, t)):
            parts.append([])
        parts[-1].append(t)
    return [(part[0], part[-1]) for part in parts]


def _smooth_part(y, options):
    h = options.h
    padded = np.pad(np.nan_to_num(y), 2 * h)
    estimates = np.full(len(y), np.nan)

    def estimate(t, design):
        return design.weights @ padded[2 * h + t + design.offsets.astype(int)]

    rss = 0.0
    dof = 0.0
    for t in range(h, len(y) - h):
        symmetric = _filter(y, t, options, sigma2=None)
        estimates[t] = estimate(t, symmetric)
        if not np.isnan(y[t] - estimates[t]):
            theta = symmetric.weights
            rss += (y[t] - estimates[t]) ** 2
            dof += 1 - 2 * theta[h] + theta @ theta
    sigma2 = rss / dof if dof > 1e-9 else 0.0

    if options.ic == "auto":
        options = replace(options, ic=_measure_ic(y, estimates, options))
    for t in [*range(h), *range(len(y) - h, len(y))]:
        estimates[t] = estimate(t, _filter(y, t, options, sigma2))
    return estimates


def _measure_ic(y, symmetric_trend, options):
    irregular = np.where(np.isin(range(len(y)), options.outliers), np.nan, y - symmetric_trend)
    is_counted = ~np.isnan(np.diff(irregular)) & ~np.isin(range(1, len(y)), options.level_shifts)
    if options.is_local or not is_counted.any():
        return options.usual_ic
    irregular_changes = np.abs(np.diff(irregular)[is_counted]).sum()
    trend_changes = np.abs(np.diff(symmetric_trend)[is_counted]).sum()
    return max(irregular_changes / trend_changes, 1e-9)


def _filter(y, t, options, sigma2):
    """Return the filter for period t of a part."""
    window = Window(y, t, options)
    if not window.observed.any():
        return Filter(window.j, np.full(window.j.size, np.nan))
    is_at_start = t < options.h
    if options.given:
        given = np.pad(options.given[window.q], (0, window.h - window.q))
        return Filter(window.j, _cut_and_rescale(given[::-1] if is_at_start else given, window))

    theta = _local_polynomial(window, options)
    if window.inside.all() or options.method == "daf":
        return Filter(window.j, theta)
    if options.method == "cn":
        return Filter(window.j, _cut_and_rescale(theta, window))

    preserved_degree = PRESERVED_DEGREES[options.method[:2]]
    u = window.design_matrix(preserved_degree, window.inside)
    z = window.j ** (preserved_degree + 1)
    is_z_independent = window.design_matrix(preserved_degree + 1, window.inside).shape[1] > u.shape[1]
    if options.method == "cc" or not is_z_independent:
        r2 = 0.0
    elif options.is_local and not is_at_start:
        delta = _local_coefficient(window, options.local_degree, u.shape[1], preserved_degree + 1)
        local_r2 = delta**2 / sigma2 if sigma2 else np.inf
        r2 = max(local_r2, _r2(options.max_ic))
    else:
        r2 = _r2(options.ic)
    return Filter(window.j, _least_revision(theta, u, z, r2, window, options))


def _r2(ic):
    return 4 / (np.pi * ic**2)


def _local_polynomial(window, options):
    """Return θ, at the highest degree whose Σθ² is allowed."""
    rows = window.inside if options.method == "daf" else np.full(window.j.size, True)
    for degree in range(options.degree, -1, -1):
        theta = _least_squares(window.design_matrix(degree, rows), window.kappa * rows)[
            window.constant_column
        ]
        if theta @ theta <= MAX_SUM_OF_SQUARES:
            return theta
    raise AssertionError("even a local mean has too large a sum of squares")


def _local_coefficient(window, degree, column, power):
    """Return δ̂, the coefficient of this power of j, or 0 if the fit has no such column."""
    inside = window.inside
    coefficients = _least_squares(window.design_matrix(degree, inside)[inside], window.kappa[inside])
    if column >= len(coefficients):
        return 0.0
    # The design matrix has each column divided by its largest value.
    return coefficients[column] @ window.values / window.h**power


def _least_revision(theta, u, z, r2, window, options):
    """Solve Lagrange's conditions, with one more multiplier for the bias term so that r may be infinite."""
    inside = window.inside
    constraints = np.column_stack([u, z]) if r2 else u
    corner = np.zeros((constraints.shape[1], constraints.shape[1]))
    if r2:
        corner[-1, -1] = -1 / r2
    quadratic = np.eye(inside.sum())
    if options.timeliness:
        quadratic += options.timeliness * _timeliness_matrix(window.j[inside], options.periods_per_year)

    system = np.block([[quadratic, constraints[inside]], [constraints[inside].T, corner]])
    solution = np.linalg.solve(system, np.concatenate([theta[inside], constraints.T @ theta]))
    weights = np.zeros(window.j.size)
    weights[inside] = solution[: inside.sum()]
    return weights


def _timeliness_matrix(offsets, periods_per_year):
    """Integrate sin(jω)·sin(kω) numerically, up to the frequency of a year's cycle."""
    nodes, masses = np.polynomial.legendre.leggauss(80)
    half_band = np.pi / periods_per_year
    sines = np.sin(np.outer(offsets, (nodes + 1) * half_band))
    return (sines * masses * half_band) @ sines.T


def _cut_and_rescale(weights, window):
    kept = window.on_own_level
    total = weights[kept].sum()
    limit = max(MAX_SUM_OF_SQUARES, weights @ weights)
    if total > 0 and weights[kept] @ weights[kept] <= limit * total**2 * (1 + 1e-9):
        return weights * kept / total
    if kept.any():
        return window.kappa * kept / window.kappa[kept].sum()
    return np.full(weights.size, np.nan)


def _least_squares(design_matrix, kappa):
    """Return (X′KX)⁻¹X′K, which has a row of weights for each coefficient."""
    root = np.sqrt(kappa)
    return np.linalg.pinv(design_matrix * root[:, None]) * root


def _step(j, offset):
    """Return the column of a level shift at this offset, which is 0 on the side of the period itself."""
    return 1.0 * (j >= offset) if offset > 0 else -1.0 * (j < offset)


def _kernel(name, j, h):
    u = np.abs(j) / (h + 1)
    return {
        "henderson": np.prod([1 - j**2 / (h + i) ** 2 for i in (1, 2, 3)], axis=0),
        "triangular": 1 - u,
        "biweight": (1 - u**2) ** 2,
        "tricube": (1 - u**3) ** 3,
    }[name]
