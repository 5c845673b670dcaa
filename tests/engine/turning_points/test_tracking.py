"""What happens to a turn from one vintage to the next."""

import numpy as np
import pytest

from trendwatch._turns import PEAK, TROUGH, TURN, Event
from trendwatch.engine.turning_points.tracking import follow_turns


def turns(*items):
    """Each is confirmed, provisional (False) or expected (None)."""
    rows = [
        (0, number, at, 0, 0.5, kind, bool(sure), sure is None, False) for number, at, kind, sure in items
    ]
    return np.array(rows, TURN)


@pytest.mark.parametrize(
    ("old", "found", "expected"),
    [
        ([], [(50, PEAK, False)], [(8, 50, "FLAGGED")]),
        ([], [(50, PEAK, True)], [(8, 50, "FLAGGED"), (8, 50, "CONFIRMED")]),
        ([(1, 50, PEAK, False)], [(50, PEAK, False)], []),
        ([(1, 50, PEAK, False)], [(52, PEAK, True)], [(1, 52, "REDATED"), (1, 52, "CONFIRMED")]),
        ([(1, 50, PEAK, True)], [(48, PEAK, True)], [(1, 48, "REDATED")]),
        ([(1, 50, PEAK, True)], [(53, PEAK, False)], [(1, 50, "WITHDRAWN"), (8, 53, "FLAGGED")]),
        ([(1, 50, PEAK, False)], [(50, TROUGH, False)], [(1, 50, "WITHDRAWN"), (8, 50, "FLAGGED")]),
        ([(1, 50, PEAK, True)], [(50, PEAK, False)], [(1, 50, "REOPENED")]),
        (
            [(1, 50, PEAK, True), (2, 53, PEAK, True)],
            [(52, PEAK, True)],
            [(1, 50, "WITHDRAWN"), (2, 52, "REDATED")],
        ),
        ([], [(50, PEAK, None)], []),
        ([(1, 50, PEAK, None)], [], []),
        ([(1, 50, PEAK, None)], [(51, PEAK, False)], [(1, 51, "FLAGGED")]),
        ([(1, 50, PEAK, False)], [(51, PEAK, None)], [(1, 50, "WITHDRAWN")]),
    ],
)
def test_life_cycle(old, found, expected):
    _, steps, _ = follow_turns(turns(*old), turns(*[(0, *turn) for turn in found]), np.array([7]))
    steps = np.sort(steps, order="number")
    assert [
        (s["number"], s["period"], event.name) for s in steps for event in Event(int(s["events"]))
    ] == expected


def test_expected_turn_that_moves_stays_the_same_turn():
    found, _, previous = follow_turns(turns((3, 50, PEAK, None)), turns((0, 52, PEAK, None)), np.array([7]))
    assert (found["number"].tolist(), previous.tolist()) == ([3], [0])
