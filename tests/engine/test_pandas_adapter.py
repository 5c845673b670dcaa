import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_index_equal, assert_series_equal

import trendwatch as tw
from tests.office import wave

Y = wave(48) + np.random.default_rng(1).normal(size=48)
TREND = tw.estimate(Y.to_numpy()).trend

INDEXES = {
    "periods": Y.index,
    "month starts": pd.date_range("2015-01-01", periods=48, freq="MS"),
    "month ends": pd.date_range("2015-01-31", periods=48, freq="ME", tz="Europe/Paris"),
    "text": Y.index.astype(str),
}


@pytest.mark.parametrize("index", [*INDEXES.values(), pd.RangeIndex(48)], ids=[*INDEXES, "positions"])
def test_series_comes_back_as_it_went_in(index):
    result = tw.estimate(Y.set_axis(index))
    assert_series_equal(result.trend, pd.Series(TREND, index, name="a"))
    assert_index_equal(result.upper.index, index)
    assert result.turning_points["period"].iloc[0] in index[5:8]


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_absent_month_gets_a_trend_and_rows_are_sorted(index):
    y = Y.set_axis(index)
    with_hole = y.mask(np.arange(48) == 21)
    trend = tw.estimate(y.drop(index[21])[::-1]).trend
    assert_series_equal(trend, tw.estimate(with_hole).trend, check_freq=False)
    assert trend.notna().all()


def test_panels_keep_their_shape():
    frame = pd.DataFrame({"a": Y, "b": 2 * Y})
    result = tw.estimate(frame)
    assert_allclose(result.trend["b"], 2 * TREND)
    assert set(result.turning_points["series"]) == {"a", "b"}
    cube = np.broadcast_to(Y.to_numpy(), (2, 3, 48))
    assert_array_equal(tw.estimate(cube).trend[1, 2], TREND)
    assert set(tw.estimate(cube).turning_points["series"]) == set(range(6))
    assert [tw.replay(y).shape for y in (Y, frame, cube)] == [(48, 7), (2, 48, 7), (2, 3, 48, 7)]
    assert tw.estimate(np.empty((0, 48))).turning_points.empty


@pytest.mark.parametrize("dtype", ["Float64", "Int64", "float32", object])
def test_any_numeric_type_with_its_own_missing_value(dtype):
    y = Y.round().mask(np.arange(48) == 9)
    assert_series_equal(tw.estimate(y.astype("Float64").astype(dtype)).trend, tw.estimate(y).trend)


def test_masked_values_are_missing():
    masked = np.ma.masked_array(Y.to_numpy(), np.arange(48) == 9)
    assert_array_equal(tw.estimate(masked).trend, tw.estimate(masked.filled(np.nan)).trend)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000Q1", periods=48, freq="Q"),
        pd.date_range("2000-01-01", periods=48, freq="QS"),
        pd.date_range("2000-02-01", periods=48, freq="3MS"),
        pd.date_range("2000-03-31", periods=48, freq="QE"),
    ],
)
def test_quarters_get_quarterly_defaults(index):
    expected = tw.estimate(Y.to_numpy(), length=5, ic=0.001, periods_per_year=4, outliers=[5]).trend
    assert_array_equal(tw.estimate(Y.set_axis(index), outliers=["2001-Q2"]).trend, expected)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (pd.concat([Y, Y[5:6]]), "2015-06 more than once"),
        (Y.set_axis(pd.date_range("2015-01-01", periods=48)), "2015-01 more than once"),
        (Y.set_axis(pd.date_range("1950-01-01", periods=48, freq="YS")), "12 months apart"),
        (Y.set_axis(pd.period_range("1950", periods=48, freq="Y")), "monthly or quarterly"),
        (Y.set_axis(pd.period_range("2000Q1", periods=48, freq="Q-MAR")), "Fiscal quarters go in as dates"),
        (Y.set_axis(Y.index.strftime("%Y%m").astype(int)), "but has 201501"),
        (Y.to_timestamp().reset_index(), "dates belong in its index"),
        (["a", "b"], "numbers only"),
        ([[1, 2], [3]], "numbers only"),
        (np.ones(30, complex), "real numbers"),
        (3.0, "series or a panel"),
        ([], "no values"),
    ],
)
def test_bad_data_are_refused(y, message):
    with pytest.raises(tw.InputError, match=message):
        tw.estimate(y)
