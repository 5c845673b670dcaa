"""Rebuilds the states of some series after each of their releases, from the history tables alone.

Verification uses this, and so does the writer when a packed state is missing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Floats, Ints, differs
from trendwatch._periods import period_of
from trendwatch._turns import KINDS, TURN, sort_turns
from trendwatch.storage import tables
from trendwatch.storage.latest_state import TURNS_PER_SERIES, SeriesStates, blank_states
from trendwatch.storage.release_views import every_release

# Callers rebuild this many series at a time, because one release's rows are all held as Python objects.
SERIES_PER_REBUILD = 500

# SQL measures a status in characters, and the states hold it in UTF-8.
_MAX_BYTES_PER_CHARACTER = 4

_KINDS_BY_NAME = {name: kind for kind, name in KINDS.items()}

_Rows = Sequence[sa.Row[Any]]


class RebuiltRelease(NamedTuple):
    """The states of some series after one release."""

    release_id: int
    vintages: dict[int, sa.Row[Any]]  # by row, the rows of tw_vintage for the series that it changed
    states: SeriesStates
    mismatched_rows: set[
        int
    ]  # the rows with a change whose old value differs from the value before the release


class _Turn(NamedTuple):
    """One record of the dtype TURN, with the same fields in the same order."""

    row: int
    number: int
    period: int
    phase_length: int
    probability: float
    kind: int
    confirmed: bool
    expected: bool
    is_major: bool


class _Cells(NamedTuple):
    """An index into the arrays of the states."""

    rows: Ints
    columns: Ints


def rebuild_states(
    connection: sa.Connection, dataset: str, ids: Sequence[int], periods_per_year: int
) -> Iterator[RebuiltRelease]:
    """Yield the states after each release that changed one of these series, oldest first.

    Releases under embargo count, and void ones do not. All the states have the same columns.
    """
    release_ids = sa.select(every_release.c.id).where(every_release.c.dataset == dataset)
    has_vintage = sa.exists().where(
        tables.vintage.c.release_id == every_release.c.id, tables.vintage.c.series_id.in_(ids)
    )
    release_ids = release_ids.where(has_vintage)
    replay = _Replay(_blank_states(connection, release_ids, ids, periods_per_year))

    def read(table: sa.Table, release_id: int) -> _Rows:
        query = sa.select(table).where(table.c.release_id == release_id, table.c.series_id.in_(ids))
        return connection.execute(query).all()

    for release_id in connection.scalars(release_ids.order_by(every_release.c.id)).all():
        vintages = {replay.row_by_id[row.series_id]: row for row in read(tables.vintage, release_id)}
        replay.begin_release()
        replay.apply_vintages(vintages)
        replay.apply_observations(read(tables.observation, release_id))
        replay.apply_trend(read(tables.trend, release_id))
        replay.apply_turn_changes(read(tables.turn, release_id))
        yield RebuiltRelease(release_id, vintages, replay.states, replay.mismatched_rows)


def _blank_states(
    connection: sa.Connection, release_ids: sa.Select[Any], ids: Sequence[int], periods_per_year: int
) -> SeriesStates:
    """Return empty states with room for every period and status that the series have ever had."""
    observation = tables.observation
    query = sa.select(
        sa.func.min(observation.c.period),
        sa.func.max(observation.c.period),
        sa.func.max(sa.func.length(observation.c.status)),
    ).where(observation.c.release_id.in_(release_ids), observation.c.series_id.in_(ids))
    first_day, last_day, longest_status = connection.execute(query).one()
    periods = [period_of(day, periods_per_year) for day in (first_day, last_day) if day]
    status_size = _MAX_BYTES_PER_CHARACTER * (longest_status or 0)
    return blank_states(ids, periods_per_year, periods, status_size)


class _Replay:
    """Applies the stored rows of one release after another to the states of some series."""

    def __init__(self, states: SeriesStates) -> None:
        self.states = states
        self.row_by_id = {series_id: row for row, series_id in enumerate(states.ids.tolist())}
        self.mismatched_rows: set[int] = set()  # where this release has a wrong old value
        self._turns_by_id: dict[int, _Turn] = {}

    def begin_release(self) -> None:
        """Go on with a copy of the states, since the caller may keep those of the last release."""
        self.states = self.states.copy()
        self.mismatched_rows = set()

    def apply_vintages(self, vintages: dict[int, sa.Row[Any]]) -> None:
        states = self.states
        for row, vintage in vintages.items():
            states.usual_revisions[row] = vintage.usual_revision
            states.revision_scores[row] = vintage.revision_score
            if vintage.final_period:
                states.final[row] = period_of(vintage.final_period, states.periods_per_year)

    def apply_observations(self, changes: _Rows) -> None:
        cells = self._locate(changes)
        self._replace_values(self.states.values, cells, changes)
        self.states.statuses[cells] = [(change.status or "").encode() for change in changes]

    def apply_trend(self, changes: _Rows) -> None:
        self._replace_values(self.states.trend, self._locate(changes), changes)

    def apply_turn_changes(self, changes: _Rows) -> None:
        states = self.states
        for change in changes:
            row = self.row_by_id[change.series_id]
            number = change.turn_id % TURNS_PER_SERIES
            states.turn_counts[row] = max(states.turn_counts[row], number)
            self._turns_by_id.pop(change.turn_id, None)
            if change.state not in ("withdrawn", "lapsed"):
                self._turns_by_id[change.turn_id] = _Turn(
                    row=row,
                    number=number,
                    period=period_of(change.period, states.periods_per_year),
                    phase_length=change.phase_length or 0,
                    probability=change.probability,
                    kind=_KINDS_BY_NAME[change.kind],
                    confirmed=change.state == "confirmed",
                    expected=change.state == "expected",
                    is_major=change.is_major,
                )
        turns = np.array(list(self._turns_by_id.values()), TURN)
        self.states = replace(states, turns=sort_turns(turns))

    def _locate(self, changes: _Rows) -> _Cells:
        periods_per_year = self.states.periods_per_year
        rows = [self.row_by_id[change.series_id] for change in changes]
        periods = [period_of(change.period, periods_per_year) for change in changes]
        return _Cells(np.array(rows, int), np.array(periods, int) - self.states.first)

    def _replace_values(self, values: Floats, cells: _Cells, changes: _Rows) -> None:
        """Write the new values, and note the rows in which a stored old value is not the one replaced."""
        stored_old_values = np.array([change.old_value for change in changes], float)
        is_mismatch = differs(values[cells], stored_old_values)
        self.mismatched_rows.update(cells.rows[is_mismatch].tolist())
        values[cells] = np.array([change.value for change in changes], float)
