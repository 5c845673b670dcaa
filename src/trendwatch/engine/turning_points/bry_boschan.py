"""Decides which turns are major, by rules after Bry and Boschan's, and measures each turn's phase.

A phase runs from a turn to the next of the other kind, and a cycle to the next of the same kind. The rules:

- Major peaks and troughs alternate, and each peak is higher than the troughs beside it.
- A phase between major turns lasts at least 5 months, and a cycle at least 15.
- Of two turns that cannot both be major, the more extreme stays. So a later turn can make an earlier minor.
"""

import math
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Ints, Records
from trendwatch.engine.jit import jit, jit_step
from trendwatch.engine.settings import Settings

# Bry and Boschan's shortest phase and shortest cycle.
_MIN_PHASE_MONTHS = 5
_MIN_CYCLE_MONTHS = 15

# What _count_surviving_majors returns for a turn that cannot be major.
_MINOR = -1


class _MinimumLengths(NamedTuple):
    """The shortest phase and cycle between major turns, in periods."""

    phase: int
    cycle: int


def mark_phases(turns: Records, trend: Floats, settings: Settings) -> None:
    """Fill in ``is_major`` and ``phase_length``. The turns are in order, and their periods are positions."""
    months_per_period = 12 // settings.periods_per_year
    minimum = _MinimumLengths(
        phase=math.ceil(_MIN_PHASE_MONTHS / months_per_period),
        cycle=math.ceil(_MIN_CYCLE_MONTHS / months_per_period),
    )
    majors = np.zeros(trend.shape[1] + 1, np.int64)
    _mark_each_series(turns, trend, minimum, majors)


@jit
def _mark_each_series(turns: Records, trend: Floats, minimum: _MinimumLengths, majors: Ints) -> None:
    start = 0
    while start < turns.size:
        row = turns[start]["row"]
        stop = start + 1
        while stop < turns.size and turns[stop]["row"] == row:
            stop += 1
        series_turns = turns[start:stop]
        _mark_major_turns(series_turns, trend[row], minimum, majors)
        _measure_phases(series_turns)
        start = stop


@jit_step
def _mark_major_turns(turns: Records, trend: Floats, minimum: _MinimumLengths, majors: Ints) -> None:
    """Fill in ``is_major`` for the turns of one series, taking them from first to last.

    ``majors`` is working space. Its first ``count`` items are the indices of the major turns so far.
    """
    count = 0
    for index in range(turns.size):
        turn = turns[index]
        surviving = _count_surviving_majors(turn, turns, trend, majors, count, minimum)
        # An expected turn is judged like the others, but displaces none.
        turn["is_major"] = turn["expected"] and surviving != _MINOR
        if turn["expected"] or surviving == _MINOR:
            continue

        if surviving == count - 2:
            # The last major turn but one is displaced. Its neighbours are then two turns of one kind in a
            # row, of which the more extreme stays.
            last = majors[count - 1]
            if surviving == 0:
                majors[0] = last
                surviving = 1
            elif _is_more_extreme(turns[last], turns[majors[surviving - 1]], trend):
                majors[surviving - 1] = last
        majors[surviving] = index
        count = surviving + 1

    for position in range(count):
        turns[majors[position]]["is_major"] = True


@jit_step
def _count_surviving_majors(
    turn: np.void, turns: Records, trend: Floats, majors: Ints, count: int, minimum: _MinimumLengths
) -> int:
    """Return how many of the major turns so far stay if ``turn`` joins them, or _MINOR if it cannot join."""
    if count == 0:
        return 0

    last = turns[majors[count - 1]]
    if not _is_more_extreme(turn, last, trend):
        return _MINOR
    if turn["kind"] == last["kind"]:
        return count - 1
    if turn["period"] - last["period"] < minimum.phase:
        return _MINOR
    if count == 1:
        return count

    last_of_same_kind = turns[majors[count - 2]]
    if turn["period"] - last_of_same_kind["period"] >= minimum.cycle:
        return count
    if _is_more_extreme(turn, last_of_same_kind, trend):
        return count - 2
    return _MINOR


@jit_step
def _is_more_extreme(turn: np.void, other: np.void, trend: Floats) -> bool:
    """Return whether a peak is higher than another turn, or a trough is lower."""
    difference = trend[turn["period"]] - trend[other["period"]]
    return bool(turn["kind"] * difference > 0.0)


@jit_step
def _measure_phases(turns: Records) -> None:
    """Fill in ``phase_length`` for the turns of one series.

    A phase starts at the previous shown turn of the other kind. That of a major turn starts at the previous
    major one, if there is any. The length is 0 if the phase has no start.
    """
    for index in range(turns.size):
        turn = turns[index]
        length = 0
        for earlier in range(index - 1, -1, -1):
            start = turns[earlier]
            if start["kind"] == turn["kind"] or start["expected"]:
                continue
            if start["is_major"] or length == 0:
                length = turn["period"] - start["period"]
            if start["is_major"] or not turn["is_major"]:
                break
        turn["phase_length"] = length
