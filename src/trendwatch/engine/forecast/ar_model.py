"""The numba kernel that learns each series' dynamics and forecasts it. docs/outlook.md has the model.

It reads a part once, from first to last. What it gives at a period therefore depends on no later one, and a
replay costs one pass.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Flags, Floats, Ints
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.jit import jit

# The regressors: the last change, the one before, their slow average, the last error, and past years' errors.
_LAST, _SECOND, _AVERAGE, _ERROR, _YEARS = range(5)
_SIZE = 5

# The rest of the state, which follows them in one array. Errors of past years come last, one for each season.
_LEVEL, _DRIFT, _COUNT, _FAST, _SLOW, _FADING, _EXCESS, _ALARM, _SEASONS = range(_SIZE, _SIZE + 9)

# An error below this share of the value is no surprise. The score is capped, for series without noise.
_UNSEEN, _HIGHEST_SCORE = 1e-6, 1000.0

# How many unusable periods at the end widen the forecasts' errors.
LONGEST_LAG = 12


class Model(NamedTuple):
    periods_per_year: int
    prior: tuple[float, float, float, float, float]  # the coefficients before any data
    firmness: tuple[float, float, float, float, float]  # the number of periods that each prior is worth
    memory: float  # the share of its weight that a period keeps at the next; the four below are alike
    drift_memory: float
    average_memory: float
    fast_memory: float
    slow_memory: float
    clip: float  # errors are cut at this many times their slow mean size
    fade: float  # the share of the excess that is expected to reverse in a period
    fade_memory: float
    spread: tuple[float, float, float]  # the error's scale, from its fast and slow size and recent excess
    alarm_memory: float
    newness: float  # its variance is greater by this over the number of periods seen


class Forecasts(NamedTuple):
    """A row for each origin: the period of a series after which it is forecast."""

    means: Floats  # [origin, ahead]
    responses: Floats  # [origin, k]: how an error of the usual size moves the level k periods later
    lags: Ints  # periods since the last usable value
    expected: Floats  # the origin's own value, as forecast just before
    scores: Floats  # its error over the usual size; 0 where it was not usable
    sizes: Floats  # the standard deviation of errors over the last years, which one shock hardly moves


@jit
def _advance(state: Floats, change: float, error: float, season: int, model: Model) -> None:
    """Move the regressors on by one period, whose change from the drift was ``change``."""
    state[_SECOND], state[_LAST], state[_ERROR] = state[_LAST], change, error
    state[_AVERAGE] += (1.0 - model.average_memory) * (change - state[_AVERAGE])
    state[_SEASONS + season] = 0.5 * state[_SEASONS + season] + error
    state[_YEARS] = state[_SEASONS + (season + 1 if season + 1 < model.periods_per_year else 0)]


@jit
def _predicted(state: Floats, beta: Floats) -> float:
    total = 0.0
    for j in range(_SIZE):
        total += beta[j] * state[j]
    return total


@jit
def _spread(state: Floats, model: Model) -> float:
    size = model.spread[0] * state[_FAST] + model.spread[1] * state[_SLOW] + model.spread[2] * state[_ALARM]
    return float(size * np.sqrt(1.0 + model.newness / state[_COUNT]))


@jit
def _solve(sums: Floats, model: Model, root: Floats, beta: Floats) -> None:
    """Ridge regression towards the prior, by Cholesky. The last row of ``sums`` is X′Wy."""
    for i in range(_SIZE):
        for j in range(i + 1):
            rest = sums[i, j] + (model.firmness[i] if i == j else 0.0)
            for m in range(j):
                rest -= root[i, m] * root[j, m]
            root[i, j] = 1.0 / np.sqrt(rest) if i == j else rest * root[j, j]
        rest = sums[_SIZE, i] + model.firmness[i] * model.prior[i]
        for j in range(i):
            rest -= root[i, j] * beta[j]
        beta[i] = rest * root[i, i]
    for i in range(_SIZE - 1, -1, -1):
        for j in range(i + 1, _SIZE):
            beta[i] -= root[j, i] * beta[j]
        beta[i] *= root[i, i]
    # Changes must not feed on themselves, in either sign.
    gain = max(beta[_LAST] + beta[_SECOND], 0.0) + max(beta[_AVERAGE], 0.0)
    gain = max(gain, beta[_SECOND] - beta[_LAST] - 0.1 * beta[_AVERAGE], -beta[_SECOND])
    for j in range(_ERROR if gain > 1.0 else 0):
        beta[j] /= gain


@jit
def _begin(y: Floats, marks: Flags, start: int, warm_up: int, state: Floats) -> None:
    """The drift and the errors' size, from the first changes: as many as any trend needs."""
    changes, count = np.zeros(warm_up), 0
    for t in range(start + 1, start + warm_up + 1):
        if not (np.isnan(y[t] - y[t - 1]) or marks[t] or marks[t - 1] & OUTLIER):
            changes[count], count = y[t] - y[t - 1], count + 1
    for j in range(state.size):
        state[j] = 0.0
    for j in range(count):
        state[_DRIFT] += changes[j] / count
    for j in range(count):
        state[_SLOW] += abs(changes[j] - state[_DRIFT]) / count
    state[_FAST], state[_COUNT], state[_LEVEL] = state[_SLOW], max(count, 1), np.nan


