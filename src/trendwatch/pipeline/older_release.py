"""Finds the older release that a new one equals by its values, whatever the format of the two files.

A release equals an older one if it puts all its values back as they stood after that one, and has the values
that the older one brought. A correction that merely takes a revision back has only the first property.

The history is read backwards from the new release, and only as far as one of its changed values allows.
A release with a new period cannot equal an older one, so the usual release costs no query.
"""

import math
from datetime import datetime

import numpy as np

from trendwatch._arrays import ROUNDING, Ints, Records
from trendwatch._periods import first_day
from trendwatch.pipeline.changes import Cell, ReleaseChanges
from trendwatch.readers.delivery import Delivery, observation_keys
from trendwatch.storage import past_releases
from trendwatch.storage.past_releases import PastRelease
from trendwatch.storage.release_writer import Release, ReleaseWriter

# A correction may well restore this many values, so they identify a release only if the file is the same.
_FEW_VALUES = 2


def find_equal_release(
    writer: ReleaseWriter, release: Release, changes: ReleaseChanges, suspect_since: datetime | None
) -> PastRelease | None:
    """Return the older release that the one just stored equals, or None.

    It is also None if the release only repairs the dataset: it undoes a retraction, or the suspect releases
    that have arrived from ``suspect_since`` on.
    """
    if not changes.changed or not changes.delivered or changes.ends.has_later_period:
        return None
    cell = changes.changed_cell
    oldest_id = _first_release_with(writer, cell) if cell else 0
    if oldest_id == release.id:
        return None

    rewind = _Rewind(writer, changes.incoming.delivery, release)
    for older in past_releases.releases_before(writer, release.id, oldest_id=oldest_id):
        if rewind.is_equal:
            if older.is_retracted:
                return None
            if _is_delivered_again(writer, older, changes, rewind.delivered_keys):
                return older
        rewind.undo(older.id)
        if rewind.is_equal and suspect_since and older.ingested_at >= suspect_since:
            return None
        # A release that only withdraws values has none that tells how far back to look.
        if cell is None and rewind.has_other_delivered_value:
            return None
    return None


class _Rewind:
    """Takes releases back in memory, newest first, and compares the values with those of now.

    It follows the cells that the new release delivered or changed, and starts from just before that release.
    """

    def __init__(self, writer: ReleaseWriter, delivery: Delivery, release: Release) -> None:
        self._writer = writer
        changes = past_releases.changed_values(writer, release.id)
        self.delivered_keys = _keys_of_values(writer, delivery)
        self._keys = np.union1d(self.delivered_keys, _keys_of_changes(changes))
        self._is_delivered = np.isin(self._keys, self.delivered_keys)
        self._current = np.full(self._keys.size, np.nan)
        self._is_current_known = np.zeros(self._keys.size, bool)
        self._is_different = np.zeros(self._keys.size, bool)
        self._take_back(changes)

    @property
    def is_equal(self) -> bool:
        return not self._is_different.any()

    @property
    def has_other_delivered_value(self) -> bool:
        return bool((self._is_different & self._is_delivered).any())

    def undo(self, release_id: int) -> None:
        self._take_back(past_releases.changed_values(self._writer, release_id))

    def _take_back(self, changes: Records) -> None:
        keys = _keys_of_changes(changes)
        positions = np.minimum(np.searchsorted(self._keys, keys), self._keys.size - 1)
        is_followed = self._keys[positions] == keys
        positions = positions[is_followed]
        changes = changes[is_followed]

        # The newest change to a cell has its current value.
        is_newest = ~self._is_current_known[positions]
        self._current[positions[is_newest]] = changes["value"][is_newest]
        self._is_current_known[positions] = True
        current = self._current[positions]
        is_same = np.isclose(changes["old_value"], current, rtol=ROUNDING, atol=0, equal_nan=True)
        self._is_different[positions] = ~is_same


def _first_release_with(writer: ReleaseWriter, cell: Cell) -> int:
    """Return the id of the first release that gave a cell its value. That may be the one just stored."""
    day = first_day(cell.period, writer.series[cell.name].periods_per_year)
    values = past_releases.values_of_period(writer, cell.name, day)
    return min(key for key, value in values.items() if math.isclose(value, cell.value, rel_tol=ROUNDING))


def _is_delivered_again(
    writer: ReleaseWriter, older: PastRelease, changes: ReleaseChanges, delivered_keys: Ints
) -> bool:
    """Tell whether the new release has the first and the last value that an older one set in each series.

    The last is enough if later periods have been stored since. The file is then the tail of the older one.
    """
    if older.sha256 is None:
        return False
    if delivered_keys.size <= _FEW_VALUES and older.sha256 != changes.incoming.sha256:
        return False
    extents = past_releases.changed_extents(writer, older.id)
    fields = ["last_month"] if changes.ends.has_earlier_end else ["first_month", "last_month"]
    ends = [observation_keys(extents["series_id"], extents[field]) for field in fields]
    return extents.size > 0 and bool(np.isin(ends, delivered_keys).all())


def _keys_of_values(writer: ReleaseWriter, delivery: Delivery) -> Ints:
    stored = [writer.series[name] for name in delivery.names]
    series_ids = np.array([series.id for series in stored])[delivery.rows]
    months_per_period = np.array([12 // series.periods_per_year for series in stored])[delivery.rows]
    first_months = delivery.months - delivery.months % months_per_period
    return observation_keys(series_ids, first_months)[~np.isnan(delivery.values)]


def _keys_of_changes(changes: Records) -> Ints:
    return observation_keys(changes["series_id"], changes["month"])
