"""Carries what is known of each series' revisions from one release to the next."""

import numpy as np

from trendwatch._arrays import Floats, Ints, Records, concatenate_records
from trendwatch._revision_pattern import REVISION_PATTERN
from trendwatch.engine.revisions.learning import Learner, learn, revision_sizes
from trendwatch.pipeline.merge import Batch
from trendwatch.storage.rebuild import SERIES_PER_REBUILD
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.revision_patterns import (
    StoredPatterns,
    load_patterns,
    save_patterns,
    standing_changes,
)


class LearnedRevisions:
    """Learns from the batches of one release. Call ``save`` after the last."""

    def __init__(self, writer: ReleaseWriter) -> None:
        self._writer = writer
        # Both are by frequency. Young series borrow from the first, whatever the order of the batches.
        self._before: dict[int, StoredPatterns] = {}
        self._after: dict[int, StoredPatterns] = {}

    def sizes_after(self, batch: Batch, *, is_retraction: bool) -> Floats:
        """Return the sizes [series, measure] for a batch's new vintages. A retraction is no revision."""
        states = batch.stored
        periods_per_year = states.periods_per_year
        if periods_per_year not in self._before:
            self._before[periods_per_year] = self._after[periods_per_year] = self._load(periods_per_year)
        before = self._before[periods_per_year]

        patterns = np.zeros(states.ids.size, REVISION_PATTERN)
        is_known = np.isin(states.ids, before.ids)
        patterns[is_known] = before.patterns[np.searchsorted(before.ids, states.ids[is_known])]
        if not is_retraction:
            patterns = learn(patterns, states.values, batch.merged.values, states.first, periods_per_year)
        self._after[periods_per_year] = _combine(
            StoredPatterns(states.ids, patterns), self._after[periods_per_year]
        )
        return revision_sizes(patterns, before.patterns, periods_per_year)

    def save(self) -> None:
        for periods_per_year, patterns in self._after.items():
            save_patterns(self._writer, periods_per_year, patterns)

    def _load(self, periods_per_year: int) -> StoredPatterns:
        """Load the patterns, and learn those that are missing after an upgrade or a retraction."""
        stored = load_patterns(self._writer, periods_per_year)
        with_vintages = [
            series.id
            for series in self._writer.series.values()
            if series.periods_per_year == periods_per_year and series.settings is not None
        ]
        missing = np.setdiff1d(np.array(with_vintages, np.int64), stored.ids)
        for start in range(0, missing.size, SERIES_PER_REBUILD):
            ids = missing[start : start + SERIES_PER_REBUILD]
            stored = _combine(StoredPatterns(ids, self._learn_from_history(ids, periods_per_year)), stored)
        return stored

    def _learn_from_history(self, ids: Ints, periods_per_year: int) -> Records:
        releases = list(standing_changes(self._writer, ids.tolist(), periods_per_year))
        first = min((int(changes["period"].min()) for changes in releases), default=0)
        last = max((int(changes["period"].max()) for changes in releases), default=0)
        values = np.full((ids.size, last - first + 1), np.nan)
        learner = Learner((ids.size, last - first + 1), periods_per_year)
        for changes in releases:
            values[np.searchsorted(ids, changes["series_id"]), changes["period"] - first] = changes["value"]
            learner.add(values, first)
        return learner.patterns


def _combine(newer: StoredPatterns, older: StoredPatterns) -> StoredPatterns:
    ids, positions = np.unique(np.concatenate([newer.ids, older.ids]), return_index=True)  # The first stays.
    return StoredPatterns(ids, concatenate_records(newer.patterns, older.patterns)[positions])
