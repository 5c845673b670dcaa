"""The method that extends a series by ARIMA forecasts."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.engine.cases import walks


def test_arima_applies_theta_to_the_forecasts_of_the_last_twelve_years():
    t = np.arange(70.0)
    y = 1e6 * (50 + 0.8 * t + 0.1 * np.random.default_rng(0).normal(size=70))
    result = tw.estimate(y, "arima", periods_per_year=4, length=7)
    assert_allclose(result.implicit_forecasts, 1e6 * (50 + 0.8 * np.arange(70, 73)), rtol=5e-3)
    extended = np.append(y, result.implicit_forecasts)
    assert_allclose(result.trend[3:], np.convolve(extended, tw.weights("lc", 7)[-1], "valid"), rtol=1e-12)
    y[:22] = 0
    assert_array_equal(tw.estimate(y, "arima", periods_per_year=4, length=7).trend[-3:], result.trend[-3:])


def test_arima_without_its_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pmdarima", None)
    with pytest.raises(tw.InputError, match=r"needs pmdarima.*\[arima\]"):
        tw.estimate(walks(40), "arima")
