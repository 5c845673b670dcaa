"""Detects that a release gives a series on a new base, or in another unit.

The *overlap* is the periods that have both a stored value other than zero and a delivered value.
The shorter it is, the more evidence is needed:

- From 12 periods on, nearly all of it must change by one factor of 2% or more.
- From 3 to 11 periods, that factor must also be too large to be a revision or a real movement.
- With fewer, only a jump by a power of ten is detected, as from units to thousands.

The last two rules measure the series' usual change. They need 12 stored values, and the recent ones positive.

All factors and changes are natural logarithms, so 0.02 is about 2%.
"""

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints

_LONG_OVERLAP = 12
_SHORT_OVERLAP = 3

# The smallest factors that count as a new base. Ordinary revisions move a few values further than many.
_MIN_FACTOR = 0.02
_MIN_FACTOR_OF_SHORT_OVERLAP = 0.1

# This share of the overlap must change. Rounding leaves a few rebased values as they were.
_NEARLY_ALL = 0.9

# A factor is common to the overlap if it is this many times the standard deviation of the values' factors.
_MIN_FACTOR_IN_DEVIATIONS = 2

# The factor of a short overlap must be this many times the series' usual change from one period to the next.
_MIN_FACTOR_IN_USUAL_CHANGES = 5

# It must also be this many times the stored change into the overlap. Otherwise it may correct a wrong jump.
_MIN_FACTOR_IN_ENTRY_CHANGES = 3

# Only a jump of this size can be near a power of ten, since log(10) is 2.3.
_MIN_JUMP = 2

# A jump may differ from a power of ten by this many usual changes, because the series moves too.
_JUMP_TOLERANCE_IN_USUAL_CHANGES = 3

# The jumps of a series that usually changes by this much say nothing of its unit.
_MAX_USUAL_CHANGE = 0.1

# The usual change is measured on the last values of a series: at most five years of months, at least one.
_MAX_VALUES_MEASURED = 60
_MIN_VALUES_MEASURED = 12


def detect_rebasing(stored: Floats, merged: Floats, is_delivered: Bools, is_kept: Bools) -> Floats:
    """Return the logarithm of the factor by which each series changed its base, or 0 where it did not.

    ``is_delivered`` marks the merged values that the release gave, and ``is_kept`` those that stay as stored.
    """
    overlap = is_delivered & ~np.isnan(stored) & (stored != 0)
    overlap_sizes = overlap.sum(axis=1)
    with np.errstate(all="ignore"):
        factors = _common_factors(stored, merged, overlap, overlap_sizes)

        for row in np.flatnonzero((factors != 0) & (overlap_sizes < _LONG_OVERLAP)):
            if not _is_beyond_revision(factors[row], stored[row], is_delivered[row]):
                factors[row] = 0

        has_delivered_and_kept = is_delivered.any(axis=1) & is_kept.any(axis=1)
        rows = np.flatnonzero((overlap_sizes < _SHORT_OVERLAP) & has_delivered_and_kept)
        jumps = _jumps(merged[rows], is_delivered[rows], is_kept[rows])
        is_large = np.abs(jumps) > _MIN_JUMP
        for row, jump in zip(rows[is_large], jumps[is_large], strict=True):
            factors[row] = _matching_power_of_ten(jump, stored[row])
    return factors


def _common_factors(stored: Floats, merged: Floats, overlap: Bools, overlap_sizes: Ints) -> Floats:
    """Return the factor by which nearly all of each series' overlap changed, or 0 if there is none."""
    changed_counts = (overlap & (stored != merged)).sum(axis=1)
    rows = np.flatnonzero((overlap_sizes >= _SHORT_OVERLAP) & (changed_counts >= _NEARLY_ALL * overlap_sizes))

    log_ratios = np.log(merged[rows] / stored[rows])
    is_usable = overlap[rows] & np.isfinite(log_ratios)  # A value that changes its sign has no logarithm.
    usable_counts = is_usable.sum(axis=1)
    means = log_ratios.sum(axis=1, where=is_usable) / usable_counts
    variances = ((log_ratios - means[:, None]) ** 2).sum(axis=1, where=is_usable) / usable_counts

    has_enough = usable_counts >= _NEARLY_ALL * overlap_sizes[rows]
    limits = np.maximum(_MIN_FACTOR_IN_DEVIATIONS * np.sqrt(variances), _MIN_FACTOR)
    is_common = has_enough & (np.abs(means) > limits)
    factors = np.zeros(len(stored))
    factors[rows[is_common]] = means[is_common]
    return factors


def _is_beyond_revision(factor: float, stored: Floats, is_delivered: Bools) -> bool:
    """Tell whether the factor of one series' short overlap is too large for a revision or a correction."""
    first_delivered = is_delivered.argmax()
    until_overlap = stored[: first_delivered + 1]
    last_two = until_overlap[~np.isnan(until_overlap)][-2:]
    entry_change = np.abs(np.diff(np.log(last_two))).sum()  # It is 0 if there are not two values.

    revision_limit = max(_MIN_FACTOR_OF_SHORT_OVERLAP, _MIN_FACTOR_IN_USUAL_CHANGES * _usual_change(stored))
    correction_limit = _MIN_FACTOR_IN_ENTRY_CHANGES * entry_change
    return bool(abs(factor) > revision_limit and abs(factor) > correction_limit)


def _jumps(merged: Floats, is_delivered: Bools, is_kept: Bools) -> Floats:
    """Return each series' change from its last kept value to its first delivered one.

    It is 0 for a series with kept values after a delivered one.
    """
    rows = np.arange(len(merged))
    first_delivered = is_delivered.argmax(axis=1)
    last_kept = is_kept.shape[1] - 1 - is_kept[:, ::-1].argmax(axis=1)
    changes = np.log(merged[rows, first_delivered] / merged[rows, last_kept])
    return np.where(last_kept < first_delivered, changes, 0.0)


def _matching_power_of_ten(jump: float, stored: Floats) -> float:
    """Return the logarithm of the power of ten that explains one series' jump, or 0 if none does."""
    log_power = np.log(10) * np.round(jump / np.log(10))
    usual_change = _usual_change(stored)
    tolerance = max(_JUMP_TOLERANCE_IN_USUAL_CHANGES * usual_change, _MIN_FACTOR)
    is_explained = usual_change < _MAX_USUAL_CHANGE and abs(jump - log_power) < tolerance
    return float(log_power) if is_explained else 0.0


def _usual_change(values: Floats) -> float:
    """Return the median absolute change of the last values, or infinity if they are few or not positive."""
    recent = values[~np.isnan(values)][-_MAX_VALUES_MEASURED:]
    if recent.size < _MIN_VALUES_MEASURED or recent.min() <= 0:
        return np.inf
    return float(np.median(np.abs(np.diff(np.log(recent)))))
