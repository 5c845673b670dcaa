"""Turning points as arrays of records: what the engine makes and the store keeps."""

from enum import IntFlag

import numpy as np

from trendwatch._arrays import Floats, Ints, Records

PEAK, TROUGH = 1, -1
KINDS = {PEAK: "peak", TROUGH: "trough"}

# A turn may move this many periods and stay the same turn.
MAX_REDATING = 2


class Event(IntFlag):
    """What can happen to a turn, in the order in which it happens within one release."""

    FLAGGED = 1
    REDATED = 2
    CONFIRMED = 4
    REOPENED = 8
    WITHDRAWN = 16


# `row` is the series' row in its panel. `number` tells its turns apart, and survives redating.
# A `phase_length` of 0 means that no turn came before.
_FIELDS = [
    ("row", "<i4"),
    ("number", "<i4"),
    ("period", "<i4"),
    ("phase_length", "<i4"),
    ("probability", "<f8"),
    ("kind", "i1"),
    ("confirmed", "?"),
    ("expected", "?"),
    ("is_major", "?"),
]
TURN = np.dtype(_FIELDS)

# A turn after a release, with its events and what it was before. A new one had a probability of 0.
TURN_CHANGE = np.dtype(
    [
        *_FIELDS,
        ("events", "i1"),
        ("is_gone", "?"),
        ("was_major", "?"),
        ("previous_period", "<i4"),
        ("previous_probability", "<f8"),
    ]
)


def turn_keys(turns: Records) -> Ints:
    """Numbers that order turns by row and period, and rise by 2 with each period."""
    return np.asarray((turns["row"].astype(np.int64) * 2**20 + turns["period"]) * 2 + (turns["kind"] == PEAK))


def sort_turns(turns: Records) -> Records:
    return turns.take(np.argsort(turn_keys(turns), kind="stable"))


def kind_names(turns: Records) -> Records:
    return np.where(turns["kind"] == PEAK, KINDS[PEAK], KINDS[TROUGH])


def state_names(turns: Records) -> Records:
    return np.where(turns["expected"], "expected", np.where(turns["confirmed"], "confirmed", "provisional"))


def phase_sizes(turns: Records, trend: Floats, first: int = 0) -> tuple[Floats, Floats]:
    """The trend's change over each turn's phase: in its own units, and in percent where it is positive."""
    ends, lengths = turns["row"] * np.int64(trend.shape[1]) + (turns["period"] - first), turns["phase_length"]
    start, end = np.where(lengths > 0, trend.take(ends - lengths), np.nan), trend.take(ends)
    with np.errstate(all="ignore"):
        return end - start, np.where((start > 0) & (end > 0), 100 * (end / start - 1), np.nan)
