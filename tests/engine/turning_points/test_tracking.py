"""What happens to a turn from one vintage to the next."""

import numpy as np
import pytest

from trendwatch._turns import PEAK, TROUGH, TURN, Event
from trendwatch.engine.turning_points.tracking import follow_turns


def turn(period, state, kind=PEAK, number=0):
    record = np.zeros((), TURN)
    record["number"] = number
    record["period"] = period
    record["probability"] = 0.5
    record["kind"] = kind
    record["confirmed"] = state == "confirmed"
    record["expected"] = state == "expected"
    return record


def follow(old, new):
    """Follow the turns of a series that has had 7, so that the next gets the number 8."""
    return follow_turns(np.array(old, TURN), np.array(new, TURN), np.array([7]))


@pytest.mark.parametrize(
    ("old", "new", "events"),
    [
        ([], [turn(50, "provisional")], [(8, 50, "FLAGGED")]),
        ([], [turn(50, "confirmed")], [(8, 50, "FLAGGED"), (8, 50, "CONFIRMED")]),
        ([turn(50, "provisional", number=1)], [turn(50, "provisional")], []),
        (
            [turn(50, "provisional", number=1)],
            [turn(52, "confirmed")],
            [(1, 52, "REDATED"), (1, 52, "CONFIRMED")],
        ),
        ([turn(50, "confirmed", number=1)], [turn(48, "confirmed")], [(1, 48, "REDATED")]),
        (
            [turn(50, "confirmed", number=1)],
            [turn(53, "provisional")],
            [(1, 50, "WITHDRAWN"), (8, 53, "FLAGGED")],
        ),
        (
            [turn(50, "provisional", number=1)],
            [turn(50, "provisional", TROUGH)],
            [(1, 50, "WITHDRAWN"), (8, 50, "FLAGGED")],
        ),
        ([turn(50, "confirmed", number=1)], [turn(50, "provisional")], [(1, 50, "REOPENED")]),
        (
            [turn(50, "confirmed", number=1), turn(53, "confirmed", number=2)],
            [turn(52, "confirmed")],
            [(1, 50, "WITHDRAWN"), (2, 52, "REDATED")],
        ),
        ([], [turn(50, "expected")], []),
        ([turn(50, "expected", number=1)], [], []),
        ([turn(50, "expected", number=1)], [turn(51, "provisional")], [(1, 51, "FLAGGED")]),
        ([turn(50, "provisional", number=1)], [turn(51, "expected")], [(1, 50, "WITHDRAWN")]),
    ],
)
def test_life_cycle(old, new, events):
    changes = np.sort(follow(old, new).changes, order="number")
    listed = [
        (change["number"], change["period"], event.name)
        for change in changes
        for event in Event(int(change["events"]))
    ]
    assert listed == events


def test_expected_turn_that_moves_stays_the_same_turn():
    tracked = follow([turn(50, "expected", number=3)], [turn(52, "expected")])
    assert tracked.turns["number"].tolist() == [3]
    assert tracked.old_indices.tolist() == [0]
