"""Finds a new base in the shifts of all series together, where no series alone would prove it.

A revision moves a few series far. A new base moves many, by one factor or by a factor for each.
The constants were fixed on FRED-MD before 2010 and on the first six releases of five INSEE datasets.
There, a revision never moved the median series by 2%, nor more than 2% of the series with a strength of 2.

All factors and changes are natural logarithms, so 0.04 is about 4%.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Records

# This leaves room for revisions below a factor of 0.95 or 1.05.
_MIN_FACTOR = 0.04

# Two series may be one quantity in two units, so their agreement proves nothing.
_MIN_AGREEING_SERIES = 3

# Revisions that are spread evenly may agree as closely as is asked with this probability.
_CHANCE_OF_AGREEMENT = 0.005

# However many series agree, each may differ from their factor by at most this share of it.
_MAX_DISAGREEMENT = 0.5

# Several periods have exactly the same factor if they deviate from it by less than this share of it.
_EXACT_PERIODS = 3
_EXACT_DEVIATION = 0.05

# Periods whose factors deviate by more than this are other values, and not the same ones on a new base.
_MAX_DEVIATION = 0.2

# An exact factor has at least this strength, however irregular the series is.
_STRENGTH_OF_EXACT_FACTOR = 5

# A step within a delivery is the publisher's own statement, so it takes more to refuse it.
_MIN_FACTOR_OF_STEP = 0.08
_MIN_SHARE_WITH_STEP = 0.75
_MIN_STEP_IN_ENTRY_CHANGES = 3


class _Proof(NamedTuple):
    """The least that proves a new base. The fewer the series, the further each must move."""

    share: float  # of the series that have an overlap
    series: int
    factor: float
    strength: float
    periods: int = 1  # in the overlap
    delivered: int = 1  # values, with those of new periods


_PROOFS = (
    _Proof(share=0.5, series=3, factor=_MIN_FACTOR, strength=2),
    _Proof(share=0.1, series=2, factor=_MIN_FACTOR, strength=5),
    _Proof(share=0.5, series=1, factor=_MIN_FACTOR, strength=4, periods=3),
    # One value of one series is a correction, however large.
    _Proof(share=0.03, series=1, factor=2 * _MIN_FACTOR, strength=6, delivered=2),
)


def find_rebased(shifts: Records, series_count: int) -> Bools:
    """Mark the shifts that together prove a new base. ``series_count`` includes series that did not move."""
    is_rebased = _share_one_factor(shifts, series_count / 2, _MIN_FACTOR)
    strengths = _strengths(shifts)
    for proof in _PROOFS:
        counts = (
            (np.abs(shifts["factor"]) > proof.factor)
            & (strengths >= proof.strength)
            & (shifts["periods"] >= proof.periods)
            & (shifts["delivered"] >= proof.delivered)
        )
        if counts.sum() >= max(proof.series, proof.share * series_count):
            is_rebased |= counts
    return is_rebased


def find_common_step(shifts: Records, series_count: int) -> Bools:
    """Mark the shifts of the last periods that prove a new base, though the periods before did not move."""
    has_step = _share_one_factor(shifts, _MIN_SHARE_WITH_STEP * series_count, _MIN_FACTOR_OF_STEP)
    if has_step.any():
        # The first estimates of a crash are revised far, and in all series alike.
        entry = np.median(np.abs(shifts["entry"][has_step]))
        has_step &= np.median(np.abs(shifts["factor"][has_step])) > _MIN_STEP_IN_ENTRY_CHANGES * entry
    return has_step


def _share_one_factor(shifts: Records, min_series: float, min_factor: float) -> Bools:
    """Mark the series that agree on one factor, if they are enough and it corrects no stored jump."""
    nothing = np.zeros(shifts.size, bool)
    factors = shifts["factor"]
    has_factor = ~np.isnan(factors)
    common = np.median(factors[has_factor]) if has_factor.any() else 0.0
    if abs(common) <= min_factor:
        return nothing

    # The more series agree, the less closely they need to.
    distances = np.abs(factors / common - 1)
    counts = np.arange(1, shifts.size + 1)
    tolerances = np.minimum(_CHANCE_OF_AGREEMENT ** (1 / np.maximum(counts - 1, 1)), _MAX_DISAGREEMENT)
    is_proof = (np.sort(distances) <= tolerances) & (counts >= max(min_series, _MIN_AGREEING_SERIES))
    if not is_proof.any():
        return nothing

    agrees = distances <= tolerances[is_proof].max()
    entries = shifts["entry"][agrees]
    is_correction = np.median(np.abs(entries + factors[agrees])) < np.median(np.abs(entries))
    return nothing if is_correction else np.asarray(agrees)


def _strengths(shifts: Records) -> Floats:
    """Return each factor as a multiple of what a revision might do, or 0 if it makes the series smoother.

    A revision is larger in a series that is irregular or has just jumped, and it differs between periods.
    """
    sizes = np.abs(shifts["factor"])
    usual = np.where(shifts["usual"] > 0, shifts["usual"], np.inf)  # A staircase has no usual change.
    change = np.maximum(usual, np.abs(shifts["entry"]))
    strengths = sizes / np.sqrt(change**2 / shifts["periods"] + shifts["deviation"] ** 2)

    is_exact = (shifts["periods"] >= _EXACT_PERIODS) & (shifts["deviation"] < _EXACT_DEVIATION * sizes)
    strengths[is_exact] = np.maximum(strengths[is_exact], _STRENGTH_OF_EXACT_FACTOR)
    is_correction = np.abs(shifts["entry"] + shifts["factor"]) < np.abs(shifts["entry"])
    return np.where(is_correction | (shifts["deviation"] > _MAX_DEVIATION), 0.0, strengths)
