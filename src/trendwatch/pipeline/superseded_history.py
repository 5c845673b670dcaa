"""Recovers, from the releases that a backfill supersedes, the deliveries and the settings that made them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.pipeline.coverage import STATED_FIELDS
from trendwatch.readers.delivery import Delivery, Edit, Numbering, Spacing
from trendwatch.readers.scope import ALL_PERIODS, NO_PERIODS, Scope, Span
from trendwatch.storage import latest_state, stored_releases
from trendwatch.storage.coverage import LISTED, NAMED, REPLACED, Coverage, load_coverage
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata
from trendwatch.storage.stored_releases import ObservationChanges, StoredRelease

_SPACINGS = {12: Spacing.MONTHS, 4: Spacing.QUARTERS}

_EVERY_FIELD = (1 << len(STATED_FIELDS)) - 1


class Recovered(NamedTuple):
    """What one superseded release brought."""

    delivery: Delivery | None  # It is None for a release without a file.
    frequencies: dict[str, int]
    with_vintages: list[str]
    retirements: dict[str, bool]


class SupersededHistory:
    """Follows the superseded releases in order, from the state that the remaining ones leave.

    ``names`` has the name under which to deliver each series, by its id. Other series are passed over.
    """

    def __init__(
        self, writer: ReleaseWriter, releases: Sequence[StoredRelease], names: Mapping[int, str]
    ) -> None:
        self._connection = writer.connection
        self._names = names
        release_ids = [stored.release.id for stored in releases]
        self._coverages = {key: load_coverage(self._connection, key) for key in release_ids}
        months = stored_releases.changed_months(self._connection, release_ids)
        frequencies = {series.periods_per_year for series in writer.series.values()}
        recorded = [coverage for coverage in self._coverages.values() if coverage]
        self._panels = [_Panel(writer, frequency, months, recorded) for frequency in sorted(frequencies)]
        self._metadata = {writer.series[name].id: item for name, item in load_metadata(writer).items()}

        self._own_names = {series.id: name for name, series in writer.series.items()}
        # The settings that were in force, as JSON. Before its first vintage, a series has those of that one.
        self.settings: dict[str, str] = {}
        for release_id in reversed(release_ids):
            self._note_settings(stored_releases.read_vintages(self._connection, release_id))
        self.settings |= {name: series.settings for name, series in writer.series.items() if series.settings}

    def follow(self, stored: StoredRelease, *, is_wrong: bool = False) -> Recovered:
        """Go past the next release. One that ``is_wrong`` is being corrected, or taken out."""
        release_id = stored.release.id
        vintages = stored_releases.read_vintages(self._connection, release_id)
        self._note_settings(vintages)
        changed_metadata = stored_releases.read_metadata(self._connection, release_id)
        retirements = {
            self._names[key]: new.is_retired
            for key, new in changed_metadata.items()
            if key in self._names and new.is_retired != self._metadata.get(key, SeriesMetadata()).is_retired
        }
        self._metadata |= changed_metadata
        changes = stored_releases.read_observations(self._connection, release_id)
        for panel in self._panels:
            panel.apply(changes, is_wrong=is_wrong)

        with_vintages = [self._names[key] for key in vintages if key in self._names]
        if not stored.files:
            return Recovered(None, {}, with_vintages, retirements)
        coverage = self._coverages.pop(release_id)
        is_recorded = coverage is not None
        if coverage is None:
            named = [key for key, vintage in vintages.items() if vintage.cause != "settings"]
            coverage = _assumed_coverage(named, list(changed_metadata), stored.files[0].mode)

        deliveries = []
        frequencies: dict[str, int] = {}
        for panel in self._panels:
            delivery = panel.deliver(coverage, self._names, is_recorded=is_recorded)
            deliveries.append(delivery)
            frequencies |= dict.fromkeys(delivery.names, panel.periods_per_year)
        delivery = self._with_metadata(reduce(Delivery.merge, deliveries), coverage)
        edits = [
            Edit(re.compile(pattern), month, periods_per_year=frequency)
            for pattern, month, frequency in coverage.deletions
        ]
        return Recovered(replace(delivery, source=stored.source, edits=edits), frequencies, with_vintages, {})

    def _note_settings(self, vintages: Mapping[int, stored_releases.StoredVintage]) -> None:
        self.settings |= {self._own_names[key]: vintage.settings for key, vintage in vintages.items()}

    def _with_metadata(self, delivery: Delivery, coverage: Coverage) -> Delivery:
        is_stating = (coverage.kinds == NAMED) & (coverage.firsts != 0)
        stated: dict[str, dict[str, Any]] = {field: {} for field in STATED_FIELDS.values()}
        for key, bits in zip(
            coverage.series_ids[is_stating].tolist(), coverage.firsts[is_stating].tolist(), strict=True
        ):
            for position, (own_field, field) in enumerate(STATED_FIELDS.items()):
                item = getattr(self._metadata.get(key), own_field, None)
                if item and bits >> position & 1 and key in self._names:
                    stated[field][self._names[key]] = Numbering(item) if own_field == "numbering" else item
        return replace(delivery, **stated)  # type: ignore[arg-type]


def _assumed_coverage(changed_ids: list[int], described_ids: list[int], mode: str | None) -> Coverage:
    """Return the coverage of a release of version 0.1, which speaks for the series that it changed."""
    ranges = [(key, NAMED, 0, 0) for key in changed_ids] + [
        (key, NAMED, _EVERY_FIELD, 0) for key in described_ids
    ]
    if mode == "snapshot":
        ranges += [(key, REPLACED, *ALL_PERIODS) for key in changed_ids]
    series_ids, kinds, firsts, lasts = np.array(ranges, np.int64).reshape(-1, 4).T
    return Coverage(series_ids, kinds, firsts, lasts, deletions=[])


class _Panel:
    """The superseded values of a dataset's series of one frequency."""

    def __init__(
        self, writer: ReleaseWriter, periods_per_year: int, months: list[int], coverages: list[Coverage]
    ) -> None:
        self.periods_per_year = periods_per_year
        self._months_per_period = 12 // periods_per_year
        ids = [series.id for series in writer.series.values() if series.periods_per_year == periods_per_year]
        cover = [month // self._months_per_period for month in months]
        for coverage in coverages:
            is_listed = (coverage.kinds == LISTED) & np.isin(coverage.series_ids, ids)
            if is_listed.any():
                cover += [int(coverage.firsts[is_listed].min()), int(coverage.lasts[is_listed].max())]
        states = latest_state.load(writer.connection, sorted(ids), periods_per_year, cover)
        self._ids = states.ids
        self._first = states.first
        self._values = states.values
        self._statuses = states.statuses
        self._is_just_changed = np.zeros(states.values.shape, bool)
        self._is_wrong = np.zeros(states.values.shape, bool)

    def apply(self, changes: ObservationChanges, *, is_wrong: bool) -> None:
        is_own = np.isin(changes.series_ids, self._ids)
        rows = np.searchsorted(self._ids, changes.series_ids[is_own])
        cells = (rows, changes.months[is_own] // self._months_per_period - self._first)
        self._statuses = self._statuses.astype(
            np.promote_types(self._statuses.dtype, changes.statuses.dtype), copy=False
        )
        self._values[cells] = changes.values[is_own]
        self._statuses[cells] = changes.statuses[is_own]
        self._is_just_changed[:] = False
        self._is_just_changed[cells] = True
        self._is_wrong[cells] = is_wrong

    def deliver(self, coverage: Coverage, names: Mapping[int, str], *, is_recorded: bool) -> Delivery:
        """Return the values that the last release spoke for.

        Without a record that is taken to be all of a series' values, except those of a corrected release.
        """
        ids = np.intersect1d(coverage.series_ids, self._ids[[key in names for key in self._ids.tolist()]])
        rows = np.searchsorted(self._ids, ids)
        is_own = np.isin(coverage.series_ids, ids)
        spans = dict.fromkeys(ids.tolist(), NO_PERIODS)
        is_span = is_own & (coverage.kinds == REPLACED)
        for key, first, last in (
            np.array([coverage.series_ids, coverage.firsts, coverage.lasts]).T[is_span].tolist()
        ):
            spans[key] = Span(first, last)

        if is_recorded:
            is_listed = self._mark_listed(coverage, is_own & (coverage.kinds == LISTED), ids)
        else:
            is_whole = np.array([not span.is_empty for span in spans.values()], bool)[:, None]
            is_listed = ~np.isnan(self._values[rows]) & (is_whole | ~self._is_wrong[rows])
        positions, columns = np.nonzero(is_listed | self._is_just_changed[rows])
        return Delivery(
            names=[names[key] for key in spans],
            spacings=[_SPACINGS[self.periods_per_year]] * ids.size,
            scopes=[Scope(complete=span) for span in spans.values()],
            rows=positions,
            months=(self._first + columns) * self._months_per_period,
            values=self._values[rows[positions], columns],
            statuses=self._statuses[rows[positions], columns],
        )

    def _mark_listed(self, coverage: Coverage, is_chosen: Bools, ids: Ints) -> Bools:
        width = self._values.shape[1]
        rows = np.searchsorted(ids, coverage.series_ids[is_chosen])
        steps = np.zeros((ids.size, width + 1), np.int8)
        np.add.at(steps, (rows, coverage.firsts[is_chosen] - self._first), 1)
        np.add.at(steps, (rows, coverage.lasts[is_chosen] + 1 - self._first), -1)
        return np.asarray(steps.cumsum(axis=1, dtype=np.int8)[:, :width] > 0)
