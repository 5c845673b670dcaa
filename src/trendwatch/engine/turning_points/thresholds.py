"""Searches for the ranges of a series' next value in which a turn would be flagged or withdrawn."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats

# Each bisection halves the uncertainty of a threshold, so this many leave less than 1e-7 of a grid step.
_BISECTIONS = 24


class TurnEvent(NamedTuple):
    """Something that a next value would do to one turn."""

    event: str  # flagged or withdrawn
    kind: str  # peak or trough
    period: int  # the turn's position in the series


class Threshold(NamedTuple):
    """A range of next values that cause an event. An end is NaN if the range goes on beyond the grid."""

    event: str
    kind: str
    period: int
    from_value: float
    to_value: float


class _Run(NamedTuple):
    """Consecutive points of the grid that all cause one event."""

    turn_event: TurnEvent
    first: int
    last: int


# A function that returns, for each of some next values, the events that it would cause.
_EventFinder = Callable[[Floats], list[set[TurnEvent]]]


def find_thresholds(grid: Floats, events_at: _EventFinder) -> list[Threshold]:
    """Return each range of next values that cause an event.

    The ranges are found on an ascending grid of values, and their ends are then refined by bisection.
    """
    runs = _find_runs(events_at(grid))
    if not runs:
        return []

    # Each end of a run lies between a point of the grid inside the run and its neighbour outside.
    end_points = np.array([(run.first, run.last) for run in runs])
    neighbours = np.clip(end_points + np.array([-1, 1]), 0, grid.size - 1)
    inside = grid[end_points]
    outside = grid[neighbours]
    is_unbounded = inside == outside

    end_events = [run.turn_event for run in runs for _ in ("first", "last")]
    ends = _bisect(end_events, inside.ravel(), outside.ravel(), events_at).reshape(-1, 2)
    ends[is_unbounded] = np.nan
    return [
        Threshold(*run.turn_event, from_value, to_value)
        for run, (from_value, to_value) in zip(runs, ends.tolist(), strict=True)
    ]


def _find_runs(events_by_point: list[set[TurnEvent]]) -> list[_Run]:
    runs = []
    all_events = set[TurnEvent]().union(*events_by_point)
    for turn_event in sorted(all_events):
        occurs = [turn_event in events for events in events_by_point]
        starts_and_stops = np.flatnonzero(np.diff([False, *occurs, False]))
        for start, stop in starts_and_stops.reshape(-1, 2).tolist():
            runs.append(_Run(turn_event, first=start, last=stop - 1))
    return runs


def _bisect(turn_events: list[TurnEvent], inside: Floats, outside: Floats, events_at: _EventFinder) -> Floats:
    """Return, for each event, the value furthest from ``inside`` towards ``outside`` that still causes it."""
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        pairs = zip(turn_events, events_at(middle), strict=True)
        occurs = [turn_event in events for turn_event, events in pairs]
        inside = np.where(occurs, middle, inside)
        outside = np.where(occurs, outside, middle)
    return inside
