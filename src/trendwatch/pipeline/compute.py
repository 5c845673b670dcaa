"""Builds the next vintage of each series in a batch, from the engine's estimates and the stored vintage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import (
    Bools,
    Flags,
    Floats,
    Ints,
    Records,
    differs,
    group_positions,
    make_records,
    undo_rounding_changes,
)
from trendwatch._turns import TURN, phase_sizes
from trendwatch.engine.options import to_json
from trendwatch.engine.revisions.base_changes import base_factors
from trendwatch.engine.settings import PRESENT_MODEL, Settings
from trendwatch.engine.shock_detection import shock_kinds
from trendwatch.engine.turning_points.tracking import follow_turns
from trendwatch.pipeline.estimates import (
    RowsBySettings,
    detect_stored_shocks,
    estimate_batch,
    intervention_notices,
)
from trendwatch.pipeline.large_revisions import score_revisions
from trendwatch.pipeline.merge import Batch
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import SHOCK_CHANGE, VintageBatch

# The other two fields of a turn say which turn it is.
_MUTABLE_TURN_FIELDS = [name for name in TURN.names or () if name not in ("row", "number")]


class ComputedVintages(NamedTuple):
    """The next vintages of a batch, and notices about them for the user."""

    vintages: VintageBatch
    notices: list[str]


def compute_vintages(
    batch: Batch,
    settings: Sequence[Settings],
    causes: Sequence[str],
    revision_sizes: Floats,
    stored_settings: Sequence[Settings | None] = (),
) -> ComputedVintages:
    """Estimate each series with its settings, and compare the result with its stored vintage.

    ``causes`` says why each series gets a vintage: ``data``, ``settings`` or ``data+settings``.
    ``revision_sizes`` is [series, measure]: the revisions that its intervals and probabilities allow for.
    ``stored_settings`` are those of the stored vintages, and tell which shocks were detected before.
    """
    stored = batch.stored
    rows_by_settings = group_positions(settings)
    estimates = estimate_batch(batch, rows_by_settings, revision_sizes)
    undo_rounding_changes(stored.trend, estimates.trend)

    turns, turn_changes, previous_positions = follow_turns(stored.turns, estimates.turns, stored.turn_counts)
    new_turn_counts = np.bincount(turns["row"][previous_positions < 0], minlength=len(settings))
    in_logs = np.array([series_settings.transform == "log" for series_settings in settings])
    revisions = score_revisions(stored, batch.merged, estimates.error_deviations, in_logs)
    new = replace(
        batch.merged,
        trend=estimates.trend,
        final=estimates.final,
        turns=turns,
        turn_counts=stored.turn_counts + new_turn_counts,
        usual_revisions=revisions.usual_revisions,
        revision_scores=revisions.scores,
    )

    length_changes = _find_length_changes(settings, estimates.lengths)
    vintages = VintageBatch(
        old=stored,
        new=new,
        settings=_settings_as_json(rows_by_settings, estimates.lengths),
        causes=_with_length_changes(causes, length_changes),
        problems=estimates.problems,
        model=PRESENT_MODEL,
        revision_sizes=revision_sizes,
        base_factors=base_factors(stored.values, new.values, new.periods_per_year),
        turn_changes=_drop_unchanged_turns(turn_changes, previous_positions, stored, new),
        intervals=estimates.intervals,
        shock_changes=_shock_changes(
            detect_stored_shocks(batch, stored_settings), estimates.detected_flags, new.first
        ),
        anomalies=np.concatenate([estimates.shocks, revisions.anomalies]),
    )
    notices = [
        *intervention_notices(batch, rows_by_settings),
        *(change.notice(batch.names) for change in length_changes),
        *_missing_end_notices(new, batch.names, estimates.problems),
    ]
    return ComputedVintages(vintages, notices)


class _LengthChange(NamedTuple):
    """A series whose length rule has left the length that it chose before."""

    row: int
    old: int
    new: int

    def notice(self, names: Sequence[str]) -> str:
        return f"the length of series {names[self.row]} changes from {self.old} to {self.new} terms"


def _find_length_changes(settings: Sequence[Settings], lengths: Ints) -> list[_LengthChange]:
    changes = []
    for row, used_length in enumerate(lengths.tolist()):
        old_length = settings[row].length
        is_first_choice = old_length == 0
        if not is_first_choice and used_length != old_length:
            changes.append(_LengthChange(row, old_length, used_length))
    return changes


def _with_length_changes(causes: Sequence[str], length_changes: Sequence[_LengthChange]) -> list[str]:
    """Count a new length as a change of settings."""
    updated = list(causes)
    for change in length_changes:
        if updated[change.row] == "data":
            updated[change.row] = "data+settings"
    return updated


def _settings_as_json(rows_by_settings: RowsBySettings, lengths: Ints) -> list[str]:
    """Return each series' settings as JSON, with the length that was used."""
    texts = np.empty(lengths.size, object)
    for settings, rows in rows_by_settings.items():
        group_lengths = lengths[rows]
        for length in np.unique(group_lengths).tolist():
            rows_of_length = np.compress(group_lengths == length, rows)
            texts[rows_of_length] = to_json(replace(settings, length=length))
    return list(texts)


def _drop_unchanged_turns(
    turn_changes: Records, previous_positions: Ints, old: SeriesStates, new: SeriesStates
) -> Records:
    """Keep the changes of the turns that are new, gone, or different in any way that is stored.

    ``turn_changes`` starts with a record for each of ``new.turns``.
    ``previous_positions`` says where each of those stood in ``old.turns``, and is −1 for a new turn.
    """
    continued = np.flatnonzero(previous_positions >= 0)
    before = old.turns.take(previous_positions[continued])
    after = new.turns.take(continued)

    is_different = _has_other_phase_size(before, old, after, new)
    for name in _MUTABLE_TURN_FIELDS:
        is_different |= before[name] != after[name]

    is_kept = np.ones(turn_changes.size, bool)
    is_kept[continued] = is_different
    return turn_changes.compress(is_kept)


def _shock_changes(old: Flags, new: Flags, first_period: int) -> Records:
    rows, columns = np.divmod(np.flatnonzero(old != new), old.shape[1])
    return make_records(SHOCK_CHANGE, rows, first_period + columns, shock_kinds(new[rows, columns]))


def _has_other_phase_size(before: Records, old: SeriesStates, after: Records, new: SeriesStates) -> Bools:
    old_sizes, old_percents = phase_sizes(before, old.trend, old.first)
    new_sizes, new_percents = phase_sizes(after, new.trend, new.first)
    is_resized = differs(old_sizes, new_sizes) | differs(old_percents, new_percents)
    return np.asarray(is_resized & ~np.isnan(new_sizes))


def _missing_end_notices(new: SeriesStates, names: Sequence[str], problems: Mapping[int, str]) -> list[str]:
    """Return one notice for the series that have a trend, but none at their last period."""
    _, stops = new.spans()
    last_trends = new.trend[np.arange(len(names)), stops - 1]
    rows = [row for row in np.flatnonzero(np.isnan(last_trends)).tolist() if row not in problems]
    if not rows:
        return []
    others = f" and {len(rows) - 1} more series" if len(rows) > 1 else ""
    reason = "it is suspended, or too few periods have followed a gap or suspension"
    return [f"the last period has no trend for series {names[rows[0]]}{others}: {reason}"]
