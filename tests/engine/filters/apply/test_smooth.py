"""The trend from all the data, through tw.estimate."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.engine import twin
from tests.engine.cases import LINEAR, METHODS, POLYNOMIAL, rough_panels, walks
from trendwatch.engine.options import resolve_settings

pytestmark = pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")


@settings(max_examples=500)
@given(rough_panels(st.sampled_from(LINEAR)))
@example(
    (
        np.array([[2.0, 9, np.nan, np.nan, np.nan, 5, 4]]),
        {"method": "rkhs", "length": 7, "periods_per_year": 12},
    )
)
@pytest.mark.slow
def test_trend_equals_that_of_the_plain_twin(case):
    panel, options = case
    untouched = panel.copy()
    trend = tw.estimate(panel, **options).trend
    shape = {name: options[name] for name in ("method", "length", "periods_per_year")}
    options = {
        "kernel": resolve_settings(shape).kernel,
        "usual_ic": resolve_settings(shape).fixed_ic,
        **options,
    }
    options["given"] = None if options["method"] in POLYNOMIAL else tw.weights(**shape)
    tolerance = 1e-7 if options.get("timeliness") else 1e-8
    assert_allclose(trend, [twin.trend(y, **options) for y in panel], rtol=0, atol=tolerance)
    assert_array_equal(panel, untouched)


def test_result_depends_on_neither_neighbours_nor_padding_nor_threads():
    panel = walks(1500, 200)
    panel[::3, :17] = np.nan
    panel[::5, -9:] = np.nan
    panel[::7, 100] = np.nan
    with ThreadPoolExecutor(4) as pool:
        trends = list(pool.map(lambda _: tw.estimate(panel).trend, range(4)))
    for trend in trends[1:]:
        assert_array_equal(trend, trends[0])
    for row in (0, 1, 3, 5, 7, 499, 500, 1498):
        present = np.flatnonzero(~np.isnan(panel[row]))
        span = slice(present[0], present[-1] + 1)
        assert_array_equal(trends[0][row, span], tw.estimate(panel[row, span]).trend)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "y", [np.full(36, 935.0), np.zeros(36), 0.1 * np.arange(36) - 1.7], ids=["flat", "zero", "line"]
)
def test_series_without_noise_have_a_finite_trend_and_no_turn(method, y):
    result = tw.estimate(y, method)
    assert_allclose(result.trend[6:-6], y[6:-6], atol=1e-10)
    assert np.isfinite([result.trend, result.lower, result.upper]).all()
    assert result.turning_points.empty


def test_local_ends_follow_a_straight_line_where_musgraves_lag():
    line = np.arange(40.0)
    assert_allclose(tw.estimate(line, "lc-local").trend[-6:], line[-6:], atol=1e-9)
    assert tw.estimate(line, "lc").trend[-1] < line[-1] - 0.3


@pytest.mark.parametrize("n", [13, 3000])
def test_every_period_has_a_trend(n):
    assert np.isfinite(tw.estimate(walks(n)).trend).all()


@pytest.mark.parametrize(("periods_per_year", "longest"), [(12, 3), (4, 1)])
def test_gap_longer_than_a_quarter_splits_the_series(periods_per_year, longest):
    y = walks(60)
    y[30 : 30 + longest] = np.nan
    assert np.isfinite(tw.estimate(y, periods_per_year=periods_per_year).trend).all()
    y[30 + longest] = np.nan
    before = tw.estimate(y[:30], periods_per_year=periods_per_year).trend
    after = tw.estimate(y[31 + longest :], periods_per_year=periods_per_year).trend
    expected = np.concatenate([before, np.full(longest + 1, np.nan), after])
    assert_array_equal(tw.estimate(y, periods_per_year=periods_per_year).trend, expected)