@jit
def forecast(y: Floats, marks: Flags, origins: Ints, warm_up: int, model: Model, out: Forecasts) -> None:
    """``origins`` has the row, the start of the part and the period, in that order and sorted."""
    state, ahead = np.zeros(_SEASONS + model.periods_per_year), np.zeros(_SEASONS + model.periods_per_year)
    sums, root = np.zeros((_SIZE + 1, _SIZE + 1)), np.zeros((_SIZE, _SIZE))
    beta, fresh, x = np.zeros(_SIZE), np.zeros(_SIZE), np.zeros(_SIZE + 1)
    row, start, t, season, lag, shifted, expected, score = -1, -1, 0, 0, 0, False, 0.0, 0.0
    for o in range(len(origins)):
        own = origins[o, 0] % len(marks)
        if origins[o, 0] != row or origins[o, 1] != start:
            row, start = origins[o, 0], origins[o, 1]
            _begin(y[row], marks[own], start, warm_up, state)
            sums[:] = 0.0
            t, season, lag, shifted = start, 0, 0, True
        while t <= origins[o, 2]:
            # Errors are measured with coefficients that have not seen them, renewed once a year.
            if season == 0:
                _solve(sums, model, root, beta)
            change, error, excess, score = _predicted(state, beta), 0.0, 0.0, 0.0
            expected = state[_LEVEL] + state[_DRIFT] + change
            shifted |= marks[own, t] & SHIFT != 0
            if np.isnan(y[row, t]) or marks[own, t] & OUTLIER:
                state[_LEVEL], lag = expected, lag + 1
            else:
                whole = 0.0 if shifted else y[row, t] - expected
                floor = ROUNDING * abs(y[row, t])
                if t == origins[o, 2] and abs(whole) > _UNSEEN * abs(y[row, t]):
                    score = whole / max(
                        _spread(state, model) * np.sqrt(1.0 + lag), abs(whole) / _HIGHEST_SCORE
                    )
                # A series that has stood still has no scale yet, and its first move gives it one.
                limit = model.clip * state[_SLOW]
                error = min(max(whole, -limit), limit)
                excess, size = whole - error, max(abs(error), 0.05 * abs(whole))
                change += error
                if not (shifted or lag) and state[_FAST] + size > floor:
                    # Weighted by the noise at the time, and less for a large error or regressor.
                    unit, bulk = 1.0 / (state[_FAST] + size), 0.0
                    for i in range(_SIZE):
                        x[i] = state[i] * unit
                        bulk += x[i] * x[i]
                    x[_SIZE] = change * unit
                    weight = 5.0 / (4.0 * (state[_FAST] * unit) ** 2 + (size * unit) ** 2 + 0.01 * bulk)
                    for i in range(_SIZE + 1):
                        for j in range(_SIZE):
                            sums[i, j] = model.memory * sums[i, j] + weight * x[i] * x[j]
                if not shifted:
                    state[_COUNT] = model.drift_memory * state[_COUNT] + 1.0
                    newest = 1.0 / state[_COUNT]
                    state[_DRIFT] += change * newest
                    state[_FAST] += max(1.0 - model.fast_memory, newest) * (size - state[_FAST])
                    state[_SLOW] += max(1.0 - model.slow_memory, newest) * (size - state[_SLOW])
                state[_LEVEL], lag, shifted = y[row, t], 0, False
            # A shock is left alone for one period, in which it is as likely to deepen.
            state[_FADING], state[_EXCESS] = model.fade_memory * state[_FADING] + state[_EXCESS], excess
            state[_ALARM] = model.alarm_memory * state[_ALARM] + abs(excess)
            _advance(state, change, error, season, model)
            t, season = t + 1, season + 1 if season + 1 < model.periods_per_year else 0

        _solve(sums, model, root, fresh)
        out.lags[o], out.expected[o], out.scores[o] = min(lag, LONGEST_LAG), expected, score
        out.sizes[o] = 1.25 * state[_SLOW]
        level, fading = state[_LEVEL], model.fade * state[_FADING]
        for j in range(state.size):
            ahead[j] = state[j]
        for k in range(out.means.shape[1]):
            change = _predicted(ahead, fresh)
            level, fading = level + state[_DRIFT] + change - fading, model.fade_memory * fading
            out.means[o, k] = level
            _advance(ahead, change, 0.0, (season + k) % model.periods_per_year, model)
        ahead[:] = 0.0
        level, error = 0.0, _spread(state, model)
        for k in range(out.responses.shape[1]):
            change = _predicted(ahead, fresh) + error
            out.responses[o, k] = level = level + change
            _advance(ahead, change, error, k % model.periods_per_year, model)
            error = 0.0
