"""Finds the turning points of a trend by Zellner's rule."""

import numpy as np

from trendwatch._arrays import ROUNDING, Floats, Ints, Records
from trendwatch._turns import PEAK, TROUGH, TURN
from trendwatch.engine.jit import jit
from trendwatch.engine.settings import Settings


def find_turns(trend: Floats, final: Ints, settings: Settings) -> Records:
    """The turns of a panel's trends, by row and period. Periods are positions; numbers are left at 0."""
    kinds = np.zeros(trend.shape, np.int8)
    _zellner(trend, settings.turn_before, settings.turn_after, settings.h, ROUNDING, kinds)
    rows, positions = np.divmod(cells := np.flatnonzero(kinds != 0), max(trend.shape[1], 1))
    turns = np.zeros(rows.size, TURN)
    turns["row"], turns["period"], turns["kind"] = rows, positions, kinds.take(cells)
    turns["confirmed"] = positions + settings.turn_after <= final[rows]
    return turns


@jit
def _zellner(trend: Floats, before: int, after: int, h: int, rounding: float, kinds: Records) -> None:
    n = trend.shape[1]
    moves = np.zeros(n)  # the sign of C(t+1) − C(t), or NaN
    for i in range(trend.shape[0]):
        largest = 0.0
        for t in range(n):
            largest = max(largest, abs(trend[i, t])) if not np.isnan(trend[i, t]) else largest
        for t in range(n - 1):
            change = trend[i, t + 1] - trend[i, t]
            if abs(change) <= rounding * largest:
                # Rounding comes from all that the filter read, so a trend near zero is no guide to it.
                nearby = 0.0
                for s in range(max(0, t - h), min(n, t + h + 2)):
                    nearby = abs(trend[i, s]) if abs(trend[i, s]) > nearby else nearby
                change = 0.0 if abs(change) <= rounding * nearby else change
            moves[t] = np.sign(change)
        for t in range(before, n - after):
            holds = abs(moves[t]) == 1.0
            for s in range(t - before, t):
                holds &= moves[s] * moves[t] <= 0.0
            for s in range(t + 1, t + after):
                holds &= moves[s] * moves[t] >= 0.0
            if holds:
                kinds[i, t] = TROUGH if moves[t] > 0.0 else PEAK
