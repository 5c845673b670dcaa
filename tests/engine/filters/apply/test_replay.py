"""A replay must give what tw.estimate gives on the data up to each date."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import COMPILED, POLYNOMIAL, rough_panels, walks

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")]


def assert_replays(panel, options):
    replayed = tw.replay(panel, **options)
    expected = np.full(replayed.shape, np.nan)
    for now in range(panel.shape[1]):
        q = np.arange(min(replayed.shape[2], now + 1))
        expected[:, now - q, q] = tw.estimate(panel[:, : now + 1], **options).trend[:, now - q]
    assert_allclose(replayed, expected, rtol=1e-11, atol=1e-10)
    return replayed


@pytest.mark.parametrize("method", COMPILED)
@settings(max_examples=25)
@given(st.data(), st.sampled_from(["none", "log"]), st.none() | st.integers(0, 59))
def test_replay_equals_estimate_on_the_data_so_far(method, data, transform, zero):
    panel, options = data.draw(rough_panels(st.just(method)))
    if zero is not None:
        panel[0, zero % panel.shape[1]] = 0.0
    assert assert_replays(panel, options | {"transform": transform}).shape[2] == options["length"] // 2 + 1


@pytest.mark.parametrize("options", [{"method": "arima"}, {"method": "ats", "density": "series"}], ids=str)
@settings(max_examples=4)
@given(st.data())
def test_replay_equals_estimate_for_methods_fitted_to_the_series(options, data):
    panel, drawn = data.draw(rough_panels(st.just(options["method"]), (9, 12), (5, 7), series=1))
    assert_replays(panel, drawn | options)


@pytest.mark.parametrize("rule", ["auto", "cv", "cp", "rice"])
@settings(max_examples=8)
@given(rough_panels(st.sampled_from(POLYNOMIAL), (20, 60)))
def test_replay_equals_estimate_where_a_rule_chooses_the_length(rule, case):
    panel, options = case
    assert_replays(panel, options | {"length": rule})


def test_replay_follows_a_length_that_changes():
    t = np.arange(90.0)
    y = np.where(t < 30, t, 30) + np.where(t < 30, 0.05, 6) * np.random.default_rng(1).normal(size=90)
    lengths = [tw.estimate(y[:n], length="auto").diagnostics["length"][0] for n in (20, 45, 90)]
    assert lengths == [9, 13, 23]
    assert assert_replays(y[None], {"length": "auto"}).shape == (1, 90, 12)


def test_replay_of_arima_reads_no_future():
    y = walks(9)
    original = tw.replay(y, "arima", length=7)
    with_jump = tw.replay(np.append(y[:-1], 1e3), "arima", length=7)
    assert_allclose(original[6:8, 0], with_jump[6:8, 0], rtol=0, equal_nan=False)
    assert with_jump[8, 0] > original[8, 0] + 100
