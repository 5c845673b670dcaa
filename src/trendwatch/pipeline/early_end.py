"""Detects a release that ends before the stored data, as an old file or a cut-off one does.

Each series is compared with its own stored end, so ragged edges and stopped series do not matter.
A release *ends early* if more than half of its series do. A series does not if the release:

- says that it does not cover the later periods, or withdraws them in so many words;
- corrects up to a year of it, and withdraws nothing at its end;
- adds earlier history, and changes nothing else.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints, last_columns
from trendwatch._periods import label
from trendwatch.pipeline.merge import DeliveredBatch
from trendwatch.readers.delivery import Delivery

# A file that has this share of the stored values up to its own end is cut off, however short it is.
_NEARLY_ALL = 0.9

# Fewer values than this are a correction, even at the start of a series.
_MIN_VALUES_OF_CUT_FILE = 6

# A series that is further behind the early ones has stopped, and ends alike in an old file and a new one.
_MAX_LAG_MONTHS = 6


class EarlyEnd(NamedTuple):
    """Where a series ends in a release, and where it ended in the store."""

    delivered: str
    stored: str
    stored_month: int


class SeriesEnds:
    """Compares the end of each delivered series with its stored end, a batch at a time."""

    def __init__(self, delivery: Delivery) -> None:
        self._delivery = delivery
        self.has_later_period = False  # Whether any series gains a period beyond its stored end.
        self.has_earlier_end = False  # Whether any ends before that, with a good reason or not.
        self._early_count = 0
        self._latest: EarlyEnd | None = None
        self._other_end_months: list[Ints] = []

    def add(self, batch: DeliveredBatch, had_value: Bools) -> None:
        """Compare one batch. ``had_value`` marks its stored values."""
        stored_ends = last_columns(had_value)
        delivered_ends = last_columns(batch.is_delivered)
        self.has_later_period |= bool((delivered_ends > stored_ends).any())

        is_compared = (stored_ends >= 0) & (delivered_ends >= 0)
        is_early = is_compared & (delivered_ends < stored_ends)
        if is_early.any():
            self.has_earlier_end = True
            is_early[is_early] = self._is_unexplained(batch, had_value, np.flatnonzero(is_early))
        end_months = _months(batch)[np.maximum(stored_ends, delivered_ends)]
        self._other_end_months.append(end_months[is_compared & ~is_early])
        if not is_early.any():
            return

        self._early_count += int(is_early.sum())
        row = int(np.where(is_early, stored_ends, -1).argmax())
        if self._latest is None or end_months[row] > self._latest.stored_month:
            stored = batch.stored
            self._latest = EarlyEnd(
                delivered=label(stored.first + delivered_ends[row], stored.periods_per_year),
                stored=label(stored.first + stored_ends[row], stored.periods_per_year),
                stored_month=int(end_months[row]),
            )

    def early_end(self) -> EarlyEnd | None:
        """Return the ends of the latest series that ends early, if the release as a whole does."""
        if self._latest is None:
            return None
        other_end_months = np.concatenate(self._other_end_months)
        live_count = np.count_nonzero(other_end_months >= self._latest.stored_month - _MAX_LAG_MONTHS)
        return self._latest if self._early_count > live_count else None

    @cached_property
    def _row_by_name(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._delivery.names)}

    def _is_unexplained(self, batch: DeliveredBatch, had_value: Bools, rows: Ints) -> Bools:
        """Tell, for some series whose delivered values end early, whether they lack a good reason."""
        delivery = self._delivery
        delivery_rows = [self._row_by_name[batch.names[row]] for row in rows.tolist()]
        months = _months(batch)
        firsts, lasts = np.array([delivery.scopes[row].covered for row in delivery_rows]).T
        is_expected = had_value[rows] & (firsts[:, None] <= months) & (months <= lasts[:, None])

        # A series' last entry may be a withdrawal, and then the release does speak of that period.
        last_entries = np.searchsorted(delivery.rows, delivery_rows, side="right") - 1
        is_beyond = months > delivery.months[last_entries][:, None]
        is_left_out = is_expected & is_beyond
        loses_its_end = (is_left_out & np.isnan(batch.merged.values[rows])).any(axis=1)

        overlaps = (is_expected & batch.is_delivered[rows]).sum(axis=1)
        is_long = overlaps > batch.stored.periods_per_year
        is_gapless = overlaps >= _NEARLY_ALL * (is_expected & ~is_beyond).sum(axis=1)
        is_cut_off = is_gapless & (overlaps >= _MIN_VALUES_OF_CUT_FILE)
        looks_whole = (is_long | is_cut_off) & ~_only_adds_values(batch, had_value, rows)
        return np.asarray(loses_its_end | (is_left_out.any(axis=1) & looks_whole))


def _only_adds_values(batch: DeliveredBatch, had_value: Bools, rows: Ints) -> Bools:
    """Tell for some series whether they gain values, and keep all the stored ones as they are."""
    gains = (batch.is_delivered[rows] & ~had_value[rows]).any(axis=1)
    is_changed = had_value[rows] & (batch.stored.values[rows] != batch.merged.values[rows])
    return np.asarray(gains & ~is_changed.any(axis=1))


def _months(batch: DeliveredBatch) -> Ints:
    """Return the first month of the period in each column."""
    stored = batch.stored
    return (stored.first + np.arange(stored.values.shape[1])) * (12 // stored.periods_per_year)
