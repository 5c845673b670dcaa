"""The method adaptive, revision intervals, probabilities and phases."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import trendwatch as tw
from tests.engine import twin
from tests.engine.cases import COMPILED, walks
from tests.office import wave
from trendwatch._turns import PEAK, TROUGH, TURN
from trendwatch.engine.forecast.extension import MODELS, forecasts_at
from trendwatch.engine.options import resolve
from trendwatch.engine.turning_points.bry_boschan import mark_phases
from trendwatch.engine.turning_points.probability import draws

THETA = tw.weights()[-1]


def forecasts(y, ahead, periods_per_year=12):
    settings = resolve({"periods_per_year": periods_per_year, "length": 13})
    found = forecasts_at(
        y[None], np.zeros((1, y.size), np.uint8), settings, np.array([[0, 0, y.size - 1]]), ahead
    )
    return found.means[0], found.responses[0]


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


@pytest.mark.parametrize("y", [np.full(36, 935.0), 5 + 0.3 * np.arange(40), np.zeros(13)])
def test_series_without_noise_keeps_its_line_and_has_no_turn(y):
    result = tw.estimate(y, "adaptive")
    assert_allclose(result.trend[6:], y[6:], atol=1e-9)
    assert_allclose((result.revision_upper - result.revision_lower)[-6:], 0, atol=1e-9)
    assert result.turning_points.empty


def test_results_follow_the_units_and_not_the_neighbours():
    panel = walks(40, 90, seed=3)
    whole, alone = tw.estimate(panel, "adaptive"), tw.estimate(panel[7] * 1024 - 5, "adaptive")
    assert_allclose(alone.trend, whole.trend[7] * 1024 - 5, rtol=1e-10)
    assert_allclose(alone.revision_upper, whole.revision_upper[7] * 1024 - 5, rtol=1e-10)
    assert_array_equal(
        alone.turning_points["probability"], whole.turning_points.query("series == 7")["probability"]
    )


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


@pytest.mark.parametrize("method", COMPILED)
def test_every_method_has_an_interval_for_each_provisional_point(method):
    result = tw.estimate(np.append(walks(60), np.nan), method, transform="log")
    assert np.flatnonzero(result.revision_lower < result.revision_upper).tolist() == list(range(54, 60))


def test_intervals_cover_four_final_values_in_five():
    panel = walks(1500, 126, seed=9)
    early, final = tw.estimate(panel[:, :120]), tw.estimate(panel).trend[:, 114:120]
    inside = (early.revision_lower[:, 114:] <= final) & (final <= early.revision_upper[:, 114:])
    assert 0.77 < inside.mean() < 0.87


def test_probability_is_the_share_of_futures_whose_final_trend_has_the_turn():
    seen = set()
    for y in walks(25, 60, seed=4):
        recent = tw.estimate(y).turning_points.query("state != 'confirmed'")
        means, responses = forecasts(y, 10)
        futures = means[:, None] + lfilter(responses, [1], draws(responses.size)[:10], axis=0)
        finals = [twin.turns(np.convolve(np.append(y[40:], each), THETA, "valid")) for each in futures.T]
        for turn in recent.itertuples():
            near = {(turn.period - 46 + k, turn.kind) for k in range(-2, 3)}
            share = np.mean([bool(near & set(final)) for final in finals])
            assert turn.probability == pytest.approx(np.clip(share, 0.01, 0.99), abs=0.0075)
            seen.add(turn.state)
    assert seen == {"expected", "provisional"}


def test_probabilities_are_the_same_in_another_process():
    code = "import trendwatch as tw, numpy as np; y = np.sin(np.arange(2e3) ** 2).reshape(20, -1).cumsum(1)"
    shown = "tw.estimate(y).turning_points.query('probability < 1').to_csv()"
    other = subprocess.run([sys.executable, "-c", f"{code}; print({shown})"], capture_output=True, text=True)
    exec(code, names := {})
    assert other.stdout == eval(shown, names) + "\n"
    assert other.stdout.count("provisional") > 5


def test_expected_turn_is_likely_listed_once_and_never_beside_a_shown_one():
    turns = tw.estimate(walks(400, 70, seed=6)).turning_points
    expected = turns.query("state == 'expected'")
    assert len(expected) > 50
    assert expected["probability"].min() >= 0.5
    pairs = (
        expected.reset_index().merge(turns.reset_index(), on=["series", "kind"]).query("index_x != index_y")
    )
    assert (pairs["period_x"] - pairs["period_y"]).abs().min() > 2


def test_phase_has_its_length_and_size():
    result = tw.estimate(wave(48))
    first, trough = result.turning_points.iloc[0], result.turning_points.iloc[1]
    top, bottom = result.trend[["2015-07", "2016-07"]]
    assert np.isnan(first["phase_length"])
    assert (trough["phase_length"], trough["is_major"]) == (12, True)
    assert (trough["phase_size"], trough["phase_percent"]) == pytest.approx(
        (bottom - top, 100 * (bottom / top - 1))
    )


@pytest.mark.parametrize(
    ("levels", "majors", "last_phase"),
    [
        ({0: 10, 8: 2, 16: 9}, [0, 8, 16], 8),
        ({0: 10, 10: 2, 14: 5, 18: 1, 30: 9}, [0, 18, 30], 12),  # a phase of 4 months
        ({0: 10, 6: 2, 12: 8}, [0, 6], 6),  # a cycle of 12
        ({0: 10, 20: 2, 27: 8, 33: 6, 39: 12}, [0, 20, 39], 19),  # a pause in a long rise
    ],
)
def test_major_turns_alternate_with_long_phases_and_cycles(levels, majors, last_phase):
    turns = np.zeros(len(levels), TURN)
    turns["period"], turns["kind"] = list(levels), np.resize([PEAK, TROUGH], len(levels))
    mark_phases(turns, np.interp(np.arange(40), list(levels), list(levels.values()))[None], resolve({}))
    assert turns["period"][turns["is_major"]].tolist() == majors
    assert turns["phase_length"][-1] == last_phase


def test_major_turns_of_noisy_series_keep_every_rule():
    turns = tw.estimate(walks(100, 300, seed=8)).turning_points.query("is_major and state != 'expected'")
    by_series = turns.groupby("series")
    assert (turns["kind"] != by_series["kind"].shift()).all()
    assert (by_series["period"].diff().min(), by_series["period"].diff(2).min()) == (5, 15)
