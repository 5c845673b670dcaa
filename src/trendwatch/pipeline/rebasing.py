"""Detects from the values that a release gives series on a new base, or in another unit.

The *overlap* is the periods that have both a stored value other than zero and a delivered value.
For one series alone, the shorter it is, the more evidence is needed:

- From 12 periods on, nearly all of it must change by one factor of 2% or more.
  A benchmark revision does that to a few series too, so a small and uneven factor is only uncertain evidence.
- From 3 to 11 periods, that factor must also be too large to be a revision or a real movement.
- With fewer, only a jump by a power of ten is detected, as from units to thousands.

The last two rules measure the series' usual change. They need 12 stored values, and the recent ones positive.
What they leave open, ``pooled_shifts`` decides from all the series of the release.

All factors and changes are natural logarithms, so 0.02 is about 2%.
"""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Records, last_columns
from trendwatch.engine.revisions.base_changes import (
    CERTAIN_FACTOR_IN_DEVIATIONS,
    MIN_FACTOR,
    NEARLY_ALL,
    is_common,
    mean_factors,
)
from trendwatch.pipeline.merge import DeliveredBatch
from trendwatch.pipeline.pooled_shifts import find_common_step, find_rebased
from trendwatch.pipeline.shifts import (
    SHIFT,
    WINDOW,
    last_marked_values,
    mark_kept,
    measure_shifts,
    median_changes,
)

_LONG_OVERLAP = 12
_SHORT_OVERLAP = 3

# Ordinary revisions move a few values further than many. A factor below this is certain only if it is very
# even, or if most series have one.
_MIN_FACTOR_OF_SHORT_OVERLAP = 0.1

# The factor of a short overlap must be this many times the series' usual change from one period to the next.
_MIN_FACTOR_IN_USUAL_CHANGES = 5

# It must also be this many times the stored change into the overlap. Otherwise it may correct a wrong jump.
_MIN_FACTOR_IN_ENTRY_CHANGES = 3

# A jump of this size, a factor of 2.7, is either a crash or a change of unit.
_MIN_JUMP = 1

# A jump may differ from a power of ten by this many usual changes, because the series moves too.
_JUMP_TOLERANCE_IN_USUAL_CHANGES = 3

# The jumps of a series that usually changes by this much say nothing of its unit.
_MAX_USUAL_CHANGE = 0.1

# A crash may leave a tenth or a hundredth of a series, but not this power of ten.
_POWER_BEYOND_CRASH = 3

# The last periods are a step if the period before them moved by less than this share of their factor.
_MAX_SHARE_BEFORE_STEP = 0.25


class Rebased(NamedTuple):
    """A series that looks rebased."""

    name: str
    factor: float
    kept_count: int  # the stored values that the release leaves on the old base
    is_certain: bool = True

    @property
    def is_spliced(self) -> bool:
        return self.is_certain and self.kept_count > 0


class _Panel(NamedTuple):
    """Some series of a batch. The arrays have a row for each, and a column for each period."""

    names: Records
    stored: Floats
    merged: Floats
    is_delivered: Bools
    is_overlap: Bools
    is_kept: Bools

    def take(self, rows: Bools | Ints) -> "_Panel":
        return _Panel._make(array[rows] for array in self)

    def measure(self, is_compared: Bools) -> Records:
        return measure_shifts(self.stored, self.merged, self.is_delivered, is_compared)

    def describe(self, factors: Floats) -> list[Rebased]:
        kept_counts = self.is_kept.sum(axis=1)
        return list(map(Rebased, self.names.tolist(), factors.tolist(), kept_counts.tolist()))


class _Pool:
    """Collects the shifts of some series, batch after batch, until they can be judged together."""

    def __init__(self, judge: Callable[[Records, int], Bools]) -> None:
        self._judge = judge
        self._shifts = [np.zeros(0, SHIFT)]
        self._series: list[Rebased] = []

    def add(self, panel: _Panel, is_compared: Bools) -> None:
        shifts = panel.measure(is_compared)
        has_moved = np.abs(shifts["factor"]) > MIN_FACTOR
        self._shifts.append(shifts[has_moved])
        self._series += panel.take(has_moved).describe(shifts["factor"][has_moved])

    def rebased(self, series_count: int) -> list[Rebased]:
        is_rebased = self._judge(np.concatenate(self._shifts), series_count)
        return [self._series[row] for row in np.flatnonzero(is_rebased).tolist()]


