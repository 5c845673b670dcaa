"""Collects the events of a release that a channel might want, before any channel's filter is applied."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Records
from trendwatch._periods import label
from trendwatch._turns import kind_names, phase_sizes, state_names
from trendwatch.engine.settings import Settings
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import VintageBatch

# This many periods after a shock are read to tell a level shift from an outlier.
_PERIODS_AFTER_SHOCK = 3

# The setting that declares each kind of detected shock.
_SETTINGS = {b"outlier": "outliers", b"level_shift": "level_shifts"}


class TurnChange(NamedTuple):
    """What one release did to one turning point."""

    series: str
    series_id: int
    periods_per_year: int
    turn_id: int
    events: int  # The bits of Event. A turn that only became likelier, or major, has none.
    kind: str
    period: int
    previous_period: int
    state: str  # A turn that is gone keeps the last state that it had.
    is_gone: bool
    is_recent: bool  # New periods alone could have caused the change; see _is_recent.
    probability: float
    previous_probability: float
    is_major: bool
    was_major: bool
    phase_length: int
    phase_size: float
    phase_percent: float
    relative_size: float  # The size of the phase that the turn ends, over the series' mean phase size.


class Shock(NamedTuple):
    """A new value that is far from its forecast."""

    series: str
    period: str
    value: float
    forecast: float
    score: float
    suggested_setting: str  # The setting that would keep it out of the trend: outliers or level_shifts.
    is_detected: bool  # Whether detect_shocks already treats it so.


class LargeRevisionsStarted(NamedTuple):
    """The largest revision of a series that has started to have unusually large ones."""

    series: str
    period: str
    value: float
    old_value: float
    score: float


class LargeRevisionsCleared(NamedTuple):
    """A series whose revisions are of the usual size again."""

    series: str


Anomaly = Shock | LargeRevisionsStarted | LargeRevisionsCleared


@dataclass
class ReleaseEvents:
    """The turn changes and anomalies of one release, collected a batch of series at a time."""

    only_series: Container[str] | None = None  # If this is given, other series bring no events.
    turn_changes: list[TurnChange] = field(default_factory=list)
    anomalies: list[Anomaly] = field(default_factory=list)

    def add(self, vintages: VintageBatch, names: Sequence[str], settings: Sequence[Settings]) -> None:
        """Add the events of a batch. A series' first trend describes the past, so it brings none."""
        is_reported = vintages.old.final >= 0
        if self.only_series is not None:
            is_reported &= np.array([name in self.only_series for name in names])
        turn_after = np.array([series_settings.turn_after for series_settings in settings])
        self.turn_changes += _turn_changes(vintages, names, turn_after, is_reported)
        self.anomalies += _new_anomalies(vintages, names, is_reported)
        self.anomalies += _cleared_anomalies(vintages, names, is_reported)


def _turn_changes(
    vintages: VintageBatch, names: Sequence[str], turn_after: Ints, is_reported: Bools
) -> Iterator[TurnChange]:
    new = vintages.new
    changes = vintages.turn_changes
    changes = changes[is_reported[changes["row"]] & _may_cause_alert(changes)]
    rows = changes["row"]
    sizes, percents = phase_sizes(changes, new.trend, new.first)
    derived = {
        "series": np.array(names, object)[rows],
        "series_id": new.ids[rows],
        "periods_per_year": np.full(rows.size, new.periods_per_year),
        "turn_id": new.turn_ids(changes),
        "kind": kind_names(changes),
        "state": state_names(changes),
        "is_recent": _is_recent(changes, turn_after[rows], vintages.old.final[rows]),
        "phase_size": sizes,
        "phase_percent": percents,
        "relative_size": np.nan_to_num(np.abs(sizes) / _mean_phase_sizes(new)[rows]),
    }
    # The other fields of TurnChange are fields of the records too.
    columns = [derived[name] if name in derived else changes[name] for name in TurnChange._fields]
    return map(TurnChange, *(column.tolist() for column in columns))


def _may_cause_alert(changes: Records) -> Bools:
    """Tell which changes can matter. A channel may be waiting for a turn to become likelier, or major."""
    has_events = changes["events"] != 0
    # A confirmed turn becomes likelier just by growing old, which is no news.
    became_likelier = (changes["probability"] > changes["previous_probability"]) & ~changes["confirmed"]
    became_major = changes["is_major"] & ~changes["was_major"]
    return np.asarray(has_events | changes["is_gone"] | became_likelier | became_major)


def _is_recent(changes: Records, turn_after: Ints, previous_final: Ints) -> Bools:
    """Tell which changes new periods alone could have caused.

    That is so if the turn's rule reads a trend value that was not final in the previous vintage.
    Any other change comes from revised past values.
    """
    last_period_read = np.maximum(changes["period"], changes["previous_period"]) + turn_after
    return np.asarray(last_period_read > previous_final)


def _mean_phase_sizes(states: SeriesStates) -> Floats:
    """Return each series' mean absolute phase size, or 1 for a series without a phase."""
    sizes, _ = phase_sizes(states.turns, states.trend, states.first)
    sizes = np.nan_to_num(np.abs(sizes))
    rows = states.turns["row"]
    totals = np.bincount(rows, weights=sizes, minlength=states.ids.size)
    counts = np.bincount(rows, weights=sizes > 0, minlength=states.ids.size)
    return np.where(totals > 0, totals, 1) / np.maximum(counts, 1)


def _new_anomalies(vintages: VintageBatch, names: Sequence[str], is_reported: Bools) -> Iterator[Anomaly]:
    """Yield every shock, and the large revision of each series whose previous vintage had none."""
    new = vintages.new
    had_usual_revisions = vintages.old.revision_scores <= 1
    detected_kinds = {(row, period): kind for row, period, kind in vintages.shock_changes.tolist()}
    for row, period, event, value, reference_value, raw_score in vintages.anomalies.tolist():
        if not is_reported[row]:
            continue
        period_label = label(period, new.periods_per_year)
        score = round(abs(raw_score), 1)
        if event == b"shock":
            next_column = period - new.first + 1
            later_values = new.values[row, next_column : next_column + _PERIODS_AFTER_SHOCK]
            kind = detected_kinds.get((row, period))
            setting = _SETTINGS[kind] if kind else _suggest_setting(value, reference_value, later_values)
            yield Shock(names[row], period_label, value, reference_value, score, setting, bool(kind))
        elif had_usual_revisions[row]:
            yield LargeRevisionsStarted(names[row], period_label, value, reference_value, score)


def _cleared_anomalies(vintages: VintageBatch, names: Sequence[str], is_reported: Bools) -> Iterator[Anomaly]:
    has_cleared = (vintages.old.revision_scores > 1) & (vintages.new.revision_scores <= 1)
    for row in np.flatnonzero(is_reported & has_cleared).tolist():
        yield LargeRevisionsCleared(names[row])


def _suggest_setting(value: float, forecast: float, later_values: Floats) -> str:
    """Take a shock for an outlier, unless the latest value after it is nearer to it than to the forecast."""
    later_values = later_values[~np.isnan(later_values)]
    if later_values.size == 0:
        return "outliers"
    latest = later_values[-1]
    stays_at_new_level = abs(latest - value) < abs(latest - forecast)
    return "level_shifts" if stays_at_new_level else "outliers"
