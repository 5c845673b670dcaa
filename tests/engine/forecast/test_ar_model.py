"""The forecasting model, seen through the method adaptive."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import trendwatch as tw
from tests.engine.cases import walks
from trendwatch.engine.forecast.ar_parameters import MODELS

THETA = tw.weights()[-1]


def plain_regressors(changes, errors, model):
    forgetting = model.average_forgetting
    average = lfilter([1 - forgetting], [1, -forgetting], changes)[-1]
    same_season = errors[::-1][model.periods_per_year - 1 :: model.periods_per_year]
    seasonal_error = sum(error / 2**years for years, error in enumerate(same_season))
    return np.array([changes[-1], changes[-2], average, errors[-1], seasonal_error])


def plain_coefficients(weighted_rows, model):
    """Solve the ridge regression. Each row has the five regressors and then the change."""
    table = np.reshape(weighted_rows, (-1, 6))
    x = table[:, :5]
    changes = table[:, 5]
    discounts = model.regression_forgetting ** np.arange(len(table))[::-1]
    ridge = np.diag(model.ridge_penalties)
    beta = np.linalg.solve(
        x.T * discounts @ x + ridge, x.T * discounts @ changes + ridge @ model.prior_coefficients
    )
    last, second_last, average = beta[:3]
    steady_gain = max(last + second_last, 0) + max(average, 0)
    beta[:3] /= max(1, steady_gain, second_last - last - 0.1 * average, -second_last)
    return beta


def plain_forecasts(y, horizon, model):
    """Forecast as ar_model.py does, but keep every past row and solve a linear system."""
    differences = np.diff(y)
    drift = differences[:12].mean()
    sample_size = 12.0
    fast_scale = slow_scale = np.abs(differences[:12] - drift).mean()
    changes = [0.0, 0.0, 0.0]
    errors = [0.0, 0.0]
    excesses = []
    rows = []

    beta = plain_coefficients(rows, model)
    for t, difference in enumerate(differences, 1):
        if t % model.periods_per_year == 0:
            beta = plain_coefficients(rows, model)
        x = plain_regressors(changes, errors, model)
        error = difference - drift - beta @ x
        limit = model.huber_threshold * slow_scale
        clipped_error = np.clip(error, -limit, limit)
        change = beta @ x + clipped_error
        error_size = max(abs(clipped_error), abs(error) / 20)
        weight = 5 / (4 * fast_scale**2 + error_size**2 + x @ x / 100)
        rows.append(np.append(x, change) * np.sqrt(weight))

        sample_size = model.drift_forgetting * sample_size + 1
        drift += change / sample_size
        fast_scale += max(1 - model.fast_scale_forgetting, 1 / sample_size) * (error_size - fast_scale)
        slow_scale += max(1 - model.slow_scale_forgetting, 1 / sample_size) * (error_size - slow_scale)
        changes.append(change)
        errors.append(clipped_error)
        excesses.append(error - clipped_error)

    beta = plain_coefficients(rows, model)
    for _ in range(horizon):
        changes.append(beta @ plain_regressors(changes, errors, model))
        errors.append(0.0)
    reversing_excess = lfilter([1], [1, -model.reversal_decay], excesses[:-1])[-1]
    reversals = model.reversal_rate * reversing_excess * model.reversal_decay ** np.arange(horizon)
    return y[-1] + np.cumsum(np.array(changes[-horizon:]) + drift - reversals)


@pytest.mark.parametrize("periods_per_year", [12, 4])
@pytest.mark.parametrize("size", [13, 40, 200])
def test_adaptive_is_the_symmetric_filter_on_the_forecasts_of_a_plain_twin(size, periods_per_year):
    y = walks(size, seed=size)
    y[-4:] += 25
    means = plain_forecasts(y, 6, MODELS[periods_per_year])
    options = {"length": 13, "periods_per_year": periods_per_year}
    trend = tw.estimate(y, "adaptive", **options).trend
    assert_allclose(trend[6:], np.convolve(np.append(y, means), THETA, "valid"), rtol=1e-10)
    assert_array_equal(trend[:-6], tw.estimate(y, "lc", **options).trend[:-6])


def mean_revision(panel, method, since):
    estimates = tw.replay(panel, method)[:, since:-6]
    return np.abs(estimates[..., 0] - estimates[..., 6]).mean()


def test_adaptive_revises_less_where_changes_persist_also_after_a_shock_and_on_short_series():
    changes = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=(60, 200)))
    panel = changes.cumsum(axis=1)
    shocked = panel - 150 * (np.arange(200) == 100) - 90 * (np.arange(200) == 101)
    assert mean_revision(panel, "adaptive", 72) < 0.75 * mean_revision(panel, "lc", 72)
    assert mean_revision(shocked, "adaptive", 114) < 0.9 * mean_revision(shocked, "lc", 114)
    assert mean_revision(panel[:, :30], "adaptive", 12) < mean_revision(panel[:, :30], "lc", 12)


def test_declared_outlier_has_no_effect_and_a_level_shift_only_moves_the_level():
    y = walks(80, seed=1)
    moved = y + 500 * (np.arange(80) == 76) + 40 * (np.arange(80) >= 60)
    plain = tw.estimate(y, "adaptive", outliers=[76], level_shifts=[60])
    other = tw.estimate(moved, "adaptive", outliers=[76], level_shifts=[60])
    assert_allclose(other.trend[60:], plain.trend[60:] + 40, rtol=1e-10)
    assert_allclose(other.revision_lower, plain.revision_lower + 40, rtol=1e-10)
