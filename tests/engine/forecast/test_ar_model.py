"""The forecasting model, seen through the method adaptive."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import trendwatch as tw
from tests.engine.cases import walks
from trendwatch.engine.forecast.extension import MODELS

THETA = tw.weights()[-1]


def plain_forecasts(y, ahead, model):
    """The model of docs/outlook.md, with every past row kept and a linear system solved."""
    per_year, changes = model.periods_per_year, np.diff(y)
    drift, count = changes[:12].mean(), 12.0
    fast = slow = np.abs(changes[:12] - drift).mean()
    moves, errors, excesses, rows = [0.0, 0.0], [0.0], [], []

    def regressors():
        average = lfilter([1 - model.average_memory], [1, -model.average_memory], moves)[-1]
        years = sum(error / 2**k for k, error in enumerate(errors[::-1][per_year - 1 :: per_year]))
        return np.array([moves[-1], moves[-2], average, errors[-1], years])

    def fitted():
        table = np.reshape(rows, (-1, 6))
        x, weights = table[:, :5], model.memory ** np.arange(len(rows))[::-1]
        ridge = np.diag(model.firmness)
        b = np.linalg.solve(x.T * weights @ x + ridge, x.T * weights @ table[:, 5] + ridge @ model.prior)
        b[:3] /= max(1, max(b[0] + b[1], 0) + max(b[2], 0), b[1] - b[0] - 0.1 * b[2], -b[1])
        return b

    beta = fitted()
    moves.append(0.0)
    errors.append(0.0)
    for t, change in enumerate(changes, 1):
        beta, x = fitted() if t % per_year == 0 else beta, regressors()
        whole = change - drift - beta @ x
        error = np.clip(whole, -model.clip * slow, model.clip * slow)
        move, size = beta @ x + error, max(abs(error), abs(whole) / 20)
        rows.append(np.append(x, move) * np.sqrt(5 / (4 * fast**2 + size**2 + x @ x / 100)))
        count = model.drift_memory * count + 1
        drift += move / count
        fast += max(1 - model.fast_memory, 1 / count) * (size - fast)
        slow += max(1 - model.slow_memory, 1 / count) * (size - slow)
        moves.append(move)
        errors.append(error)
        excesses.append(whole - error)
    beta, fading = fitted(), model.fade * lfilter([1], [1, -model.fade_memory], excesses[:-1])[-1]
    for _ in range(ahead):
        moves.append(beta @ regressors())
        errors.append(0.0)
    return y[-1] + np.cumsum(
        np.array(moves[-ahead:]) + drift - fading * model.fade_memory ** np.arange(ahead)
    )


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


def revision(panel, method, since):
    estimates = tw.replay(panel, method)[:, since:-6]
    return np.abs(estimates[..., 0] - estimates[..., 6]).mean()


def test_adaptive_revises_less_where_changes_persist_also_after_a_shock_and_on_short_series():
    changes = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=(60, 200)))
    panel = changes.cumsum(axis=1)
    shocked = panel - 150 * (np.arange(200) == 100) - 90 * (np.arange(200) == 101)
    assert revision(panel, "adaptive", 72) < 0.75 * revision(panel, "lc", 72)
    assert revision(shocked, "adaptive", 114) < 0.9 * revision(shocked, "lc", 114)
    assert revision(panel[:, :30], "adaptive", 12) < revision(panel[:, :30], "lc", 12)


def test_declared_outlier_has_no_effect_and_a_level_shift_only_moves_the_level():
    y = walks(80, seed=1)
    moved = y + 500 * (np.arange(80) == 76) + 40 * (np.arange(80) >= 60)
    plain, other = (tw.estimate(each, "adaptive", outliers=[76], level_shifts=[60]) for each in (y, moved))
    assert_allclose(other.trend[60:], plain.trend[60:] + 40, rtol=1e-10)
    assert_allclose(other.revision_lower, plain.revision_lower + 40, rtol=1e-10)
