"""The numba kernel that spreads a forecast into futures, and counts the turns of their final trends."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendwatch._arrays import ROUNDING, Floats, Ints, Records
from trendwatch._turns import MAX_REDATING, PEAK, TROUGH
from trendwatch.engine.jit import jit

_FUTURES = 512


class Chances(NamedTuple):
    """A row for each origin, and a column for each period back from it."""

    deviations: Floats  # of the final trend
    shares: Floats  # [origin, back, is a peak]: of the futures with such a turn nearby
    expected: Records  # [origin, back, is a peak]: whether one is likely there that is not shown


@lru_cache(maxsize=32)
def draws(ahead: int) -> NDArray[np.float32]:
    """[period, future]: errors with heavy tails, in futures that are calm or rough as a whole.

    They are the same for every series and on every run: NumPy has frozen RandomState's numbers.
    """
    normal = np.random.RandomState(1).standard_normal((ahead + 1, 2, _FUTURES // 2))
    normal = (normal - normal.mean(axis=2, keepdims=True)) / normal.std(axis=2, keepdims=True)
    errors = 0.92 * normal[1:, 0] * np.exp(0.3 * normal[1:, 1] + 0.25 * normal[0, 0])
    return np.hstack([errors, -errors]).astype(np.float32)


@jit
def _load(theta: Floats, responses: Floats, lag: int, p: int, out: Floats) -> None:
    """How each coming error moves the final trend p periods after the origin."""
    h = theta.size // 2
    for j in range(out.size):
        total = 0.0
        for m in range(max(1, j + 1 - lag, p - h), p + h + 1):
            total += theta[h + m - p] * responses[m + lag - j - 1]
        out[j] = total


@jit
def _share(turns: Records, taken: Records, at: int, reach: int, any_of: Records) -> float:
    any_of[:] = 0
    for t in range(at - reach, at + reach + 1):
        if not taken[t]:
            for f in range(_FUTURES):
                any_of[f] |= turns[t, f]
    count = np.uint16(0)
    for f in range(_FUTURES):
        count = np.uint16(count + any_of[f])
    return float(count) / _FUTURES


@jit
def count_turns(
    paths: Floats,
    responses: Floats,
    lags: Ints,
    shown: Records,
    theta: Floats,
    before: int,
    after: int,
    errors: NDArray[np.float32],
    out: Chances,
) -> None:
    """``paths`` end NEAR + ``after`` periods past their origin. ``shown`` has turns' kinds, backwards."""
    size, h = paths.shape[1], theta.size // 2
    end, recent = size - 1 - MAX_REDATING - after, out.shares.shape[1]
    loads, previous, move = np.zeros(len(errors)), np.zeros(len(errors)), np.zeros(_FUTURES, np.float32)
    rises, falls = np.zeros((size, _FUTURES), np.uint8), np.zeros((size, _FUTURES), np.uint8)
    turns, any_of = np.zeros((size, _FUTURES), np.uint8), np.zeros(_FUTURES, np.uint8)
    taken, none = np.zeros(size, np.uint8), np.zeros(size, np.uint8)
    for o in range(len(paths)):
        rounding = 0.0
        for t in range(size):
            rounding = max(rounding, ROUNDING * abs(paths[o, t])) if not np.isnan(paths[o, t]) else rounding
        unit = max(abs(responses[o, 0]), rounding, 1e-300)
        least = np.float32(rounding / unit)
        previous[:] = 0.0
        for t in range(size - 1):
            p, first = t + 1 - end, np.float32((paths[o, t + 1] - paths[o, t]) / unit)
            _load(theta, responses[o], lags[o], p, loads)
            move[:] = first
            variance = 0.0
            for j in range(p + h + lags[o] if p + h > 0 else 0):
                step = np.float32((loads[j] - previous[j]) / unit)
                previous[j], variance = loads[j], variance + (loads[j] / unit) ** 2
                for f in range(_FUTURES):
                    move[f] += step * errors[j, f]
            if -h < p <= 0:
                out.deviations[o, -p] = unit * np.sqrt(variance)
            # Where the trend is missing it both rises and falls, which no rule accepts.
            for f in range(_FUTURES):
                rises[t, f] = not move[f] <= least
            for f in range(_FUTURES):
                falls[t, f] = not move[f] >= -least

        for is_peak in range(2):
            into, away = (rises, falls) if is_peak else (falls, rises)
            for t in range(before, size - after):
                for f in range(_FUTURES):
                    turns[t, f] = away[t, f]
                for s in range(t - before, t + after):
                    against = away if s < t else into
                    for f in range(_FUTURES):
                        turns[t, f] &= against[s, f] ^ 1
            taken[:] = 0
            for back in range(shown.shape[1]):
                if shown[o, back] == (PEAK if is_peak else TROUGH):
                    taken[max(end - back - MAX_REDATING, 0) : end - back + MAX_REDATING + 1] = 1
            for back in range(recent):
                out.shares[o, back, is_peak] = _share(turns, none, end - back, MAX_REDATING, any_of)
            # The futures that a listed turn accounts for make no other turn likely.
            while True:
                best, chosen = 0.0, -1
                for back in range(recent):
                    if out.shares[o, back, is_peak] >= 0.5 and not taken[end - back]:
                        share = _share(turns, taken, end - back, MAX_REDATING, any_of)
                        score = share + 0.25 * _share(turns, taken, end - back, 1, any_of)
                        if share >= 0.5 and score > best:
                            best, chosen = score, back
                if chosen < 0:
                    break
                out.expected[o, chosen, is_peak] = True
                taken[end - chosen - MAX_REDATING : end - chosen + MAX_REDATING + 1] = 1
