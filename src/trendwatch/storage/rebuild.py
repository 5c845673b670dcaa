"""The states of some series after each of their releases, played forward from the history alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Ints, differs
from trendwatch._periods import period_of
from trendwatch._turns import KINDS, TURN, sort_turns
from trendwatch.storage import tables
from trendwatch.storage.latest_state import TURNS_PER_SERIES, SeriesStates, blank

# Playing holds one release's rows of this many series as Python objects.
PLAYED_AT_ONCE = 500

# The releases that are not void, under embargo or not.
every_release = sa.table("tw_every_release", sa.column("id"), sa.column("dataset"))


class RebuiltRelease(NamedTuple):
    release_id: int
    vintages: dict[int, sa.Row[Any]]  # by row, for the series that it changed
    states: SeriesStates
    unchained: set[int]  # the rows with a change whose old value is not the one that stood


def rebuild_states(
    connection: sa.Connection, dataset: str, ids: Sequence[int], periods_per_year: int
) -> Iterator[RebuiltRelease]:
    """A frame for each release that changed one of these series. All have the same columns."""
    rows, kinds = (
        {series_id: row for row, series_id in enumerate(ids)},
        {name: kind for kind, name in KINDS.items()},
    )
    releases = sa.select(every_release.c.id).where(every_release.c.dataset == dataset)
    o = tables.observation
    extent = sa.select(
        sa.func.min(o.c.period), sa.func.max(o.c.period), sa.func.max(sa.func.length(o.c.status))
    )
    *days, status_size = connection.execute(
        extent.where(o.c.release_id.in_(releases), o.c.series_id.in_(ids))
    ).one()
    periods = [period_of(day, periods_per_year) for day in days if day]
    states = blank(ids, periods_per_year, periods, 4 * (status_size or 0))  # bytes to a character, at most
    turns: dict[int, tuple[object, ...]] = {}

    def changes(table: sa.Table) -> Sequence[sa.Row[Any]]:
        query = sa.select(table).where(table.c.release_id == release_id, table.c.series_id.in_(ids))
        return connection.execute(query).all()

    def cells(changed: Sequence[sa.Row[Any]]) -> tuple[Ints, Ints]:
        columns = [period_of(change.period, periods_per_year) - states.first for change in changed]
        return np.array([rows[change.series_id] for change in changed], int), np.array(columns, int)

    for release_id in connection.scalars(releases.order_by(every_release.c.id)).all():
        if not (vintages := {rows[vintage.series_id]: vintage for vintage in changes(tables.vintage)}):
            continue
        states, unchained = states.copy(), set[int]()
        for table, target in ((o, states.values), (tables.trend, states.trend)):
            at = cells(changed := changes(table))
            unchained.update(
                at[0][differs(target[at], np.array([change.old_value for change in changed], float))].tolist()
            )
            target[at] = np.array([change.value for change in changed], float)
            if table is o:
                states.statuses[at] = [(change.status or "").encode() for change in changed]
        for row, vintage in vintages.items():
            states.usual_revisions[row], states.revision_scores[row] = (
                vintage.usual_revision,
                vintage.revision_score,
            )
            if vintage.final_period:
                states.final[row] = period_of(vintage.final_period, periods_per_year)
        for turn in changes(tables.turn):
            row, number = rows[turn.series_id], turn.turn_id % TURNS_PER_SERIES
            states.turn_counts[row] = max(states.turn_counts[row], number)
            turns.pop(turn.turn_id, None)
            if turn.state not in ("withdrawn", "lapsed"):
                place = row, number, period_of(turn.period, periods_per_year), turn.phase_length or 0
                marks = kinds[turn.kind], turn.state == "confirmed", turn.state == "expected", turn.is_major
                turns[turn.turn_id] = (*place, turn.probability, *marks)
        states = replace(states, turns=sort_turns(np.array(list(turns.values()), TURN)))
        yield RebuiltRelease(release_id, vintages, states, unchained)
