"""Tells from titles, units and values whether a stored series is the one that a file delivers."""

import re
from collections import Counter
from collections.abc import Collection
from enum import IntEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Floats, Ints
from trendwatch.pipeline.similar_names import Match
from trendwatch.readers.contents import Contents
from trendwatch.readers.delivery import Delivery, Spacing
from trendwatch.readers.series_keys import SeriesKey
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata

# Two series do not share this many different values by chance.
_MIN_EQUAL_VALUES = 3

# Distances are in units of the stored series' mean change from one period to the next.
# Revisions of a long stretch of periods are mostly well below one such change.
_CLOSE_DISTANCE = 0.5
_NEAR_DISTANCE = 2.0

# The last few values are revised far more than the others, and so may lie further off.
_MIN_LONG_OVERLAP = 6
_SHORT_OVERLAP_DISTANCE = 5.0

_FREQUENCY_BY_SPACING = {Spacing.MONTHS: 12, Spacing.QUARTERS: 4}


class Fit(IntEnum):
    """How well delivered values fit stored ones, from worst to best."""

    DIFFERENT = auto()
    NEAR = auto()  # as after a large revision, but also as a related series may be
    JUMP = auto()  # No period is shared, and the values do not continue the stored ones, as after a shock.
    NOTHING_TO_COMPARE = auto()
    CLOSE = auto()
    EQUAL = auto()  # At least half of the shared periods have the same value.


class _Values(NamedTuple):
    periods: Ints
    values: Floats


class Resemblance:
    """Compares the series of one file with those of a dataset. It loads only what it is asked about."""

    def __init__(self, writer: ReleaseWriter, contents: Contents) -> None:
        self._writer = writer
        self._contents = contents
        self._stored_values: dict[str, _Values] = {}

    def load(self, stored_names: Collection[str]) -> None:
        """Load the values of stored series, which ``fit`` and ``confirms`` need."""
        missing = [name for name in stored_names if name not in self._stored_values]
        for names in self._writer.batches(missing) if missing else ():
            states = self._writer.load(names, ())
            for name, values in zip(names, states.values, strict=True):
                columns = np.flatnonzero(~np.isnan(values))
                self._stored_values[name] = _Values(states.first + columns, values[columns])

    def confirms(self, name: str, stored_name: str, match: Match) -> bool:
        """Tell whether there is as much evidence as a match of the names needs."""
        if match is Match.CERTAIN:
            return True
        titles_differ = self._titles_differ(name, stored_name)
        if match is Match.POSSIBLE and titles_differ:
            return False

        is_described_alike = self._is_described_alike(name, stored_name)
        if match is Match.LIKELY and is_described_alike:
            return True
        fit = self.fit(name, stored_name)
        if match is Match.LIKELY:
            return fit >= (Fit.NOTHING_TO_COMPARE if titles_differ else Fit.JUMP)
        return fit >= (Fit.NEAR if is_described_alike else Fit.EQUAL)

    def fit(self, name: str, stored_name: str) -> Fit:
        row = self._row_by_name.get(name)
        if row is None:
            return Fit.NOTHING_TO_COMPARE
        periods_per_year = self._writer.series[stored_name].periods_per_year
        if _FREQUENCY_BY_SPACING.get(self._delivery.spacings[row], periods_per_year) != periods_per_year:
            return Fit.DIFFERENT
        selection = self._delivery.select(np.array([row]), periods_per_year)
        return _compare(_Values(selection.periods, selection.values), self._stored_values[stored_name])

    def is_restated(self, name: str, key: SeriesKey) -> bool:
        """Tell whether the stored series of this name has another dataflow, or other words in its title."""
        if key.dataflow:
            return self._stored(name).dataflow not in (None, key.dataflow)
        return _differ(_words(self._titles.get(name)), _words(self._stored(name).title))

    @cached_property
    def _delivery(self) -> Delivery:
        return self._contents.newest()

    @cached_property
    def _row_by_name(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._delivery.names)}

    @cached_property
    def _titles(self) -> dict[str, str]:
        parts = self._contents.parts
        return {name: title for part in parts for name, title in part.observations.titles.items()}

    @cached_property
    def _metadata(self) -> dict[str, SeriesMetadata]:
        return load_metadata(self._writer)

    @cached_property
    def _shared_titles(self) -> set[str | None]:
        """The titles that several series have, in the file or in the store. They identify none."""
        stored_titles = [metadata.title for metadata in self._metadata.values()]
        counts = Counter(stored_titles) | Counter(self._titles.values())
        return {title for title, count in counts.items() if count > 1}

    def _stored(self, name: str) -> SeriesMetadata:
        return self._metadata.get(name, SeriesMetadata())

    def _titles_differ(self, name: str, stored_name: str) -> bool:
        return _differ(_terms(self._titles.get(name)), _terms(self._stored(stored_name).title))

    def _is_described_alike(self, name: str, stored_name: str) -> bool:
        """Tell whether the title is the stored one, or the name just adds what is stored as title or unit."""
        stored = self._stored(stored_name)
        unit = self._delivery.units.get(name)
        if unit and stored.unit and unit != stored.unit:
            return False
        added_terms = _terms(name) - _terms(stored_name)
        if added_terms and added_terms in (_terms(stored.unit), _terms(stored.title)):
            return True
        title = self._titles.get(name)
        return bool(title) and _terms(title) == _terms(stored.title) and title not in self._shared_titles


def _terms(text: str | None) -> frozenset[str]:
    """Return the words and numbers of a text. A title made of labels has them in the order of the key."""
    return frozenset(re.findall(r"\w+", text or ""))


def _words(text: str | None) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d]+", text or ""))


def _differ(one: frozenset[str], other: frozenset[str]) -> bool:
    return bool(one and other and one != other)


def _compare(delivered: _Values, stored: _Values) -> Fit:
    if not delivered.values.size or not stored.values.size:
        return Fit.NOTHING_TO_COMPARE
    usual_change = np.abs(np.diff(stored.values)).mean() if stored.values.size > 1 else 0.0
    _, in_delivered, in_stored = np.intersect1d(delivered.periods, stored.periods, return_indices=True)
    if not in_stored.size:
        nearest = np.abs(stored.periods - delivered.periods[0]).argmin()
        step = abs(delivered.values[0] - stored.values[nearest])
        return Fit.CLOSE if step <= _SHORT_OVERLAP_DISTANCE * usual_change else Fit.JUMP

    old = stored.values[in_stored]
    distances = np.abs(delivered.values[in_delivered] - old)
    is_equal = distances <= ROUNDING * np.abs(old)
    if is_equal.mean() >= 0.5 and np.unique(old[is_equal]).size >= _MIN_EQUAL_VALUES:
        return Fit.EQUAL
    distance = distances.mean()
    if old.size < _MIN_LONG_OVERLAP:
        return Fit.CLOSE if distance <= _SHORT_OVERLAP_DISTANCE * usual_change else Fit.DIFFERENT
    if distance <= _CLOSE_DISTANCE * usual_change:
        return Fit.CLOSE
    return Fit.NEAR if distance <= _NEAR_DISTANCE * usual_change else Fit.DIFFERENT
