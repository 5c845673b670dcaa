import doctest

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.office import wave
from trendwatch.engine.trend.panel import Panel

Y = wave(48) + np.random.default_rng(1).normal(size=48)
TREND = tw.estimate(Y.to_numpy()).trend


def test_logs_come_back_in_units():
    result = tw.estimate(Y, transform="log")
    of_logs = tw.estimate(np.log(Y))
    assert_allclose([result.trend, result.lower], np.exp([of_logs.trend, of_logs.lower]), rtol=1e-14)


def test_zero_under_logs_names_the_period_unless_it_is_declared():
    y = Y.mask(Y.index == "2016-04", 0.0)
    with pytest.raises(tw.InputError, match="a: the value 0 at 2016-04 has no logarithm"):
        tw.estimate(y, transform="log")
    assert tw.estimate(y, transform="log", outliers=["2016-04"]).trend.notna().all()


def test_bad_series_of_a_panel_get_reasons_and_the_others_go_on():
    frame = pd.DataFrame(
        {"good": Y, "short": Y[:8], "empty": np.nan, "infinite": Y.mask(Y.index == "2015-02", np.inf)}
    )
    with pytest.warns(tw.TrendwatchWarning, match="no trend for series short .* and 2 more"):
        result = tw.estimate(frame)
    assert result.problems == {
        "short": "too short: 8 periods in a row, and the filter needs 13",
        "empty": "no values",
        "infinite": "the value inf at 2015-02 is too large to smooth",
    }
    assert_array_equal(result.trend["good"], TREND)
    assert result.trend.drop(columns="good").isna().all(axis=None)


def test_bands_are_not_computed_from_data_changed_since():
    y = Y.to_numpy().copy()
    result = tw.estimate(y)
    y[10] += 1
    with pytest.raises(tw.InputError, match="changed in place"):
        _ = result.lower


@pytest.mark.parametrize(
    ("y", "options", "facts"),
    [
        (Y, {}, "method=lc-local length=13 series=1 periods=48 span=2015-01/2018-12"),
        (
            Y.set_axis(pd.period_range("2000Q1", periods=48, freq="Q")),
            {"method": "lc"},
            "method=lc length=5 series=1 periods=48 span=2000-Q1/2011-Q4",
        ),
        (np.tile(Y, (2, 3, 1)), {"length": "auto"}, "method=lc-local length=auto series=6 periods=48"),
        (np.empty((0, 48)), {}, "method=lc-local length=13 series=0 periods=48"),
    ],
)
def test_repr_sums_up_the_estimate(y, options, facts):
    assert repr(tw.estimate(y, **options)) == f"<Estimate {facts} problems=0>"


def test_repr_counts_problems_and_smooths_nothing(monkeypatch):
    with pytest.warns(tw.TrendwatchWarning):
        result = tw.estimate(pd.DataFrame({"good": Y, "short": Y[:8]}))
    monkeypatch.delattr(Panel, "for_each_length")
    assert repr(result).endswith("series=2 periods=48 span=2015-01/2018-12 problems=1>")


def test_package_docstring_lists_every_name_and_its_example_runs():
    assert [name for name in tw.__all__ if name not in tw.__doc__] == []
    example = doctest.DocTestParser().get_doctest(tw.__doc__, {}, "trendwatch", None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
