import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_series_equal

import trendwatch as tw
from tests.office import wave

Y = wave(48) + np.random.default_rng(1).normal(size=48)
TREND = tw.estimate(Y.to_numpy()).trend


def test_start_leaves_out_earlier_periods_even_a_zero_under_logs():
    trend = tw.estimate(Y.mask(np.arange(48) == 3, 0.0), start="2016-01", transform="log").trend
    assert trend[:"2015-12"].isna().all()
    assert_series_equal(trend["2016-01":], tw.estimate(Y["2016-01":], transform="log").trend)


@pytest.mark.parametrize(
    "intervention",
    [{"outliers": ["1999-01"]}, {"level_shifts": ["2030-01"]}, {"suspensions": ["2030-01/2030-05"]}],
)
def test_intervention_outside_the_series_is_ignored_with_a_notice(intervention):
    with pytest.warns(tw.TrendwatchWarning, match="is ignored for series a"):
        assert_array_equal(tw.estimate(Y, **intervention).trend, TREND)
