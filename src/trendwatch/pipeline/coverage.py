"""Describes what a delivery speaks for, in the form that storage/coverage.py keeps."""

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._config_types import Mode
from trendwatch.pipeline.withdrawals import replaced_span
from trendwatch.readers.delivery import Delivery, Numbering
from trendwatch.storage.coverage import LISTED, NAMED, REPLACED, Coverage, Deletion
from trendwatch.storage.release_writer import ReleaseWriter

# For each bit of a NAMED range: the field of SeriesMetadata, and that of Delivery. Stores keep this order.
STATED_FIELDS = {
    "title": "titles",
    "unit": "units",
    "base": "bases",
    "dataflow": "dataflows",
    "year_start": "year_starts",
    "numbering": "numberings",
}


def coverage_of(writer: ReleaseWriter, delivery: Delivery, mode: Mode | None) -> Coverage:
    """Return the coverage of a delivery whose series are registered."""
    series = [writer.series[name] for name in delivery.names]
    ids = np.array([stored.id for stored in series], np.int64)
    months_per_period = np.array([12 // stored.periods_per_year for stored in series], delivery.months.dtype)
    periods = delivery.months
    if (months_per_period > 1).any():
        periods = periods // months_per_period[delivery.rows]

    rows = delivery.rows
    is_break = (rows[1:] != rows[:-1]) | (np.diff(periods) != 1)
    starts = np.flatnonzero(np.append(True, is_break)[: rows.size])
    stops = np.append(starts[1:], rows.size)[: starts.size]

    spans = np.array([replaced_span(scope, mode) for scope in delivery.scopes]).reshape(-1, 2)
    is_replaced = spans[:, 0] <= spans[:, 1]
    ranges = [
        _ranges(ids, NAMED, _stated_bits(delivery), 0),
        _ranges(ids[rows[starts]], LISTED, periods[starts], periods[stops - 1]),
        _ranges(ids[is_replaced], REPLACED, spans[is_replaced, 0], spans[is_replaced, 1]),
    ]
    series_ids, kinds, firsts, lasts = np.hstack(ranges)
    deletions = [
        Deletion(edit.pattern.pattern, edit.month, edit.periods_per_year)
        for edit in delivery.edits
        if edit.status is None
    ]
    return Coverage(series_ids, kinds, firsts, lasts, deletions)


def _ranges(ids: Ints, kind: int, firsts: Ints, lasts: Ints | int) -> Ints:
    return np.array(np.broadcast_arrays(ids, kind, firsts, lasts), np.int64)


def _stated_bits(delivery: Delivery) -> Ints:
    bits = np.zeros(len(delivery.names), np.int64)
    for position, field in enumerate(STATED_FIELDS.values()):
        stated = getattr(delivery, field)
        if stated:
            items = map(stated.get, delivery.names)
            bits |= np.array([bool(item) and item is not Numbering.OPEN for item in items], int) << position
    return bits
