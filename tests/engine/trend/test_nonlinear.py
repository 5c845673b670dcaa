"""The methods that weigh down extreme values: nldf and robust."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks

both_methods = pytest.mark.parametrize("method", ["nldf", "robust"])

SMOOTH = 100 + 8 * np.sin(np.arange(100) / 10)
NOISY = SMOOTH + np.random.default_rng(0).normal(0, 0.5, 100)


def lowess(y, trend, refits):
    """Refit the interior with NumPy. The ends keep their trend."""
    offsets = np.arange(-6, 7)
    kernel = np.prod([1 - offsets**2 / (6 + i) ** 2 for i in (1, 2, 3)], axis=0)
    trend = trend.copy()
    for _ in range(refits):
        residuals = np.abs(y - trend)
        weights = (1 - np.minimum(residuals / (6 * np.median(residuals)), 1) ** 2) ** 2
        for t in range(6, y.size - 6):
            trend[t] = np.polyfit(offsets, y[t + offsets], 3, w=np.sqrt(kernel * weights[t + offsets]))[-1]
    return trend


def test_robust_is_lowess_with_hendersons_kernel():
    # The ends stand still, so that every end filter gives the same.
    y = np.pad(NOISY[:86], 16, mode="edge")
    y[[40, 65]] += [3, -4]
    linear = tw.estimate(y).trend
    expected = lowess(y, linear, refits=3)
    assert np.abs(expected - linear).max() > 0.5
    assert_allclose(tw.estimate(y, "robust").trend, expected, rtol=1e-10)


def moved_by_outlier(method, position, size):
    y = NOISY.copy()
    y[position] += size
    return np.abs(tw.estimate(y, method).trend - tw.estimate(NOISY, method).trend).max()


@pytest.mark.parametrize("position", [50, 97, 99])
def test_an_outlier_hardly_moves_the_robust_trend(position):
    assert moved_by_outlier("robust", position, 15) < moved_by_outlier("lc-local", position, 15) / 3


def test_nldf_halves_the_effect_of_a_moderate_outlier():
    assert moved_by_outlier("nldf", 50, 4) < moved_by_outlier("lc-local", 50, 4) / 2


@both_methods
def test_declared_shocks_gaps_and_suspensions_are_honoured(method):
    y = NOISY.copy()
    y[10] = 1e6
    y[25:] += 30
    y[70] = np.nan
    trend = tw.estimate(y, method, outliers=10, level_shifts=25, suspensions=[(45, 50)]).trend
    expected = SMOOTH + 30 * (np.arange(100) >= 25)
    expected[45:51] = np.nan
    assert_allclose(trend, expected, atol=1.2)


@both_methods
@pytest.mark.parametrize("y", [np.full(36, 935.0), np.arange(50.0), np.zeros(13)])
def test_series_without_noise_have_no_turn(method, y):
    result = tw.estimate(y, method)
    assert_allclose(result.trend, y, atol=0.6)
    assert result.turning_points.empty


@both_methods
def test_a_series_has_the_same_trend_wherever_it_lies_in_a_panel(method):
    panel = walks(3, 150)
    panel[1, :17] = panel[1, -9:] = np.nan
    assert_allclose(tw.estimate(panel, method).trend[1, 17:-9], tw.estimate(panel[1, 17:-9], method).trend)


@both_methods
def test_a_new_value_leaves_the_distant_past_alone(method):
    y = walks(300)
    assert_allclose(tw.estimate(y[:-1], method).trend[:180], tw.estimate(y, method).trend[:180], rtol=1e-13)


@both_methods
def test_a_confirmed_turn_is_not_called_certain(method):
    turns = tw.estimate(NOISY, method).turning_points
    assert turns.query("state == 'confirmed'")["probability"].max() <= 0.99


@pytest.mark.parametrize("growth", [1.005, 1.03])
def test_robust_follows_smooth_growth_to_its_end(growth):
    y = 100 * growth ** np.arange(120)
    result = tw.estimate(y, "robust")
    assert_allclose(result.trend, y, rtol=(growth - 1) / 2)
    assert result.turning_points.empty


@pytest.mark.parametrize("periods_since", [3, 4, 6])
def test_robust_takes_a_lasting_move_for_no_outlier(periods_since):
    y = NOISY + 20 * (np.arange(100) >= 100 - periods_since)
    assert tw.estimate(y, "robust").trend[-1] == pytest.approx(y[-1], abs=5)


def test_the_interval_allows_for_weighed_down_values_proving_real():
    y = NOISY.copy()
    y[-2:] += 20
    result = tw.estimate(y, "robust")
    assert result.revision_upper[-1] >= tw.estimate(y, "adaptive").trend[-1] - 1e-9
