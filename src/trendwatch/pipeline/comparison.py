"""Compares stored values and turns with recomputed ones, allowing for rounding."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Records, differs
from trendwatch._turns import KINDS, TURN

# Another processor or library version may round differently. This is relative to a series' largest value.
_TOLERANCE = 1e-9

# Such rounding may move one simulated path, and so a probability's last digit, which is 0.01.
_PROBABILITY_TOLERANCE = 0.011

_EXACT_TURN_FIELDS = [name for name in TURN.names or () if name != "probability"]


class Mismatch(NamedTuple):
    """One thing that differs in one series of a batch."""

    row: int
    what: str
    period: int | None
    stored: object
    recomputed: object


class _TurnKey(NamedTuple):
    row: int
    period: int
    kind: int


def compare_values(what: str, first_period: int, stored: Floats, recomputed: Floats) -> Iterator[Mismatch]:
    """Yield the first period at which each series differs between two panels."""
    largest = np.fmax.reduce(np.abs(recomputed), axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        is_close = np.abs(stored - recomputed) <= _TOLERANCE * largest
    is_wrong = differs(stored, recomputed) & ~is_close
    for row in np.flatnonzero(is_wrong.any(axis=1)).tolist():
        column = int(is_wrong[row].argmax())
        yield Mismatch(row, what, first_period + column, stored[row, column], recomputed[row, column])


def compare_turns(what: str, stored: Records, recomputed: Records) -> Iterator[Mismatch]:
    """Yield the first turn of each series that differs, or that only one side has."""
    if np.array_equal(stored, recomputed):
        return
    stored_by_key = _by_key(stored)
    recomputed_by_key = _by_key(recomputed)
    reported_rows = set()
    for key in sorted(stored_by_key.keys() | recomputed_by_key.keys()):
        stored_turn = stored_by_key.get(key)
        recomputed_turn = recomputed_by_key.get(key)
        if key.row not in reported_rows and not _are_same(stored_turn, recomputed_turn):
            reported_rows.add(key.row)
            yield Mismatch(key.row, what, key.period, _describe(stored_turn), _describe(recomputed_turn))


def _by_key(turns: Records) -> dict[_TurnKey, Any]:
    return {_TurnKey(int(turn["row"]), int(turn["period"]), int(turn["kind"])): turn for turn in turns}


def _are_same(stored: Any, recomputed: Any) -> bool:
    if stored is None or recomputed is None:
        return False
    if any(stored[name] != recomputed[name] for name in _EXACT_TURN_FIELDS):
        return False
    return bool(abs(stored["probability"] - recomputed["probability"]) < _PROBABILITY_TOLERANCE)


def _describe(turn: Any) -> str:
    if turn is None:
        return "none"
    size = "major" if turn["is_major"] else "minor"
    return f"{size} {KINDS[turn['kind']]}, probability {turn['probability']:g}"
