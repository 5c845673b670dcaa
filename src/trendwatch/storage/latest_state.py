"""The newest state of a batch of series, and its packed copy in the store."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Bools, Floats, Ints, Records, Texts
from trendwatch._turns import TURN
from trendwatch.storage import bulk_insert, tables

# A turn's id is its series' id followed by its number, so that no writer has to ask for one.
TURNS_PER_SERIES = 1_000_000

# From one to two times this many periods at the end of a series are packed apart from its past.
_RECENT = 24


@dataclass(frozen=True)
class SeriesStates:
    """Series of one frequency, a row each. Column 0 is the period ``first``; turns are dated by period."""

    ids: Ints
    periods_per_year: int
    first: int
    values: Floats
    statuses: Texts
    trend: Floats
    final: Ints  # the last final period of the last vintage that had a trend, or −1
    turns: Records  # those not withdrawn
    turn_counts: Ints
    usual_revisions: Floats  # the largest of past releases, fading
    revision_scores: Floats  # the last vintage's largest, over the size from which one is unusual

    def take(self, keep: Bools) -> "SeriesStates":
        if keep.all():
            return self
        turns = self.turns[keep[self.turns["row"]]]
        turns["row"] = (np.cumsum(keep) - 1)[turns["row"]]
        arrays = {name: getattr(self, name)[keep] for name in _BY_ROW}
        return replace(self, turns=turns, **arrays)

    def copy(self) -> "SeriesStates":
        return replace(self, **{name: getattr(self, name).copy() for name in _BY_ROW})

    def turn_ids(self, turns: Records) -> Ints:
        return np.asarray(self.ids[turns["row"]] * TURNS_PER_SERIES + turns["number"])

    def spans(self) -> tuple[Ints, Ints]:
        """The columns of each series' first value and past its last. They are equal where it has none."""
        present = ~np.isnan(self.values)
        starts = present.argmax(axis=1)
        return starts, np.where(
            present.any(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1), starts
        )


_BY_ROW = ("ids", "values", "statuses", "trend", "final", "turn_counts", "usual_revisions", "revision_scores")


def blank(
    ids: Sequence[int], periods_per_year: int, periods: Sequence[int], status_size: int
) -> SeriesStates:
    """Empty states whose columns cover the given periods."""
    first = min(periods, default=0)
    shape = len(ids), max(periods, default=0) - first + 1
    return SeriesStates(
        ids=np.array(ids, np.int64),
        periods_per_year=periods_per_year,
        first=first,
        values=np.full(shape, np.nan),
        statuses=np.zeros(shape, f"S{max(status_size, 1)}"),
        trend=np.full(shape, np.nan),
        final=np.full(len(ids), -1),
        turns=np.zeros(0, TURN),
        turn_counts=np.zeros(len(ids), np.int64),
        usual_revisions=np.zeros(len(ids)),
        revision_scores=np.zeros(len(ids)),
    )


