"""tw.weights, tw.response and tw.criteria."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import trendwatch as tw
from tests.engine.cases import LINEAR, walks

FIXED = [method for method in LINEAR if not method.endswith("-local")]


@pytest.mark.parametrize(
    "options",
    [*({"method": method} for method in FIXED), {"nearest_neighbours": True, "timeliness": 5, "length": 9}],
    ids=str,
)
def test_weights_are_those_that_estimate_applies_at_both_ends(options):
    options = {"method": "lc"} | options
    y = walks(40)
    weights = tw.weights(**options)
    trend = tw.estimate(y, **options).trend
    assert_allclose([w @ y[-len(w) :] for w in weights], trend[::-1][: len(weights)])
    assert_allclose([w[::-1] @ y[: len(w)] for w in weights], trend[: len(weights)])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "lc-local"}, "method lc-local"),
        ({"method": "arima"}, "method arima"),
        ({"ic": "auto"}, "ic auto"),
        ({"length": "cv"}, "length cv"),
        ({"method": "ats", "density": "series"}, "density series"),
    ],
)
def test_weights_that_depend_on_the_data_are_refused(options, cause):
    with pytest.raises(tw.InputError, match=f"{cause}.* takes its weights from the data"):
        tw.weights(**options)


def test_gain_and_phase_equal_scipys():
    response = tw.response("lc", frequencies=[0, 1e-7, 0.2, 0.5])
    for q, w in enumerate(tw.weights("lc")):
        rows = response[response["q"] == q]
        omega, causal = signal.freqz(w[::-1], worN=rows["frequency"].clip(1e-7).to_numpy())
        assert_allclose(rows["gain"], abs(causal), atol=1e-12)
        assert_allclose(rows["phase_shift"], -np.angle(causal * np.exp(1j * omega * q)) / omega, atol=1e-6)
    assert not tw.response("lc").query("q == 6")["phase_shift"].round(12).any()


def test_last_four_criteria_add_up_to_the_squared_revision():
    table = tw.criteria("ql", density="uniform", passband=1.0)
    weights = tw.weights("ql")
    distances = [np.sum((np.pad(w, (0, 13 - len(w))) - weights[-1]) ** 2) for w in weights]
    assert_allclose(
        table[["A_w", "S_w", "T_w", "R_w"]].sum(axis=1), 2 * np.pi * np.array(distances), atol=1e-12
    )
