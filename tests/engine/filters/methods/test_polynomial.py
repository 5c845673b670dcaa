"""The options of the local polynomial methods."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks


@pytest.mark.parametrize("method", ["lc", "ql", "cq", "daf"])
def test_nearest_neighbours_borrow_the_ends_of_longer_filters(method):
    for q, w in enumerate(tw.weights(method, 13, nearest_neighbours=True, ic=2)):
        assert len(w) == 13
        assert_allclose(w, tw.weights(method, 2 * (12 - q) + 1, ic=2)[q], atol=1e-12)


@pytest.mark.parametrize(("length", "degree"), [(13, 6), (23, 9), (41, 14)])
def test_any_degree_is_reproduced(length, degree):
    y = np.polynomial.Chebyshev.basis(degree)(np.linspace(-1, 1, 60))
    assert_allclose(tw.estimate(y, "daf", length=length, degree=degree).trend, y, atol=1e-8)


@pytest.mark.parametrize("method", ["lc", "ql"])
def test_local_ends_with_timeliness_are_the_fixed_ones_at_the_local_ratio(method):
    y = walks(80)
    result = tw.estimate(y, f"{method}-local", timeliness=100)
    for q, ic in enumerate(result.local_ic):
        w = tw.weights(method, ic=ic, timeliness=100)[q]
        assert result.trend[-1 - q] == pytest.approx(w @ y[-len(w) :], abs=1e-10)
    assert abs(result.trend[-1] - tw.estimate(y, f"{method}-local").trend[-1]) > 1e-3


@pytest.mark.parametrize("method", ["lc", "ql", "cq"])
def test_auto_ic_is_the_measured_one(method):
    y = walks(80)
    result = tw.estimate(y, method, ic="auto")
    assert_allclose(result.trend, tw.estimate(y, method, ic=result.diagnostics["ic"][0]).trend, rtol=1e-12)
    assert_allclose(result.local_ic, result.diagnostics["ic"][0])
