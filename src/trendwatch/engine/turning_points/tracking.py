"""Matches the turns of one vintage with those of the previous one."""

import numpy as np

from trendwatch._arrays import Ints, Records, concatenate_records
from trendwatch._turns import MAX_REDATING, TURN, TURN_CHANGE, Event, turn_keys

# Nearer moves pair first, and earlier before later.
MOVES = tuple(sorted(range(-MAX_REDATING, MAX_REDATING + 1), key=abs))


def follow_turns(old: Records, found: Records, counts: Ints) -> tuple[Records, Records, Ints]:
    """Pair the turns found with those of the previous vintage. Both are in order.

    ``counts`` says how many turns each row has ever had. Returns the turns, numbered; a step for each of them
    and then for each that is gone; and where the former stood in ``old``, or −1.
    """
    previous, gone = np.full(found.size, -1), np.ones(old.size, bool)
    old_keys, new_keys = turn_keys(old), turn_keys(found)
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

    turns, is_new = concatenate_records(found), previous < 0
    was = concatenate_records(old, np.zeros(1, TURN)).take(previous)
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
    both, before = concatenate_records(turns, ended), concatenate_records(was, ended)
    steps = np.zeros(both.size, TURN_CHANGE)
    steps.getfield(f"V{TURN.itemsize}")[:] = both.view(f"V{TURN.itemsize}")  # a step starts with its turn
    steps["events"] = np.append(events, Event.WITHDRAWN * ~ended["expected"])
    steps["is_gone"][turns.size :] = True
    steps["was_major"], steps["previous_probability"] = before["is_major"], before["probability"]
    steps["previous_period"] = np.where(before["number"] > 0, before["period"], both["period"])
    return turns, steps, previous
