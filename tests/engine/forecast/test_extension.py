"""The symmetric filter on series that are extended by their forecasts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.engine.cases import walks


@pytest.mark.parametrize("y", [np.full(36, 935.0), 5 + 0.3 * np.arange(40), np.zeros(13)])
def test_series_without_noise_keeps_its_line_and_has_no_turn(y):
    result = tw.estimate(y, "adaptive")
    assert_allclose(result.trend[6:], y[6:], atol=1e-9)
    assert_allclose((result.revision_upper - result.revision_lower)[-6:], 0, atol=1e-9)
    assert result.turning_points.empty


def test_results_follow_the_units_and_not_the_neighbours():
    panel = walks(40, 90, seed=3)
    whole = tw.estimate(panel, "adaptive")
    alone = tw.estimate(panel[7] * 1024 - 5, "adaptive")
    assert_allclose(alone.trend, whole.trend[7] * 1024 - 5, rtol=1e-10)
    assert_allclose(alone.revision_upper, whole.revision_upper[7] * 1024 - 5, rtol=1e-10)
    assert_array_equal(
        alone.turning_points["probability"], whole.turning_points.query("series == 7")["probability"]
    )
