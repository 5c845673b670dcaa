"""Measures how far a release moves the last stored values of each series. ``rebasing`` judges the result.

All factors and changes are natural logarithms, so 0.02 is about 2%.
"""

import numpy as np

from trendwatch._arrays import Bools, Floats, Records, last_columns
from trendwatch.pipeline.merge import DeliveredBatch

# The factor is measured on at most this many periods, at the end of the overlap.
WINDOW = 12

# The usual change is measured on the last values of a series: at most five years of months, at least one.
_MAX_VALUES_MEASURED = 60
_MIN_VALUES_MEASURED = 12

SHIFT = np.dtype(
    [
        ("periods", "i8"),  # the number that were compared
        ("delivered", "i8"),  # the number of values that the release gave for the series
        ("factor", "f8"),  # the median of their factors; NaN if most change their sign
        ("deviation", "f8"),  # the root mean square of their differences from that
        ("entry", "f8"),  # the stored change into these periods, from the value next to them
        ("usual", "f8"),  # the series' usual change from one period to the next
    ]
)


def mark_kept(batch: DeliveredBatch) -> Bools:
    """Mark the stored values that the release leaves on their base. A zero is the same on every base."""
    merged = batch.merged.values
    return np.asarray(~batch.is_delivered & ~np.isnan(merged) & (merged != 0))


def measure_shifts(stored: Floats, merged: Floats, is_delivered: Bools, is_compared: Bools) -> Records:
    """Return a SHIFT record for each series, on the last of its compared periods. Each must have one."""
    ratios = np.log(
        last_marked_values(merged, is_compared, WINDOW) / last_marked_values(stored, is_compared, WINDOW)
    )
    ratios[np.isinf(ratios)] = np.nan
    counts = np.minimum(is_compared.sum(axis=1), WINDOW)
    usable_counts = (~np.isnan(ratios)).sum(axis=1)
    factors = np.where(2 * usable_counts > counts, medians(ratios), np.nan)

    shifts = np.zeros(len(stored), SHIFT)
    shifts["periods"] = counts
    shifts["delivered"] = is_delivered.sum(axis=1)
    shifts["factor"] = factors
    shifts["deviation"] = np.sqrt(np.nansum((ratios - factors[:, None]) ** 2, axis=1) / usable_counts)
    shifts["entry"] = _entry_changes(stored, is_compared)
    shifts["usual"] = median_changes(stored)
    return shifts


def median_changes(values: Floats) -> Floats:
    """Return the median absolute change of the last values, or infinity if they are few or not positive."""
    recent = last_marked_values(values, ~np.isnan(values), _MAX_VALUES_MEASURED)
    has_enough = (~np.isnan(recent)).sum(axis=1) >= _MIN_VALUES_MEASURED
    is_measurable = has_enough & ~(recent <= 0).any(axis=1)
    return np.where(is_measurable, medians(np.abs(np.diff(np.log(recent)))), np.inf)


def last_marked_values(values: Floats, is_marked: Bools, count: int) -> Floats:
    """Return the last marked values of each row, with NaN before them if there are fewer than ``count``."""
    ranks = np.cumsum(is_marked[:, ::-1], axis=1, dtype=np.int16)[:, ::-1]
    rows, columns = np.nonzero(is_marked & (ranks <= count))
    result = np.full((len(values), count), np.nan)
    result[rows, count - ranks[rows, columns]] = values[rows, columns]
    return result


def medians(values: Floats) -> Floats:
    """Return the median of each row's numbers. Unlike np.nanmedian, it gives no warning if there are none."""
    ordered = np.sort(values, axis=1)  # NaN sorts last.
    counts = (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return np.asarray((ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2)


def _entry_changes(stored: Floats, is_compared: Bools) -> Floats:
    """Return the stored change from the value before the compared periods, or else from the one after them.

    It is 0 if there is neither, or if the sign changes.
    """
    rows = np.arange(len(stored))
    columns = np.arange(stored.shape[1])
    firsts = is_compared.argmax(axis=1)
    lasts = last_columns(is_compared)
    is_before = ~np.isnan(stored) & (columns < firsts[:, None])
    is_after = ~np.isnan(stored) & (columns > lasts[:, None])

    from_before = stored[rows, firsts] / stored[rows, last_columns(is_before)]
    from_after = stored[rows, lasts] / stored[rows, is_after.argmax(axis=1)]
    ratios = np.select([is_before.any(axis=1), is_after.any(axis=1)], [from_before, from_after], 1.0)
    changes = np.log(ratios)
    return np.where(np.isfinite(changes), changes, 0.0)
