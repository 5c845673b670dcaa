"""The filters that are designed around outliers and level shifts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.engine import twin
from tests.engine.cases import METHODS, walks

pytestmark = pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")


@pytest.mark.parametrize("method", METHODS)
def test_interventions_pass_through_exactly(method):
    y = walks(50)
    t = np.arange(50)
    options = {"outliers": [47], "level_shifts": [20, 45]}
    step = 30.0 * (t >= 20) - 8.0 * (t >= 45)
    disturbed = tw.estimate(y + step + 99.0 * (t == 47), method, **options).trend
    # An ARIMA model is fitted by a search, which rounding in the data can move.
    assert_allclose(
        disturbed, tw.estimate(y, method, **options).trend + step, atol=1e-3 if method == "arima" else 1e-9
    )


def test_level_shift_under_an_outlier_on_the_last_period_is_ignored():
    y = walks(40)
    with pytest.warns(tw.TrendwatchWarning, match="level shift at 39 is ignored"):
        both = tw.estimate(y, outliers=[39], level_shifts=[39]).trend
    assert_array_equal(both, tw.estimate(y, outliers=[39]).trend)


@pytest.mark.parametrize("count", range(1, 14))
def test_long_run_of_outliers_does_not_make_the_trend_swing(count):
    panel = 100 + np.random.default_rng(count).normal(size=(200, 60))
    options = {"method": "lc-local", "length": 13, "ic": 3.5, "outliers": range(20, 20 + count)}
    trend = tw.estimate(panel, **options).trend
    assert np.nanmax(trend.std(axis=0)) < 4.5
    assert_allclose(trend[0], twin.trend(panel[0], **options), atol=1e-8)
