"""Decides which stored values a delivery withdraws.

A stored value is withdrawn if the delivery gives no new value for its period, and one of these holds:

1. The delivery stands for all of the series' values in a span that has the period: see ``replaced_span``.
2. The delivery has a deletion, as SDMX allows, that matches the series and the period.
3. The delivery has NaN for the period. That is how a reader reports a value that the publisher took back.

The last two are the publisher's own statements, and hold in every mode.
A series that the delivery neither names nor matches by a deletion loses nothing.

The withdrawal of a turning point is another matter: see ``engine/turning_points/tracking.py``.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._config_types import Mode
from trendwatch.readers.delivery import Delivery, Edit
from trendwatch.readers.scope import ALL_PERIODS, NO_PERIODS, Scope, Span
from trendwatch.storage.latest_state import SeriesStates


class DeliveredCells(NamedTuple):
    """The cells of a batch for which a delivery has an entry. Each mask is indexed by series and period."""

    has_value: Bools
    has_nan: Bools


def replaced_span(scope: Scope, mode: Mode | None) -> Span:
    """Return the span in which a period without a delivered value is withdrawn.

    ``mode`` is the one that the user asked for. Without one, the delivery's scope decides.
    """
    if mode == "merge":
        return NO_PERIODS
    return scope.covered if mode == "snapshot" else scope.complete


def applied_mode(delivery: Delivery, requested: Mode | None) -> Mode:
    """Return ``snapshot`` if the delivery replaces any span of a series, and otherwise ``merge``."""
    spans = (replaced_span(scope, requested) for scope in set(delivery.scopes))
    return "merge" if all(span.is_empty for span in spans) else "snapshot"


def snapshot_notices(delivery: Delivery, requested: Mode | None) -> list[str]:
    """Say so if mode ``snapshot`` was asked for, and the delivery covers only a part of its series."""
    partial = [scope for scope in set(delivery.scopes) if scope.covered != ALL_PERIODS]
    if requested != "snapshot" or not partial:
        return []
    if all(scope.is_changes_only for scope in partial):
        return [f"{delivery.source} lists changes, so mode snapshot withdraws nothing that it leaves out"]
    return [f"{delivery.source} covers only some periods, so mode snapshot withdraws nothing outside them"]


def resolve_edits(delivery: Delivery, stored_names: Collection[str]) -> Delivery:
    """Add the stored series that the edits match, and drop withdrawals of series that are not stored."""
    delivery = _drop_unknown_withdrawn_series(delivery, stored_names)
    patterns = {edit.pattern for edit in delivery.edits}
    matched = [name for pattern in patterns for name in stored_names if pattern.fullmatch(name)]
    return delivery.with_series(dict.fromkeys(matched))


def deletion_notices(delivery: Delivery, stored_names: Collection[str]) -> list[str]:
    """Say so if a deletion matches no series, since its key may be written in another way than theirs."""
    patterns = {edit.pattern for edit in delivery.edits if edit.status is None}
    names = [*stored_names, *delivery.names] if patterns and stored_names else []
    count = sum(not any(map(pattern.fullmatch, names)) for pattern in patterns) if names else 0
    return [f"{delivery.source} deletes under {count:,} key(s) that no stored series has"] if count else []


def find_withdrawn_cells(
    stored: SeriesStates,
    names: Sequence[str],
    delivered: DeliveredCells,
    edits: Sequence[Edit],
    replaced_spans: Sequence[Span],
) -> Bools:
    """Mark the cells of a batch that have no value after the release, whatever they had before."""
    is_replaced = _mark_spans(stored, replaced_spans)
    deletions = [edit for edit in edits if edit.status is None]
    for _, cells in find_edited_cells(stored, names, deletions):
        is_replaced[cells] = True
    return delivered.has_nan | (is_replaced & ~delivered.has_value)


def count_kept_by_merge(merged: SeriesStates, is_delivered: Bools, scopes: Sequence[Scope]) -> int:
    """Count the values that a batch still has, although the delivery is complete there and lacks them."""
    is_complete = _mark_spans(merged, [scope.complete for scope in scopes])
    return int(np.count_nonzero(~np.isnan(merged.values[is_complete & ~is_delivered])))


def _mark_spans(states: SeriesStates, spans: Sequence[Span]) -> Bools:
    """Mark the cells that lie in each series' span. A quarter does if its first month does."""
    if all(span.is_empty for span in spans):
        return np.zeros(states.values.shape, bool)
    months_per_period = 12 // states.periods_per_year
    months = (states.first + np.arange(states.values.shape[1])) * months_per_period
    firsts, lasts = np.array(spans).T
    return np.asarray((firsts[:, None] <= months) & (months <= lasts[:, None]))


def find_edited_cells(
    stored: SeriesStates, names: Sequence[str], edits: Sequence[Edit]
) -> Iterator[tuple[Edit, tuple[Ints, slice]]]:
    """Yield each edit that concerns a batch, with the index of its cells."""
    rows_by_pattern = {
        pattern: np.flatnonzero([pattern.fullmatch(name) is not None for name in names])
        for pattern in {edit.pattern for edit in edits}
    }
    for edit in edits:
        columns = slice(None)
        if edit.month is not None:
            column = edit.month * stored.periods_per_year // 12 - stored.first
            columns = slice(max(column, 0), max(column + 1, 0))
        if rows_by_pattern[edit.pattern].size and edit.covers_frequency(stored.periods_per_year):
            yield edit, (rows_by_pattern[edit.pattern], columns)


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