def load(
    connection: sa.Connection, ids: Sequence[int], periods_per_year: int, cover: Sequence[int]
) -> SeriesStates:
    """The packed states of some series, on columns that also cover the periods ``cover``."""
    head, past = tables.head, tables.head_past
    query = sa.select(head, past.c.observations, past.c.trend).join(
        past, past.c.series_id == head.c.series_id
    )
    heads = {row[0]: row for row in bulk_insert.blobs(connection, query.where(_among(head, ids)))}
    rows = [row for row, series_id in enumerate(ids) if series_id in heads]
    if not rows:
        return blank(ids, periods_per_year, cover, 1)
    _, _, firsts, final, turn_counts, usual, scores, turns, statuses, values, trend, old_values, old_trend = (
        zip(*(heads[ids[row]] for row in rows), strict=True)
    )
    starts, sizes = np.array(firsts), (_sizes(values) + _sizes(old_values)) // 8
    ends = np.concatenate([starts[sizes > 0], (starts + sizes - 1)[sizes > 0]])
    widths = _sizes(statuses) // np.maximum(sizes, 1)
    states = blank(ids, periods_per_year, [*cover, *np.unique(ends).tolist()], int(widths.max()))
    states.final[rows], states.turn_counts[rows] = final, turn_counts
    states.usual_revisions[rows], states.revision_scores[rows] = usual, scores

    filled, columns = np.zeros(states.values.shape, bool), np.arange(states.values.shape[1]) + states.first
    filled[rows] = (starts[:, None] <= columns) & (columns < (starts + sizes)[:, None])
    for target, parts in ((states.values, (old_values, values)), (states.trend, (old_trend, trend))):
        target[filled] = np.frombuffer(b"".join(chain.from_iterable(zip(*parts, strict=True))), "<f8")
    for at in np.flatnonzero(widths).tolist():
        states.statuses[rows[at], filled[rows[at]]] = np.frombuffer(statuses[at], f"S{widths[at]}")
    unpacked = np.frombuffer(bytearray().join(turns), TURN)
    unpacked["row"] = np.repeat(rows, _sizes(turns) // TURN.itemsize)
    return replace(states, turns=unpacked)


def save(
    connection: sa.Connection,
    states: SeriesStates,
    settings_ids: Sequence[int],
    old: SeriesStates | None = None,
    changed: Bools | None = None,
) -> None:
    """Given the states that were loaded and the cells that changed since, it skips the pasts that stand."""
    starts, cuts, stops = _cuts(states)
    rows, is_stale = np.arange(states.ids.size), np.ones(states.ids.size, bool)
    if old is not None and changed is not None:
        old_starts, old_cuts, old_stops = _cuts(old)
        is_stale = (old_starts == old_stops) | (old_starts != starts) | (old_cuts != cuts)
        is_stale |= changed.any(axis=1) & (changed.argmax(axis=1) < cuts)

    def packed(cells: Records, chosen: Ints, firsts: Ints, lasts: Ints) -> list[bytes]:
        edges = (cells.strides[0] * chosen + cells.itemsize * each[chosen] for each in (firsts, lasts))
        data = cells.reshape(-1).view(np.uint8).data
        return [data[a:b].tobytes() for a, b in zip(*(each.tolist() for each in edges), strict=True)]

    numbers = {"observations": states.values, "trend": states.trend}
    numbers = {name: np.ascontiguousarray(each, "<f8") for name, each in numbers.items()}
    turn_edges, stale = np.searchsorted(states.turns["row"], np.arange(rows.size + 1)), rows[is_stale]
    for table, ids in ((tables.head, states.ids), (tables.head_past, states.ids[stale])):
        connection.execute(sa.delete(table).where(_among(table, ids.tolist())))
    past = {name: packed(each, stale, starts, cuts) for name, each in numbers.items()}
    bulk_insert.insert(connection, tables.head_past, series_id=states.ids[stale], **past)
    statuses, turns = np.ascontiguousarray(states.statuses), states.turns.tobytes()
    bulk_insert.insert(
        connection,
        tables.head,
        series_id=states.ids,
        settings_id=settings_ids,
        first_period=states.first + starts,
        final_period=states.final,
        turn_count=states.turn_counts,
        usual_revision=states.usual_revisions,
        revision_score=states.revision_scores,
        turns=[turns[a:b] for a, b in pairwise((turn_edges * TURN.itemsize).tolist())],
        statuses=packed(statuses, rows, starts, np.where(statuses.view(np.uint8).any(axis=1), stops, starts)),
        **{name: packed(each, rows, cuts, stops) for name, each in numbers.items()},
    )


def _cuts(states: SeriesStates) -> tuple[Ints, Ints, Ints]:
    """The spans, and where each past ends. That moves in steps, for each series at its own times."""
    starts, stops = states.spans()
    return starts, np.maximum(stops - _RECENT - (states.first + stops + states.ids) % _RECENT, starts), stops


def _sizes(blobs: Sequence[bytes]) -> Ints:
    return np.fromiter(map(len, blobs), np.int64, len(blobs))


def _among(table: sa.Table, ids: Sequence[int]) -> sa.TextClause:
    """Thousands of bound parameters would take longer to prepare than the query takes to run."""
    return sa.text(f"{table}.series_id IN ({', '.join(map(str, ids)) or 'NULL'})")