class RebasingDetector:
    """Looks for a new base in one release. Add every batch, and then ask."""

    def __init__(self) -> None:
        self._alone: list[Rebased] = []
        self._short_overlaps = _Pool(find_rebased)
        self._steps = _Pool(find_common_step)
        self._overlap_count = 0  # of series
        self._jumps: list[Rebased] = []  # with the power of ten that explains each, or else a factor of 0

    def add(self, batch: DeliveredBatch) -> None:
        """Measure the series of one batch."""
        stored = batch.stored.values
        is_overlap = batch.is_delivered & ~np.isnan(stored) & (stored != 0)
        names = np.array(batch.names, object)
        panel = _Panel(names, stored, batch.merged.values, batch.is_delivered, is_overlap, mark_kept(batch))
        overlap_sizes = is_overlap.sum(axis=1)
        keeps_values = panel.is_kept.any(axis=1)
        self._overlap_count += int(np.count_nonzero(overlap_sizes))

        with np.errstate(all="ignore"):
            self._alone += _find_alone(panel, overlap_sizes)

            short = panel.take(keeps_values & (overlap_sizes > 0) & (overlap_sizes <= WINDOW))
            short = short.take(_has_moved(short))
            self._short_overlaps.add(short, short.is_overlap)

            self._steps.add(*_select_steps(panel))

            is_update = keeps_values & batch.is_delivered.any(axis=1) & (overlap_sizes < _SHORT_OVERLAP)
            self._jumps += _find_jumps(panel.take(is_update))

    def rebased(self) -> list[Rebased]:
        """Return the series whose delivered values look rebased."""
        pooled = self._short_overlaps.rebased(self._overlap_count)
        alone = self._alone
        if 2 * len(alone) >= self._overlap_count:
            alone = [series._replace(is_certain=True) for series in alone]
        by_name = {series.name: series for series in alone + pooled + _changes_of_unit(self._jumps)}
        return list(by_name.values())

    def stepped(self) -> list[Rebased]:
        """Return the series whose last delivered values look rebased, and whose earlier ones do not."""
        return self._steps.rebased(self._overlap_count)


def _find_alone(panel: _Panel, overlap_sizes: Ints) -> list[Rebased]:
    """Return the series whose overlap shows a new base without the help of any other."""
    changed_counts = (panel.is_overlap & (panel.stored != panel.merged)).sum(axis=1)
    panel = panel.take((overlap_sizes >= _SHORT_OVERLAP) & (changed_counts >= NEARLY_ALL * overlap_sizes))
    factors, deviations = mean_factors(panel.stored, panel.merged, panel.is_overlap)
    has_factor = is_common(factors, deviations)
    panel = panel.take(has_factor)
    factors = factors[has_factor]
    uncertain_limits = CERTAIN_FACTOR_IN_DEVIATIONS * deviations[has_factor]
    is_certain = np.abs(factors) > np.minimum(uncertain_limits, _MIN_FACTOR_OF_SHORT_OVERLAP)

    shifts = panel.measure(panel.is_overlap)
    revision_limits = np.maximum(_MIN_FACTOR_OF_SHORT_OVERLAP, _MIN_FACTOR_IN_USUAL_CHANGES * shifts["usual"])
    correction_limits = _MIN_FACTOR_IN_ENTRY_CHANGES * np.abs(shifts["entry"])
    is_beyond_revision = np.abs(factors) > np.maximum(revision_limits, correction_limits)

    # A release that takes a clear step out of the stored series undoes a splice.
    has_step = np.abs(shifts["entry"]) > _MIN_FACTOR_IN_USUAL_CHANGES * shifts["usual"]
    is_repair = has_step & (np.abs(shifts["entry"] + factors) < np.abs(shifts["entry"]) / 2)
    is_rebased = np.where(shifts["periods"] >= _LONG_OVERLAP, ~is_repair, is_beyond_revision)
    described = zip(panel.describe(factors), is_certain.tolist(), strict=True)
    return [series._replace(is_certain=certain) for series, certain in compress(described, is_rebased)]


