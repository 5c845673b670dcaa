"""The phase that each turn ends, and which turns are major by rules after Bry and Boschan's."""

import numpy as np

from trendwatch._arrays import Floats, Records
from trendwatch.engine.jit import jit
from trendwatch.engine.settings import Settings

_PHASE_MONTHS, _CYCLE_MONTHS = 5, 15


def mark_phases(turns: Records, trend: Floats, settings: Settings) -> None:
    """Fill in phase_length and is_major. The turns are in order, and their periods are positions."""
    months = 12 // settings.periods_per_year
    _mark(turns, trend, -(-_PHASE_MONTHS // months), _CYCLE_MONTHS // months)


@jit
def _beats(turns: Records, trend: Floats, one: int, other: int) -> bool:
    """Whether a peak is higher than another turn, or a trough lower."""
    a, b = turns[one], turns[other]
    return bool(a["kind"] * (trend[a["row"], a["period"]] - trend[b["row"], b["period"]]) > 0.0)


@jit
def _admit(
    turns: Records, trend: Floats, at: int, majors: Records, count: int, phase: int, cycle: int
) -> int:
    """How many of the major turns so far stay if this one joins them, or −1 if it is minor."""
    if not count:
        return 0
    last = majors[count - 1]
    if not _beats(turns, trend, at, last):
        return -1
    if turns[last]["kind"] == turns[at]["kind"]:
        return count - 1
    if turns[at]["period"] - turns[last]["period"] < phase:
        return -1
    if count < 2 or turns[at]["period"] - turns[majors[count - 2]]["period"] >= cycle:
        return count
    return count - 2 if _beats(turns, trend, at, majors[count - 2]) else -1


@jit
def _mark(turns: Records, trend: Floats, phase: int, cycle: int) -> None:
    majors, first = np.zeros(trend.shape[1] + 1, np.int64), 0
    while first < turns.size:
        stop, count = first, 0
        while stop < turns.size and turns[stop]["row"] == turns[first]["row"]:
            kept = _admit(turns, trend, stop, majors, count, phase, cycle)
            # An expected turn is judged like the others, and displaces none.
            turns[stop]["is_major"] = turns[stop]["expected"] and kept >= 0
            if kept >= 0 and not turns[stop]["expected"]:
                # A cycle that goes leaves two turns of the other kind in a row, and the more extreme stays.
                if kept == count - 2 and (
                    not kept or _beats(turns, trend, majors[count - 1], majors[kept - 1])
                ):
                    kept = max(kept, 1)
                    majors[kept - 1] = majors[count - 1]
                majors[kept], count = stop, kept + 1
            stop += 1
        for number in range(count):
            turns[majors[number]]["is_major"] = True
        for at in range(first, stop):
            turn = turns[at]
            turn["phase_length"] = 0
            for earlier in range(at - 1, first - 1, -1):
                start = turns[earlier]
                if start["kind"] != turn["kind"] and not start["expected"]:
                    if start["is_major"] or not turn["phase_length"]:
                        turn["phase_length"] = turn["period"] - start["period"]
                    if start["is_major"] or not turn["is_major"]:
                        break
        first = stop
