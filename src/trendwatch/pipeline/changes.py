"""Measures what a file does to the stored values. The doubts and the notices on a file start from this."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.pipeline.early_end import SeriesEnds
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.merge import DeliveredBatch
from trendwatch.storage.release_writer import Release

# A withdrawal of this share of the values is much.
_MUCH = 0.25


class Cell(NamedTuple):
    """One value of a series."""

    name: str
    period: int
    value: float


def is_much(withdrawn: int, stored: int) -> bool:
    """Tell whether so many withdrawn values are a large share of the stored ones."""
    return withdrawn > 0 and withdrawn >= _MUCH * stored


class ReleaseChanges:
    """Collects what one release does to the series that it names, a batch at a time."""

    def __init__(self, incoming: IncomingRelease) -> None:
        self.incoming = incoming
        self.ends = SeriesEnds(incoming.delivery)
        # These count values.
        self.stored = 0
        self.delivered = 0
        self.added = 0
        self.withdrawn = 0
        # These name series.
        self.known: list[str] = []  # They had values before.
        self.new: list[str] = []  # They had none, and have some now.
        self.changed: list[str] = []  # A value of theirs is added, revised or withdrawn.
        self.blank: list[str] = []  # They keep their values, and the release gives none.
        self.shortened: list[str] = []  # They lose most of their values.
        # A value that the release adds or revises. It is not sought once a series has gained a period.
        self.changed_cell: Cell | None = None

    @property
    def is_polled_for_changes(self) -> bool:
        """Whether a source asked for changes or for vintages. The reply then names just what changed."""
        delivery = self.incoming.delivery
        lists_changes = any(scope.is_changes_only for scope in delivery.scopes)
        return self.incoming.options.is_polled and (lists_changes or delivery.released_at is not None)

    def add(self, batch: DeliveredBatch) -> None:
        had_value = ~np.isnan(batch.stored.values)
        has_value = ~np.isnan(batch.merged.values)
        is_set = has_value & (batch.stored.values != batch.merged.values)
        stored_counts = _count_by_series(had_value)
        merged_counts = _count_by_series(has_value)
        delivered_counts = _count_by_series(batch.is_delivered)
        withdrawn_counts = _count_by_series(had_value & ~has_value)

        self.stored += int(stored_counts.sum())
        self.delivered += int(delivered_counts[stored_counts > 0].sum())
        self.added += int((merged_counts - stored_counts + withdrawn_counts).sum())
        self.withdrawn += int(withdrawn_counts.sum())

        names = np.array(batch.names, object)
        self.known += names[stored_counts > 0].tolist()
        self.new += names[(stored_counts == 0) & (merged_counts > 0)].tolist()
        self.changed += names[is_set.any(axis=1) | (withdrawn_counts > 0)].tolist()
        self.blank += names[(delivered_counts == 0) & (merged_counts > 0)].tolist()
        self.shortened += names[2 * withdrawn_counts > stored_counts].tolist()

        self.ends.add(batch, had_value)
        if self.changed_cell is None and not self.ends.has_later_period:
            self.changed_cell = _latest_cell(batch, is_set)


@dataclass
class FileChanges:
    """Collects what the stored releases of one file did. A history is a file of several vintages."""

    is_history: bool
    is_first_load: bool  # The file is one of those with which a single command creates the dataset.
    last: ReleaseChanges | None = None
    first_change: Release | None = None  # The first release that changed a value.
    first_loss: Release | None = None  # The first that withdrew one.
    has_known_series: bool = False  # Whether it names a series that had values before the file.
    new: dict[str, None] = field(default_factory=dict)  # These two are sets that keep their order.
    shortened: dict[str, None] = field(default_factory=dict)
    below_peak: int = 0  # How many values the dataset has fewer than at its fullest during the file.
    replacing_count: int = 0  # The releases that replace the values of a stored series.
    short_count: int = 0  # Those of them that leave their series with much less than they once had.

    def add(self, release: Release, changes: ReleaseChanges) -> None:
        self.last = changes
        if changes.changed and self.first_change is None:
            self.first_change = release
        if changes.withdrawn and self.first_loss is None:
            self.first_loss = release
        self.has_known_series |= any(name not in self.new for name in changes.known)
        self.new |= dict.fromkeys(changes.new)
        self.shortened |= dict.fromkeys(changes.shortened)
        self.below_peak = max(self.below_peak + changes.withdrawn - changes.added, 0)
        if changes.known and changes.incoming.mode == "snapshot":
            self.replacing_count += 1
            remaining = changes.stored + changes.added - changes.withdrawn
            self.short_count += is_much(self.below_peak, remaining + self.below_peak)


def _count_by_series(mask: Bools) -> Ints:
    return np.asarray(np.count_nonzero(mask, axis=1))


def _latest_cell(batch: DeliveredBatch, is_set: Bools) -> Cell | None:
    """Return one of the marked cells of the latest period, since that has had the fewest revisions."""
    columns = np.flatnonzero(is_set.any(axis=0))
    if columns.size == 0:
        return None
    column = int(columns[-1])
    row = int(is_set[:, column].argmax())
    return Cell(batch.names[row], batch.merged.first + column, float(batch.merged.values[row, column]))
