"""Zellner's turning points, and their life cycle from one vintage to the next."""

import numpy as np

from trendwatch._arrays import ROUNDING, Floats, Ints, Records, joined
from trendwatch._turns import NEAR, PEAK, STEP, TROUGH, TURN, Event, keys_of
from trendwatch.engine.jit import jit
from trendwatch.engine.settings import Settings

# Nearer moves pair first, and earlier before later.
MOVES = tuple(sorted(range(-NEAR, NEAR + 1), key=abs))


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


def follow_turns(old: Records, found: Records, counts: Ints) -> tuple[Records, Records, Ints]:
    """Pair the turns found with those of the previous vintage. Both are in order.

    ``counts`` says how many turns each row has ever had. Returns the turns, numbered; a step for each of them
    and then for each that is gone; and where the former stood in ``old``, or −1.
    """
    previous, gone = np.full(found.size, -1), np.ones(old.size, bool)
    old_keys, new_keys = keys_of(old), keys_of(found)
    # An expected turn may come to be shown. One that is no longer shown is withdrawn, however likely.
    for was_expected, is_expected in ((False, False), (True, False), (True, True)):
        free_old = np.flatnonzero(gone & (old["expected"] == was_expected))
        free_new = np.flatnonzero((previous < 0) & (found["expected"] == is_expected))
        for move in MOVES:
            if free_old.size and free_new.size:
                keys, wanted = new_keys[free_new], old_keys[free_old] + 2 * move
                places = np.minimum(np.searchsorted(keys, wanted), keys.size - 1)
                hits = keys[places] == wanted
                previous[free_new[places[hits]]], gone[free_old[hits]] = free_old[hits], False
                free_old, free_new = free_old[~hits], free_new[previous[free_new] < 0]

    turns, is_new = joined(found), previous < 0
    was = joined(old, np.zeros(1, TURN)).take(previous)
    rows, numbers = turns["row"][is_new], was["number"].copy()
    numbers[is_new] = counts[rows] + 1 + np.arange(rows.size) - np.searchsorted(rows, rows)
    turns["number"] = numbers

    stood, moved = ~is_new & ~was["expected"], turns["period"] != was["period"]
    events = (
        np.int8(Event.FLAGGED) * (~stood & ~turns["expected"])
        + np.int8(Event.REDATED) * (stood & moved)
        + np.int8(Event.CONFIRMED) * (turns["confirmed"] & ~was["confirmed"])
        + np.int8(Event.REOPENED) * (was["confirmed"] & ~turns["confirmed"] & ~moved)
    )
    ended = old[gone]
    both, before = joined(turns, ended), joined(was, ended)
    steps = np.zeros(both.size, STEP)
    steps.getfield(f"V{TURN.itemsize}")[:] = both.view(f"V{TURN.itemsize}")  # a step starts with its turn
    steps["events"] = np.append(events, Event.WITHDRAWN * ~ended["expected"])
    steps["is_gone"][turns.size :] = True
    steps["was_major"], steps["previous_probability"] = before["is_major"], before["probability"]
    steps["previous_period"] = np.where(before["number"] > 0, before["period"], both["period"])
    return turns, steps, previous
