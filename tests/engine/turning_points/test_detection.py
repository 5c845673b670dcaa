"""Zellner's rule, and when a turn is confirmed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trendwatch as tw
from tests.engine import twin
from tests.office import wave
from trendwatch._turns import KINDS
from trendwatch.engine.options import resolve_settings
from trendwatch.engine.turning_points.detection import find_turns


def listed(result):
    return [(str(turn.period), turn.kind, turn.state) for turn in result.turning_points.itertuples()]


@given(st.lists(st.sampled_from([0, 1, 2, 3, np.nan]), max_size=40), st.integers(1, 3), st.integers(1, 3))
def test_rule_equals_its_twin_with_ties_and_holes(levels, before, after):
    trend = np.array(levels, float)
    settings = resolve_settings({"turn_before": before, "turn_after": after})
    turns = find_turns(trend[None], np.array([0]), settings)
    assert [(turn["period"], KINDS[turn["kind"]]) for turn in turns] == twin.turns(trend, before, after)


def test_turn_is_dated_at_its_extreme_and_confirmed_when_its_rule_is_final():
    assert listed(tw.estimate(wave(26))) == [
        ("2015-07", "peak", "confirmed"),
        ("2016-07", "trough", "provisional"),
    ]
    assert listed(tw.estimate(wave(27)))[-1] == ("2016-07", "trough", "confirmed")
    assert listed(tw.estimate(wave(27), turn_after=3))[-1] == ("2016-07", "trough", "provisional")


def test_turn_before_a_suspension_is_final_once_data_follow():
    y = wave(30)
    options = {"suspensions": [("2016-12", "2017-12")]}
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