def _has_moved(panel: _Panel) -> Bools:
    """Tell for each series whether any value has moved as far as a new base would move it."""
    rows, columns = np.nonzero(panel.is_overlap)
    factors = np.log(panel.merged[rows, columns] / panel.stored[rows, columns])
    return np.bincount(rows[np.abs(factors) > MIN_FACTOR], minlength=len(panel.names)) > 0


class _Steps(NamedTuple):
    panel: _Panel
    is_after_step: Bools


def _select_steps(panel: _Panel) -> _Steps:
    """Return the series whose overlap moves by one factor in its last periods, and hardly just before."""
    rows = np.arange(len(panel.names))
    lasts = last_columns(panel.is_overlap)
    last_factors = np.log(panel.merged[rows, lasts] / panel.stored[rows, lasts])
    has_moved = panel.is_overlap[rows, lasts] & (np.abs(last_factors) > MIN_FACTOR)
    panel = panel.take(has_moved)

    shares = np.log(panel.merged / panel.stored) / last_factors[has_moved, None]
    is_unlike_last = panel.is_overlap & ~(np.abs(shares - 1) < 1 / 2)
    before_step = last_columns(is_unlike_last)
    is_after_step = panel.is_overlap & (np.arange(shares.shape[1]) > before_step[:, None])
    is_abrupt = np.abs(shares[np.arange(len(shares)), before_step]) < _MAX_SHARE_BEFORE_STEP
    has_step = is_unlike_last.any(axis=1) & is_abrupt & is_after_step.any(axis=1)
    return _Steps(panel.take(has_step), is_after_step[has_step])


def _find_jumps(panel: _Panel) -> list[Rebased]:
    """Return the regular series that jump from their last kept value to their first delivered one.

    The factor of each is the power of ten that explains its jump, or 0 if none does.
    """
    rows = np.arange(len(panel.names))
    first_delivered = panel.is_delivered.argmax(axis=1)
    last_kept = last_columns(panel.is_kept)
    jumps = np.log(panel.merged[rows, first_delivered] / panel.merged[rows, last_kept])
    revisions = np.log(panel.merged[rows, first_delivered] / panel.stored[rows, first_delivered])
    is_already_stored = np.abs(revisions) < _MIN_JUMP
    is_large = (last_kept < first_delivered) & (np.abs(jumps) > _MIN_JUMP) & ~is_already_stored
    panel = panel.take(is_large)
    jumps = jumps[is_large]

    usual = median_changes(panel.stored)
    powers = np.log(10) * np.round(jumps / np.log(10))
    is_explained = np.abs(jumps - powers) < np.maximum(_JUMP_TOLERANCE_IN_USUAL_CHANGES * usual, MIN_FACTOR)

    # A series that is falling to zero, as an interest rate may, can well lose nine tenths in one period.
    last_changes = np.diff(np.log(last_marked_values(panel.merged, panel.is_kept, 2)))[:, 0]
    is_explained &= ~((last_changes < -2 * _MAX_USUAL_CHANGE) & _may_be_crash(powers))
    is_regular = usual < _MAX_USUAL_CHANGE
    return panel.take(is_regular).describe(np.where(is_explained, powers, 0.0)[is_regular])


def _changes_of_unit(jumps: list[Rebased]) -> list[Rebased]:
    """Return the jumps by a power of ten, unless they are some among the many of a crash."""
    explained = [jump for jump in jumps if jump.factor]
    if 2 * len(explained) > len(jumps):
        return explained
    return [jump for jump in explained if not _may_be_crash(np.array(jump.factor))]


def _may_be_crash(factors: Floats) -> Bools:
    return np.asarray(np.abs(np.round(factors / np.log(10))) < _POWER_BEYOND_CRASH)
