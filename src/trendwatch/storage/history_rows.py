"""Turns the arrays of a batch of vintages into rows of the history tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from trendwatch._arrays import Bools, Floats, Ints, Records
from trendwatch._revision_pattern import BIAS, LEVEL, SLOPE
from trendwatch._turns import kind_names, phase_sizes, state_names
from trendwatch.storage import bulk_insert, held_rows, tables
from trendwatch.storage.bulk_insert import NO_PERIOD, Column
from trendwatch.storage.latest_state import SeriesStates


@dataclass(frozen=True)
class HistoryRows:
    """Inserts what one release did to one batch of series, with a method for each table.

    ``old`` and ``new`` are the states before and after the release. They have the same rows and columns.
    """

    connection: sa.Connection
    release_id: int
    old: SeriesStates
    new: SeriesStates
    is_held: bool

    def insert_vintages(
        self,
        settings_ids: Sequence[int],
        causes: Sequence[str],
        problems: Mapping[int, str],
        *,
        model: int,
        revision_sizes: Floats,
        base_factors: Floats,
    ) -> None:
        """Insert a row for each series. ``problems`` says, by row, why a series has no trend."""
        new = self.new
        starts, stops = new.spans()
        rows = np.arange(new.ids.size)
        problem_texts = np.array([problems.get(row, "").encode() for row in range(new.ids.size)])
        last_periods = np.where(stops > starts, new.first + stops - 1, NO_PERIOD)
        final_periods = np.where(problem_texts == b"", new.final, NO_PERIOD)
        previous_columns = np.maximum(stops - 2, 0)
        self._insert(
            tables.vintage,
            series_id=new.ids,
            release_id=self.release_id,
            settings_id=np.array(settings_ids),
            cause=np.array(causes, "S"),
            last_period=self._dates(last_periods),
            final_period=self._dates(final_periods),
            problem=problem_texts,
            usual_revision=new.usual_revisions,
            revision_score=new.revision_scores,
            model=model,
            level_revision=revision_sizes[:, LEVEL],
            slope_revision=revision_sizes[:, SLOPE],
            level_bias=revision_sizes[:, BIAS],
            base_factor=np.where(base_factors == 1, np.nan, base_factors),
            had_trend=self.old.final >= 0,
            last_trend=new.trend[rows, stops - 1],
            previous_trend=np.where(stops > 1, new.trend[rows, previous_columns], np.nan),
            **self._last_turn_columns(),
        )

    def insert_observations(self, changed: Bools) -> None:
        """Insert a row for each cell whose value or status has changed."""
        columns = self._change_columns(changed, self.old.values, self.new.values)
        for name, states in (("status", self.new), ("old_status", self.old)):
            statuses = states.statuses[changed]
            # Most datasets have no statuses, and a column that is left out is NULL at no cost.
            if (statuses != b"").any():
                columns[name] = statuses
        self._insert(tables.observation, **columns)

    def insert_trend(self, changed: Bools) -> None:
        """Insert a row for each cell whose trend has changed."""
        columns = self._change_columns(changed, self.old.trend, self.new.trend)
        self._insert(tables.trend, **columns)

    def insert_turn_changes(self, changes: Records) -> None:
        """Insert a row for each turn change. A turn that is gone has no probability and no phase."""
        is_gone = changes["is_gone"]
        gone_states = np.where(changes["expected"], "lapsed", "withdrawn")
        lengths = changes["phase_length"]
        sizes, percents = phase_sizes(changes, self.new.trend, self.new.first)
        self._insert(
            tables.turn,
            **self._key_columns(changes["row"], changes["period"]),
            turn_id=self.new.turn_ids(changes),
            events=changes["events"],
            kind=kind_names(changes),
            state=np.where(is_gone, gone_states, state_names(changes)),
            probability=np.where(is_gone, np.nan, changes["probability"]),
            is_major=changes["is_major"] & ~is_gone,
            phase_length=np.where(is_gone | (lengths == 0), np.nan, lengths),
            phase_size=np.where(is_gone, np.nan, sizes),
            phase_percent=np.where(is_gone, np.nan, percents),
        )

    def insert_intervals(self, intervals: Records) -> None:
        self._insert(
            tables.interval,
            **self._key_columns(intervals["row"], intervals["period"]),
            low=intervals["low"],
            high=intervals["high"],
        )

    def insert_anomalies(self, anomalies: Records) -> None:
        self._insert(
            tables.anomaly,
            **self._key_columns(anomalies["row"], anomalies["period"]),
            event=anomalies["event"],
            value=anomalies["value"],
            expected=anomalies["reference_value"],
            score=anomalies["score"],
        )

    def insert_shock_changes(self, changes: Records) -> None:
        keys = self._key_columns(changes["row"], changes["period"])
        self._insert(tables.shock, **keys, kind=changes["kind"])

    def _insert(self, table: sa.Table, **columns: Column) -> None:
        target = held_rows.table_for(self.connection, table, is_held=self.is_held)
        bulk_insert.insert(self.connection, target, **columns)

    def _last_turn_columns(self) -> dict[str, Column]:
        """Describe the last turn that each trend shows. A series without one gets NULL, and the kind 0."""
        turns = self.new.turns
        series_count = self.new.ids.size
        shown_positions = np.flatnonzero(~turns["expected"])
        last_positions = np.full(series_count, -1)
        np.maximum.at(last_positions, turns["row"][shown_positions], shown_positions)

        has_turn = last_positions >= 0
        last_turns = np.zeros(series_count, turns.dtype)
        last_turns[has_turn] = turns[last_positions[has_turn]]
        return {
            "turn_period": self._dates(np.where(has_turn, last_turns["period"], NO_PERIOD)),
            "turn_kind": last_turns["kind"],
            "turn_probability": np.where(has_turn, last_turns["probability"], np.nan),
        }

    def _change_columns(self, changed: Bools, before: Floats, after: Floats) -> dict[str, Column]:
        """Return the keys of the changed cells, with their new and old values."""
        cells = np.flatnonzero(changed)
        rows, columns = np.divmod(cells, changed.shape[1])
        return {
            **self._key_columns(rows, self.new.first + columns),
            "value": after.take(cells),
            "old_value": before.take(cells),
        }

    def _key_columns(self, rows: Ints, periods: Ints) -> dict[str, Column]:
        return {
            "series_id": self.new.ids[rows],
            "release_id": self.release_id,
            "period": self._dates(periods),
        }

    def _dates(self, periods: Ints) -> Records:
        return bulk_insert.first_days(periods, self.new.periods_per_year)
