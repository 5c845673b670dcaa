"""The probabilities of turns, and expected turns."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import trendwatch as tw
from tests.engine import twin
from tests.engine.cases import walks
from trendwatch.engine.forecast.extension import forecasts_at
from trendwatch.engine.options import resolve_settings
from trendwatch.engine.settings import FIRST_MODEL, PRESENT_MODEL
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.turning_points.assessment import assess
from trendwatch.engine.turning_points.probability import draw_errors

THETA = tw.weights()[-1]


def simulate_values(y, horizon):
    """Return the next values of a series in each future, as an array [future, period]."""
    flags = np.zeros((1, y.size), np.uint8)
    origins = np.array([[0, 0, y.size - 1]])
    forecasts = forecasts_at(y[None], flags, resolve_settings({"length": 13}), origins, horizon)
    response = forecasts.impulse_responses[0]
    errors = draw_errors(response.size)[:horizon]
    return forecasts.means[0] + lfilter(response, [1], errors, axis=0).T


@pytest.mark.slow
def test_probability_is_the_share_of_futures_whose_final_trend_has_the_turn():
    seen = set()
    for y in walks(25, 60, seed=4):
        recent = tw.estimate(y).turning_points.query("state != 'confirmed'")
        final_trends = [
            np.convolve(np.append(y[40:], values), THETA, "valid") for values in simulate_values(y, 10)
        ]
        final_turns = [set(twin.turns(trend)) for trend in final_trends]
        for turn in recent.itertuples():
            near = {(turn.period - 46 + k, turn.kind) for k in range(-2, 3)}
            share = np.mean([bool(near & turns) for turns in final_turns])
            assert turn.probability == pytest.approx(np.clip(share, 0.01, 0.99), abs=0.0075)
            seen.add(turn.state)
    assert seen == {"expected", "provisional"}


@pytest.mark.slow
def test_probabilities_are_the_same_in_another_process():
    code = "import trendwatch as tw, numpy as np; y = np.sin(np.arange(2e3) ** 2).reshape(20, -1).cumsum(1)"
    shown = "tw.estimate(y).turning_points.query('probability < 1').to_csv()"
    other = subprocess.run([sys.executable, "-c", f"{code}; print({shown})"], capture_output=True, text=True)
    names = {}
    exec(code, names)
    assert other.stdout == eval(shown, names) + "\n"
    assert other.stdout.count("provisional") > 5


def test_expected_turn_is_likely_listed_once_and_never_beside_a_shown_one():
    turns = tw.estimate(walks(400, 70, seed=6)).turning_points
    expected = turns.query("state == 'expected'")
    assert len(expected) > 50
    assert expected["probability"].min() >= 0.5
    pairs = (
        expected.reset_index().merge(turns.reset_index(), on=["series", "kind"]).query("index_x != index_y")
    )
    assert (pairs["period_x"] - pairs["period_y"]).abs().min() > 2


@pytest.mark.parametrize("periods", [50, 55, 60, 70, 79, 100])
def test_no_turn_is_expected_of_a_series_that_stands_still(periods):
    states = tw.estimate(np.repeat([0.0, 935.1, 1870.3], 40)[:periods]).turning_points["state"]
    assert set(states) <= {"provisional", "confirmed"}


def count_expected(y, model, **options):
    settings = replace(resolve_settings(options), model=model)
    panel = Panel.of(y, settings, Timeline(y.shape[1], 12, None))
    smoothed = panel.smooth()
    turns, _ = assess(panel, smoothed)
    return np.bincount(turns["row"][turns["expected"]], minlength=len(y)), smoothed.lengths


@pytest.mark.slow
def test_length_from_a_rule_expects_the_same_turns_as_that_length_given_outright():
    y = walks(400, 70, seed=6)
    by_rule, lengths = count_expected(y, PRESENT_MODEL, length="auto")
    outright, _ = count_expected(y, PRESENT_MODEL, length=13)
    by_first_model, _ = count_expected(y, FIRST_MODEL, length="auto")
    is_13 = lengths == 13
    assert by_rule[is_13].tolist() == outright[is_13].tolist()
    assert by_first_model[is_13].sum() < outright[is_13].sum()
