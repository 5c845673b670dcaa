from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.engine.cases import LINEAR, walks

NOISE = np.random.default_rng(3).normal(size=200)
CYCLE = 10 * np.sin(np.arange(200) / 8)


class Decomposition(NamedTuple):
    irregular: np.ndarray
    trend: np.ndarray
    theta: np.ndarray


def decompose(y, length, margin=None):
    """Return the irregular and the trend where the symmetric filter fits, or within a wider margin."""
    theta = tw.weights(length=length)[-1]
    h = length // 2
    trend = np.convolve(y, theta, "valid")
    irregular = y[h:-h] - trend
    cut = (margin or h) - h
    inner = slice(cut, trend.size - cut)
    return Decomposition(irregular[inner], trend[inner], theta)


def ic(y, length, lag=1):
    irregular, trend, _ = decompose(y, length)
    return np.abs(irregular[lag:] - irregular[:-lag]).mean() / np.abs(trend[lag:] - trend[:-lag]).mean()


def with_ic(ratio, length):
    sizes = np.geomspace(0.01, 100, 600)
    return CYCLE + sizes[np.argmin([abs(ic(CYCLE + size * NOISE, length) - ratio) for size in sizes])] * NOISE


@pytest.mark.parametrize(
    ("periods_per_year", "ratios", "lengths"),
    [(12, [0.97, 1.03, 3.45, 3.55], [9, 13, 13, 23]), (4, [1.14, 1.19], [5, 7])],
)
def test_x11_rule_gives_each_series_its_length_and_ratio(periods_per_year, ratios, lengths):
    panel = np.array([with_ic(ratio, 13 if periods_per_year == 12 else 5) for ratio in ratios])
    result = tw.estimate(panel, length="auto", periods_per_year=periods_per_year)
    assert result.diagnostics["length"].tolist() == lengths
    for row, length in enumerate(lengths):
        alone = tw.estimate(panel[row], length=length, periods_per_year=periods_per_year)
        assert_array_equal([result.trend[row], result.upper[row]], [alone.trend, alone.upper])
        assert_array_equal(result.implicit_forecasts[row, : length // 2], alone.implicit_forecasts)


def test_rule_takes_no_length_that_the_series_cannot_hold():
    lengths = [tw.estimate(NOISE[:n], length="auto").diagnostics["length"][0] for n in (13, 22, 23)]
    assert lengths == [13, 13, 23]
    assert tw.estimate(NOISE[:30], length="cv").diagnostics["length"][0] == 13
    assert tw.estimate(np.full(60, 935.0), length="rice").diagnostics["length"][0] == 13


@pytest.mark.parametrize("rule", ["cv", "cp", "rice"])
def test_scores_choose_the_best_candidate(rule):
    def score(y, length):
        irregular, _, theta = decompose(y, length, 15)
        rss = irregular @ irregular
        centre = theta[length // 2]
        if rule == "cp":
            shortest, _, w = decompose(y, 7, 15)
            sigma2 = np.mean(shortest**2) / (1 - 2 * w[3] + w @ w)
            return rss / sigma2 - irregular.size * (1 - 2 * centre)
        return rss / (1 - centre) ** 2 if rule == "cv" else rss / (1 - 2 * centre)

    lengths = range(7, 32, 4)
    panel = CYCLE + np.geomspace(0.003, 3, 12)[:, None] * NOISE
    chosen = tw.estimate(panel, length=rule, lengths=lengths).diagnostics["length"].tolist()
    assert chosen == [min(lengths, key=lambda length: score(y, length)) for y in panel]
    assert len(set(chosen)) > 3


def test_rices_t_never_picks_a_filter_for_which_it_is_negative():
    assert tw.estimate(CYCLE + NOISE, length="rice", periods_per_year=4).diagnostics["length"][0] > 5


def test_months_for_cyclical_dominance():
    panel = np.array([*(CYCLE + size * NOISE for size in (0.1, 2, 5)), (-1.0) ** np.arange(200)])
    expected = [
        next((k for k in range(1, 13) if all(ic(y, 13, lag) <= 1 for lag in range(k, 13))), None)
        for y in panel[:3]
    ]
    assert tw.estimate(panel).diagnostics["mcd"][:3].tolist() == expected
    assert 1 == expected[0] < expected[1] < expected[2]
    assert tw.estimate(np.sin(np.arange(200) * 2.0) + 1e-9 * CYCLE).diagnostics["mcd"].isna().all()


@pytest.mark.parametrize("method", LINEAR)
def test_interventions_leave_the_diagnostics_alone(method):
    y = walks(90)
    t = np.arange(90)
    y[40] = np.nan
    options = {"outliers": [20, 87], "level_shifts": [60, 85]}
    calm = tw.estimate(y, method, **options)
    shocked = tw.estimate(y + 99 * np.isin(t, [20, 87]) + 50 * (t >= 60) + 30 * (t >= 85), method, **options)
    columns = ["ic", "mcd", "cv", "rice_t"]
    pd.testing.assert_frame_equal(shocked.diagnostics[columns], calm.diagnostics[columns])
    if not method.endswith("-local"):  # whose σ̂² counts an outlier's residual
        assert_allclose(shocked.implicit_forecasts, calm.implicit_forecasts + 80, rtol=1e-7)


def test_ragged_panel_has_each_series_own_ends_in_its_own_units():
    panel = walks(3, 60)
    panel[1, 50:] = np.nan
    panel[2, 5:] = np.nan
    with pytest.warns(tw.TrendwatchWarning):
        result = tw.estimate(panel, transform="log")
    assert_allclose(
        result.implicit_forecasts[1], np.exp(tw.estimate(np.log(panel[1, :50])).implicit_forecasts)
    )
    assert np.isnan([result.local_ic[2], result.implicit_forecasts[2]]).all()
    assert result.diagnostics["ic"].isna().tolist() == [False, False, True]
