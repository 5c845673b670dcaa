"""Finds the turns and shocks of a coarsely rounded series that the rounding alone may have made.

A rate that falls slowly, and is published to one decimal, moves in steps. The filter overshoots after each
step, and so shows a trough although the data never rise.
"""

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Records
from trendwatch.engine.jit import jit, jit_step
from trendwatch.engine.revisions.volatility import last_values

# The step is found from the last five years of months, and needs at least this many changes.
_VALUES_READ = 60
_MIN_CHANGES = 8

_MAX_DECIMALS = 4

# Decimal fractions are not exact in binary.
_TOLERANCE_IN_STEPS = 1e-6

# The data must move by more than one step on each side of a turn.
_MIN_MOVE_IN_STEPS = 1.5

# The change between two rounded values has an error with a standard deviation of a step over √6.
# A shock lies 6 of those from its forecast.
_MIN_SHOCK_IN_STEPS = 6 / np.sqrt(6)


def coarse_steps(values: Floats, ends: Ints) -> Floats:
    """Return the step of each series that mostly changes by one step or none, and NaN for the others."""
    steps = np.full(len(values), np.nan)
    recent = last_values(values, np.arange(len(values)), np.clip(ends, 0, values.shape[1] - 1), _VALUES_READ)
    with np.errstate(invalid="ignore", over="ignore"):
        changes = np.abs(np.diff(recent))
        counts = np.isfinite(changes).sum(axis=1)
        rows = np.flatnonzero(counts >= _MIN_CHANGES)
        for decimals in range(_MAX_DECIMALS + 1):
            step = 10.0**-decimals
            is_slow = 2 * (changes[rows] < _MIN_MOVE_IN_STEPS * step).sum(axis=1) >= counts[rows]
            rows = rows[is_slow]
            multiples = recent[rows] / step
            is_rounded = ~(np.abs(multiples - np.round(multiples)) > _TOLERANCE_IN_STEPS).any(axis=1)
            steps[rows[is_rounded]] = step
            rows = rows[~is_rounded]
    return steps


def find_rounding_turns(turns: Records, values: Floats, steps: Floats, h: int) -> Bools:
    """Mark the turns of coarse series around which the data do not move by more than a step on each side."""
    is_rounding = np.zeros(turns.size, bool)
    positions = np.flatnonzero(~np.isnan(steps[turns["row"]]))
    if positions.size:
        is_rounding[positions] = _lack_moves(turns[positions], np.array(values, order="C"), steps, h)
    return is_rounding


def find_rounding_shocks(shocks: Records, values: Floats, steps: Floats) -> Bools:
    """Mark the shocks of coarse series that are too few steps from their forecasts, in the data's units."""
    errors = np.abs(values[shocks["row"], shocks["period"]] - shocks["forecast"])
    return np.asarray(errors <= _MIN_SHOCK_IN_STEPS * steps[shocks["row"]])


@jit
def _lack_moves(turns: Records, values: Floats, steps: Floats, h: int) -> Bools:
    result = np.empty(turns.size, np.bool_)
    for index in range(turns.size):
        turn = turns[index]
        y = values[turn["row"]]
        kind = turn["kind"]
        # The data's own extreme may lie some periods from that of the trend.
        extreme = -1
        for t in range(max(turn["period"] - h, 0), min(turn["period"] + h + 1, y.size)):
            if not np.isnan(y[t]) and (extreme < 0 or kind * (y[t] - y[extreme]) > 0):
                extreme = t
        least = _MIN_MOVE_IN_STEPS * steps[turn["row"]]
        has_moves = extreme >= 0 and _moves_away(y, extreme, -1, kind, least)
        result[index] = not (has_moves and _moves_away(y, extreme, 1, kind, least))
    return result


@jit_step
def _moves_away(y: Floats, extreme: int, direction: int, kind: int, least: float) -> bool:
    """Tell whether the data get far enough from an extreme in one direction of time, before they pass it."""
    t = extreme + direction
    while 0 <= t < y.size:
        distance = kind * (y[extreme] - y[t])
        if distance < 0 or distance > least:
            return bool(distance > least)
        t += direction
    return False
