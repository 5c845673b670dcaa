import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trendwatch as tw
from tests.engine import twin
from tests.office import wave
from trendwatch._turns import KINDS, PEAK, TROUGH, TURN, Event
from trendwatch.engine.options import resolve
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.tracking import follow_turns


def listed(result):
    return [(str(turn.period), turn.kind, turn.state) for turn in result.turning_points.itertuples()]


@given(st.lists(st.sampled_from([0, 1, 2, 3, np.nan]), max_size=40), st.integers(1, 3), st.integers(1, 3))
def test_rule_equals_its_twin_with_ties_and_holes(levels, before, after):
    trend = np.array(levels, float)
    settings = resolve({"turn_before": before, "turn_after": after})
    found = find_turns(trend[None], np.array([0]), settings)
    assert [(turn["period"], KINDS[turn["kind"]]) for turn in found] == twin.turns(trend, before, after)


def test_turn_is_dated_at_its_extreme_and_confirmed_when_its_rule_is_final():
    assert listed(tw.estimate(wave(26))) == [
        ("2015-07", "peak", "confirmed"),
        ("2016-07", "trough", "provisional"),
    ]
    assert listed(tw.estimate(wave(27)))[-1] == ("2016-07", "trough", "confirmed")
    assert listed(tw.estimate(wave(27), turn_after=3))[-1] == ("2016-07", "trough", "provisional")


def test_turn_before_a_suspension_is_final_once_data_follow():
    y, options = wave(30), {"suspensions": [("2016-12", "2017-12")]}
    assert listed(tw.estimate(y, **options))[-1] == ("2016-07", "trough", "confirmed")


@pytest.mark.parametrize("scale", [1e-20, 1.0, 1e15])
def test_staircase_turns_only_where_the_filter_really_ripples(scale):
    stairs = np.repeat([0.0, 935.1, 1870.3], 40) * scale
    periods = tw.estimate(stairs).turning_points["period"]
    assert len(periods) > 0
    assert all(min(abs(period - 40), abs(period - 80)) <= 7 for period in periods)
    assert tw.estimate(stairs, level_shifts=[40, 80]).turning_points["period"].tolist() == [39, 79]


def test_small_turns_survive_beside_a_hyperinflation():
    y = np.concatenate([wave(48), 100 * 10.0 ** np.arange(30)])
    assert {6, 18, 30} <= set(tw.estimate(y, transform="log").turning_points["period"])


@pytest.mark.parametrize("periods", [50, 55, 60, 70, 79, 100])
def test_no_turn_is_expected_of_a_series_that_stands_still(periods):
    states = tw.estimate(np.repeat([0.0, 935.1, 1870.3], 40)[:periods]).turning_points["state"]
    assert set(states) <= {"provisional", "confirmed"}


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
