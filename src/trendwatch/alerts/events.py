"""What in a batch of vintages a channel might want to hear, before any channel's filter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Ints
from trendwatch._periods import label
from trendwatch._turns import kind_names, phase_sizes, state_names
from trendwatch.engine.settings import Settings
from trendwatch.storage.release_writer import VintageBatch


class TurnChange(NamedTuple):
    """A turn that changed."""

    series: str
    series_id: int
    periods_per_year: int
    turn_id: int
    events: int
    kind: str
    period: int
    previous_period: int
    state: str  # the last that it had, if it is gone
    is_gone: bool
    is_recent: bool
    probability: float
    previous_probability: float
    is_major: bool
    was_major: bool
    phase_length: int
    phase_size: float
    phase_percent: float
    weight: float  # the phase's size over that of the series' mean phase


@dataclass
class ReleaseEvents:
    steps: list[TurnChange] = field(default_factory=list)
    anomalies: list[dict[str, Any]] = field(default_factory=list)  # as a message has them

    def add(
        self,
        vintages: VintageBatch,
        names: Sequence[str],
        settings: Sequence[Settings],
        heeded: Sequence[bool],
    ) -> None:
        """Of the series that are heeded and had a trend before: a first trend is the past, and no news."""
        counts = (vintages.old.final >= 0) & np.array(heeded)
        self.steps += _steps(vintages, names, np.array([each.turn_after for each in settings]), counts)
        self.anomalies += _anomalies(vintages, names, counts)


def _steps(
    vintages: VintageBatch, names: Sequence[str], after: Ints, counts: np.ndarray
) -> Iterator[TurnChange]:
    """A step is recent if new periods alone could have caused it, that is, if the turn's rule reads a trend
    value that was not final in the previous vintage. Any other comes from revised history.
    """
    old, new, steps = vintages.old, vintages.new, vintages.turn_changes
    # A channel may have been waiting for a turn to become likelier, or major.
    rose = (steps["probability"] > steps["previous_probability"]) | (steps["is_major"] > steps["was_major"])
    steps = steps[counts[steps["row"]] & (rose | steps["is_gone"] | (steps["events"] != 0))]
    rows, (sizes, percents) = steps["row"], phase_sizes(steps, new.trend, new.first)
    columns = {
        "series": np.array(names, object)[rows],
        "series_id": new.ids[rows],
        "periods_per_year": np.full(rows.size, new.periods_per_year),
        "turn_id": new.turn_ids(steps),
        "kind": kind_names(steps),
        "state": state_names(steps),
        "is_recent": np.maximum(steps["period"], steps["previous_period"]) + after[rows] > old.final[rows],
        "phase_size": sizes,
        "phase_percent": percents,
        "weight": np.nan_to_num(np.abs(sizes) / _mean_phases(vintages)[rows]),
    }
    return map(
        TurnChange,
        *((columns[name] if name in columns else steps[name]).tolist() for name in TurnChange._fields),
    )


def _mean_phases(vintages: VintageBatch) -> Floats:
    new = vintages.new
    sizes = np.nan_to_num(np.abs(phase_sizes(new.turns, new.trend, new.first)[0]))
    total, count = (np.bincount(new.turns["row"], each, new.ids.size) for each in (sizes, sizes > 0))
    return np.where(total > 0, total, 1) / np.maximum(count, 1)


def _anomalies(vintages: VintageBatch, names: Sequence[str], counts: np.ndarray) -> Iterator[dict[str, Any]]:
    old, new = vintages.old, vintages.new
    for row, period, event, value, expected, score in vintages.anomalies.tolist():
        if counts[row] and (event == b"shock" or old.revision_scores[row] <= 1):
            found = {
                "series": names[row],
                "period": label(period, new.periods_per_year),
                "kind": "rise" if value > expected else "fall",
                "event": event.decode(),
                "value": value,
                "expected": expected,
                "score": round(abs(score), 1),
            }
            later = new.values[row, period - new.first + 1 :][:3]
            yield found | (
                {"setting": _remedy(value, expected, later)} if event == b"shock" else {"state": "started"}
            )
    for row in np.flatnonzero(counts & (old.revision_scores > 1) & (new.revision_scores <= 1)).tolist():
        yield {
            "series": names[row],
            "period": None,
            "kind": None,
            "event": "large_revision",
            "state": "cleared",
        }


def _remedy(value: float, expected: float, later: Floats) -> str:
    """Until later values stay near the new level, a shock is taken for passing."""
    later = later[~np.isnan(later)]
    return "level_shifts" if later.size and abs(later[-1] - value) < abs(later[-1] - expected) else "outliers"
