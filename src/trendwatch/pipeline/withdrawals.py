"""Decides which stored values a delivery withdraws.

A stored value is withdrawn if the delivery gives no new value for its period, and one of these holds:

1. The release is a snapshot, and names the series.
2. The delivery has a deletion, as SDMX allows, that matches the series and the period.
3. The delivery has NaN for the period. That is how a reader reports a value that the publisher took back.

A series that the delivery neither names nor matches by a deletion loses nothing.

The withdrawal of a turning point is another matter: see ``engine/turning_points/tracking.py``.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools
from trendwatch._config_types import Mode
from trendwatch.readers.delivery import Deletion, Delivery
from trendwatch.storage.latest_state import SeriesStates


class DeliveredCells(NamedTuple):
    """The cells of a batch for which a delivery has an entry. Each mask is indexed by series and period."""

    has_value: Bools
    has_nan: Bools


def choose_mode(delivery: Delivery, requested: Mode) -> Mode:
    """Return ``snapshot`` if the file's layout makes it one, and otherwise the mode that was asked for."""
    return "snapshot" if delivery.is_snapshot else requested


def resolve_deletions(delivery: Delivery, stored_names: Collection[str]) -> Delivery:
    """Add the stored series that the deletions match, and drop withdrawals of series that are not stored."""
    delivery = _drop_unknown_withdrawn_series(delivery, stored_names)
    patterns = {deletion.pattern for deletion in delivery.deletions}
    matched = [name for pattern in patterns for name in stored_names if pattern.fullmatch(name)]
    return delivery.with_series(dict.fromkeys(matched))


def find_withdrawn_cells(
    stored: SeriesStates,
    names: Sequence[str],
    delivered: DeliveredCells,
    deletions: Sequence[Deletion],
    mode: Mode,
) -> Bools:
    """Mark the cells of a batch that have no value after the release, whatever they had before."""
    if mode == "snapshot":
        return ~delivered.has_value
    if not deletions:
        return delivered.has_nan
    is_deleted = _match_deletions(stored, names, deletions)
    return delivered.has_nan | (is_deleted & ~delivered.has_value)


def _match_deletions(stored: SeriesStates, names: Sequence[str], deletions: Sequence[Deletion]) -> Bools:
    is_deleted = np.zeros(stored.values.shape, bool)
    periods = stored.first + np.arange(stored.values.shape[1])
    months_per_period = 12 // stored.periods_per_year
    for deletion in deletions:
        is_matched = [deletion.pattern.fullmatch(name) is not None for name in names]
        if deletion.month is None:
            is_deleted[is_matched] = True
        else:
            deleted_period = deletion.month // months_per_period
            is_deleted[is_matched] |= periods == deleted_period
    return is_deleted


def _drop_unknown_withdrawn_series(delivery: Delivery, stored_names: Collection[str]) -> Delivery:
    """Leave out each series that is not stored and has nothing but NaN, so that it is not created."""
    is_nan = np.isnan(delivery.values)
    if not is_nan.any():
        return delivery
    rows_with_nan = set(delivery.rows[is_nan].tolist())
    rows_with_values = set(np.unique(delivery.rows[~is_nan]).tolist())
    rows_only_withdrawn = rows_with_nan - rows_with_values
    kept_rows = [
        row
        for row, name in enumerate(delivery.names)
        if row not in rows_only_withdrawn or name in stored_names
    ]
    return delivery.subset(kept_rows)
