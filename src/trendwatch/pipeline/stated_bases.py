"""Finds the series for which a delivery states another base, unit or reporting year than the store has."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats
from trendwatch.pipeline.merge import DeliveredBatch
from trendwatch.pipeline.shifts import WINDOW, last_marked_values, mark_kept, medians
from trendwatch.readers.delivery import Delivery
from trendwatch.readers.units import Scale, read_scale
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata

# So many unchanged values show that a new label is no new base. Fewer may be equal by chance.
_MIN_EQUAL_VALUES = 3

# Periods that were stored without a reporting year were taken for those of the calendar.
_JANUARY = "01"


class StatedChange(NamedTuple):
    """A series whose values are said to be on another base than before."""

    name: str
    old: str
    new: str
    spliced_count: int  # the stored values that would stay beside delivered ones


class _Statement(NamedTuple):
    """The texts that may give a series' base. Each is empty if there is none."""

    unit: str
    base: str
    title: str
    year_start: str

    @property
    def scale(self) -> Scale:
        return read_scale(self.unit, self.base, self.title)

    def describe(self) -> str:
        """Return the texts from which the scale is read."""
        needs_title = self.scale != read_scale(self.unit, self.base)
        parts = [self.title if needs_title else "", self.unit, self.base and f"base {self.base}"]
        if self.year_start:
            parts.append(f"years from month {self.year_start}")
        return ", ".join(filter(None, parts)) or "calendar years"


class _Restatement(NamedTuple):
    old: _Statement
    new: _Statement

    def is_conflict(self) -> bool:
        has_other_year = self.new.year_start not in ("", self.old.year_start or _JANUARY)
        return has_other_year or self.new.scale.conflicts_with(self.old.scale)

    def implied_power(self) -> int:
        """Return the power of ten by which the values change, if a unit without a multiplier means ones."""
        if not (self.old.unit and self.new.unit):
            return 0
        return max(self.old.scale.powers, default=0) - max(self.new.scale.powers, default=0)


class StatedBases:
    """Compares what one delivery states with the store. Make it before the delivery's metadata are stored."""

    def __init__(self, writer: ReleaseWriter, delivery: Delivery) -> None:
        self._restatements: dict[str, _Restatement] = {}
        stated = (delivery.units, delivery.bases, delivery.titles, delivery.year_starts)
        if not any(stated):
            return
        metadata = load_metadata(writer)
        for name in delivery.names:
            stored = metadata.get(name, SeriesMetadata())
            old = _Statement(
                stored.unit or "", stored.base or "", stored.title or "", stored.year_start or ""
            )
            new = _Statement._make(texts.get(name, "") for texts in stated)
            if any(new_text not in ("", old_text) for old_text, new_text in zip(old, new, strict=True)):
                self._restatements[name] = _Restatement(old, new)

    def find_changes(self, batch: DeliveredBatch) -> list[StatedChange]:
        """Return the series of a batch that state a new base. Where the values stay, nothing is spliced."""
        rows = [row for row, name in enumerate(batch.names) if name in self._restatements]
        if not rows:
            return []
        stored = batch.stored.values[rows]
        merged = batch.merged.values[rows]
        is_delivered = batch.is_delivered[rows]
        may_be_rebased = is_delivered.any(axis=1) & ~_is_same_overlap(stored, merged, is_delivered)
        observed_powers = _observed_powers(stored, merged, is_delivered)
        spliced_counts = np.where(may_be_rebased, mark_kept(batch)[rows].sum(axis=1), 0)

        changes = []
        for position in np.flatnonzero(~np.isnan(stored).all(axis=1)).tolist():
            name = batch.names[rows[position]]
            restatement = self._restatements[name]
            # "EUR" after "EUR × 10^6" may be ones, or a format that omits the multiplier. The values tell.
            implied = restatement.implied_power()
            is_rescaled = abs(observed_powers[position] - implied) < abs(implied) / 2
            if is_rescaled or restatement.is_conflict():
                old, new = (statement.describe() for statement in restatement)
                changes.append(StatedChange(name, old, new, int(spliced_counts[position])))
        return changes


def _is_same_overlap(stored: Floats, merged: Floats, is_delivered: Bools) -> Bools:
    """Tell for each series whether most of its overlap is delivered as stored. The rest is then revised."""
    is_overlap = is_delivered & ~np.isnan(stored) & (stored != 0)
    equal_counts = (is_overlap & (stored == merged)).sum(axis=1)
    return np.asarray((2 * equal_counts > is_overlap.sum(axis=1)) & (equal_counts >= _MIN_EQUAL_VALUES))


def _observed_powers(stored: Floats, merged: Floats, is_delivered: Bools) -> Floats:
    """Return the power of ten by which each series' last delivered values exceed its last stored ones."""
    old_sizes = medians(np.abs(last_marked_values(stored, ~np.isnan(stored), WINDOW)))
    new_sizes = medians(np.abs(last_marked_values(merged, is_delivered, WINDOW)))
    with np.errstate(all="ignore"):
        return np.log10(new_sizes / old_sizes)
