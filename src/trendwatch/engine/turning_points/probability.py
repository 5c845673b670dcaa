"""Computes the probability of a turn, as the share of 512 simulated futures whose final trend has it.

The last h values of a trend will be revised until the symmetric filter, of 2h + 1 terms, can reach them. So
we simulate how the series may go on after its last period (the origin), and look at the final trends:

1. Extend the series by its forecasts, and apply the symmetric filter. This is the central path.
2. Draw 512 sequences of forecast errors, one for each future. Every series and run uses the same draws.
3. Work out the loadings: how far each of those errors moves the final trend of each period. The forecasts
   and the filter are linear, so a future's final trend is the central path plus its errors times these.
4. Note where the final trend of each future rises and where it falls.
5. Find the peaks and the troughs of each future by Zellner's rule, as detection.py does for a real trend.
6. The probability of a peak at a period is the share of futures with a peak within 2 periods of it. The same
   goes for a trough.
7. Where the probability is at least 0.5 and the published trend shows no such turn nearby, list an expected
   turn. None is listed for a series that stands still.

``simulate_turns`` takes steps 1 and 2, and ``_count_turns`` takes the others. ``set_probabilities`` then
gives each turn its share, rounded and kept from 0.01 to 0.99. Confirmed turns are left to survival.py.

Where a series is revised, each future also gets its own revision of the past values, and larger errors.
``revisions/allowance.py`` has the sizes.

In this module, t is a column of the central path, and ``back`` counts periods backwards from the origin.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from trendwatch._arrays import ROUNDING, Bools, Codes, Flags, Floats, Ints, Records
from trendwatch._turns import MAX_REDATING, PEAK, TROUGH
from trendwatch.engine.filters.bank import fixed_weights
from trendwatch.engine.forecast.ar_model import PERIOD, ROW, Forecasts
from trendwatch.engine.forecast.extension import smooth_extended
from trendwatch.engine.jit import jit, jit_step
from trendwatch.engine.revisions.allowance import Allowance
from trendwatch.engine.revisions.paths import draw_trend_revisions
from trendwatch.engine.settings import FIRST_MODEL, Settings
from trendwatch.engine.turning_points.detection import largest_magnitude

# With this many futures, a share has a sampling error of about 0.02 at most.
_FUTURES = 512

# The futures are too few for more digits, and only a confirmed turn is certain.
_PROBABILITY_DIGITS = 2
_MIN_PROBABILITY = 0.01
_MAX_PROBABILITY = 0.99

# The probability of a turn in a series that cannot be forecast.
_UNKNOWN_PROBABILITY = 0.5

# A turn that the trend does not show is listed as expected from this share on.
_MIN_EXPECTED_SHARE = 0.5

# Neighbouring periods have nearly the same share. So, in dating an expected turn, the share of futures that
# have it within one period is added with this weight.
_CLOSE_SHARE_WEIGHT = 0.25

# A simulated error is a normal variable times a lognormal volatility, which gives it heavy tails. These are
# the standard deviations of the log volatility from period to period, and from future to future.
_PERIOD_VOLATILITY = 0.3
_FUTURE_VOLATILITY = 0.25

# This factor brings the mean volatility back to about 1.
_ERROR_SCALE = 0.92

# Trends are divided by a unit, which must be positive even for a series of zeros.
_MIN_UNIT = 1e-300

# Vector instructions are slower on data that straddle a cache line, which usually has this size.
_CACHE_LINE_BYTES = 64

# Single precision and bytes of 0 or 1 let the processor handle the most futures in one instruction.
_Singles = NDArray[np.float32]
_Indicators = NDArray[np.uint8]


class Simulation(NamedTuple):
    """What the futures say about the recent periods before each origin."""

    # [origin, back]: the central path, for the last h periods.
    trend_means: Floats
    # [origin, back]: the standard deviation of the final trend around it.
    trend_deviations: Floats
    # [origin, back, is_peak]: the share of futures with such a turn nearby.
    shares: Floats
    # [origin, back, is_peak]: whether such a turn is expected there.
    is_expected: Bools


class _Futures(NamedTuple):
    """All that determines the futures of each origin, and their turns."""

    central_paths: Floats  # [origin, t]
    origin_column: int  # the t of the origin
    impulse_responses: Floats  # [origin, k], as in Forecasts
    unusable_periods: Ints  # [origin], as in Forecasts
    errors: _Singles  # [j, future]: the error j + 1 periods after the last usable value
    slope_revisions: Floats  # [origin]: the size of the data's revisions, or 0 if they get none
    trend_revisions: _Singles  # [t, future]: how revisions of size 1 move the change from t to t + 1
    discounts: Floats  # [origin], as in Allowance
    symmetric_weights: Floats
    turn_before: int
    turn_after: int
    is_first_model: bool


class _Workspace(NamedTuple):
    """The intermediate results for one origin. The next origin reuses the arrays."""

    loadings: Floats  # [t, j]: how far error j moves the final trend at t
    changes: _Singles  # [future]: the change of the final trend over one period
    rises: _Indicators  # [t, future]: whether the final trend rises from t to t + 1
    falls: _Indicators  # [t, future]: whether it falls
    has_turn: _Indicators  # [t, future]: whether it has a turn of the kind in hand at t
    has_turn_nearby: _Indicators  # [future]
    is_claimed: _Indicators  # [t]: whether a shown or expected turn accounts for the turns at t


def simulate_turns(
    y: Floats,
    flags: Flags,
    settings: Settings,
    origins: Ints,
    forecasts: Forecasts,
    shown_kinds: Codes,
    *,
    allowance: Allowance,
) -> Simulation:
    """Simulate the futures of each origin, and count their turns.

    The forecasts must reach ``forecast_horizon(settings)`` periods ahead. ``shown_kinds[origin, back]`` is
    PEAK or TROUGH where the published trend shows a turn, and 0 elsewhere.
    """
    # Step 1: the central path. It starts early enough to find a turn near the oldest provisional period.
    past_periods = _past_periods(settings)
    central_paths = smooth_extended(y, flags, settings, origins, forecasts.means, past_periods)

    # Step 2: the errors of each future.
    errors = draw_errors(forecasts.impulse_responses.shape[1])

    # Steps 3 to 7 are compiled.
    futures = _Futures(
        central_paths=central_paths,
        origin_column=past_periods - 1,
        impulse_responses=forecasts.impulse_responses * allowance.error_factors[:, None],
        unusable_periods=forecasts.unusable_periods,
        errors=errors,
        slope_revisions=allowance.slope_revisions,
        trend_revisions=_draw_revisions(settings),
        discounts=allowance.discounts,
        symmetric_weights=np.array(fixed_weights(settings)[-1]),
        turn_before=settings.turn_before,
        turn_after=settings.turn_after,
        is_first_model=settings.model == FIRST_MODEL,
    )
    simulation = _new_simulation(futures, settings)
    _count_turns(futures, shown_kinds, _new_workspace(futures), simulation)

    # A series that stands still, as a policy rate does, is not about to have the noise that it once had.
    simulation.is_expected[_stands_still(y, origins, settings.h)] = False
    return simulation


@jit
def _count_turns(futures: _Futures, shown_kinds: Codes, work: _Workspace, out: Simulation) -> None:
    """Take steps 3 to 7 for each origin."""
    now = futures.origin_column
    for i in range(len(futures.central_paths)):
        central_path = futures.central_paths[i]
        response = futures.impulse_responses[i]
        # A change of the path up to this size is only rounding.
        tolerance = ROUNDING * largest_magnitude(central_path)
        # Measured in this unit, a series of any size fits single precision.
        unit = max(abs(response[0]), tolerance, _MIN_UNIT)

        # Step 3: how each error moves the final trend. That also gives the width of the revision interval.
        _compute_loadings(
            futures.symmetric_weights, response, futures.unusable_periods[i], now, work.loadings
        )
        for back in range(out.trend_deviations.shape[1]):
            out.trend_deviations[i, back] = _standard_deviation(work.loadings[now - back], unit)

        # Step 4: where each future rises and falls.
        _find_directions(futures, i, unit, tolerance, work)

        for is_peak in range(2):
            kind = PEAK if is_peak else TROUGH
            shares = out.shares[i, :, is_peak]

            # Step 5: where each future has this kind of turn.
            _apply_zellner_rule(kind, futures.turn_before, futures.turn_after, work)

            # Step 6: the probability, as the share of futures with such a turn nearby.
            for back in range(shares.size):
                share = _share_with_turn(work.has_turn, now - back, MAX_REDATING, work.has_turn_nearby)
                shares[back] = share - futures.discounts[i] * share * (1 - share)

            # Step 7: the likely turns that the published trend does not show.
            _claim_shown_turns(shown_kinds[i], kind, now, futures.is_first_model, work)
            _list_expected_turns(shares, now, work, out.is_expected[i, :, is_peak])


def set_probabilities(turns: Records, shares: Floats, last_periods: Ints) -> None:
    """Fill in the probability of each turn, from ``shares[row, back, is_peak]`` and each row's origin."""
    unconfirmed = np.flatnonzero(~turns["confirmed"])
    rows = turns["row"][unconfirmed]
    back = last_periods[rows] - turns["period"][unconfirmed]
    is_peak = turns["kind"][unconfirmed] == PEAK

    probabilities = np.nan_to_num(shares[rows, back, is_peak.astype(int)], nan=_UNKNOWN_PROBABILITY)
    probabilities = np.clip(probabilities, _MIN_PROBABILITY, _MAX_PROBABILITY)
    turns["probability"] = 1.0
    turns["probability"][unconfirmed] = probabilities.round(_PROBABILITY_DIGITS)


def provisional_periods(settings: Settings) -> int:
    """Return the number of last periods in which a turn cannot be confirmed yet."""
    return settings.h + settings.turn_after


def forecast_horizon(settings: Settings) -> int:
    """Return the number of forecasts needed to find a turn up to MAX_REDATING periods after the origin."""
    return MAX_REDATING + settings.turn_after + settings.h


def trend_slope_share(settings: Settings) -> float:
    """Return how far a revision of size 1 moves the trend's change, on average, where the trend is final."""
    return float(np.abs(_draw_revisions(settings)[0]).mean())


# The steps in detail


def _past_periods(settings: Settings) -> int:
    return provisional_periods(settings) + MAX_REDATING + settings.turn_before


def _draw_revisions(settings: Settings) -> _Singles:
    columns = range(1 - _past_periods(settings), forecast_horizon(settings) - settings.h)
    weights = tuple(np.asarray(fixed_weights(settings)[-1]).tolist())
    return draw_trend_revisions(weights, settings.periods_per_year, columns, _FUTURES)


@lru_cache(maxsize=32)
def draw_errors(periods: int) -> _Singles:
    """Return forecast errors in standard deviations, as an array [period, future].

    The errors have heavy tails, and a future is calm or rough as a whole. The second half of the futures
    mirrors the first. They are the same on every run, because NumPy has frozen RandomState's numbers.
    """
    normal = np.random.RandomState(1).standard_normal((periods + 1, 2, _FUTURES // 2))
    normal = (normal - normal.mean(axis=2, keepdims=True)) / normal.std(axis=2, keepdims=True)
    future_effects = normal[0, 0]
    innovations = normal[1:, 0]
    period_effects = normal[1:, 1]
    volatility = np.exp(_PERIOD_VOLATILITY * period_effects + _FUTURE_VOLATILITY * future_effects)
    errors = _ERROR_SCALE * innovations * volatility
    return np.hstack([errors, -errors]).astype(np.float32)


@jit_step
def _compute_loadings(
    weights: Floats, response: Floats, unusable_periods: int, now: int, loadings: Floats
) -> None:
    """Fill ``loadings`` by applying the symmetric filter to the impulse response of each error.

    The first error falls in the period after the last usable value. An error moves the value k periods later
    by ``response[k]``, but only the values after the origin ``now`` can still move.
    """
    h = weights.size // 2
    first_error_period = now - unusable_periods + 1
    for t in range(loadings.shape[0]):
        for j in range(loadings.shape[1]):
            loadings[t, j] = 0.0
        for s in range(max(now + 1, t - h), t + h + 1):
            weight = weights[h + s - t]
            periods_since_first_error = s - first_error_period
            for j in range(periods_since_first_error + 1):
                loadings[t, j] += weight * response[periods_since_first_error - j]


@jit_step
def _standard_deviation(loadings: Floats, unit: float) -> float:
    """Return the standard deviation of independent errors of unit variance, times these loadings."""
    variance = 0.0
    for j in range(loadings.size):
        variance += (loadings[j] / unit) ** 2
    return float(unit * np.sqrt(variance))


@jit_step
def _find_directions(futures: _Futures, i: int, unit: float, tolerance: float, work: _Workspace) -> None:
    """Fill ``work.rises`` and ``work.falls`` for origin i, from the change of each future's final trend."""
    central_path = futures.central_paths[i]
    errors = futures.errors
    trend_revisions = futures.trend_revisions
    changes = work.changes
    least_change = np.float32(tolerance / unit)
    revision_size = np.float32(futures.slope_revisions[i] / unit)
    for t in range(central_path.size - 1):
        central_change = np.float32((central_path[t + 1] - central_path[t]) / unit)
        for future in range(_FUTURES):
            changes[future] = central_change + revision_size * trend_revisions[t, future]
        for j in range(len(errors)):
            loading_change = work.loadings[t + 1, j] - work.loadings[t, j]
            if loading_change != 0.0:
                effect = np.float32(loading_change / unit)
                for future in range(_FUTURES):
                    changes[future] += effect * errors[j, future]

        # Every comparison with NaN is false, so `not` makes a missing trend count as rising and as falling.
        # Zellner's rule then finds no turn that would need that period.
        for future in range(_FUTURES):
            work.rises[t, future] = not changes[future] <= least_change
        for future in range(_FUTURES):
            work.falls[t, future] = not changes[future] >= -least_change


@jit_step
def _apply_zellner_rule(kind: int, before: int, after: int, work: _Workspace) -> None:
    """Fill ``work.has_turn`` for one kind of turn.

    At a peak the trend falls. It does not fall in the ``before`` changes up to the peak, and does not rise
    in the ``after`` changes from the peak on. At a trough, rises and falls swap roles.
    """
    has_turn = work.has_turn
    moves_towards = work.rises if kind == PEAK else work.falls
    moves_away = work.falls if kind == PEAK else work.rises
    for t in range(before, len(has_turn) - after):
        for future in range(_FUTURES):
            has_turn[t, future] = moves_away[t, future]
        for s in range(t - before, t):
            for future in range(_FUTURES):
                has_turn[t, future] &= ~moves_away[s, future]
        for s in range(t, t + after):
            for future in range(_FUTURES):
                has_turn[t, future] &= ~moves_towards[s, future]


@jit_step
def _share_with_turn(has_turn: _Indicators, t: int, distance: int, has_turn_nearby: _Indicators) -> float:
    """Return the share of futures with a turn within ``distance`` periods of t."""
    for future in range(_FUTURES):
        has_turn_nearby[future] = 0
    for s in range(t - distance, t + distance + 1):
        for future in range(_FUTURES):
            has_turn_nearby[future] |= has_turn[s, future]
    # A narrow counter lets the processor add more futures in one instruction.
    count = np.uint16(0)
    for future in range(_FUTURES):
        count = np.uint16(count + has_turn_nearby[future])
    return float(count) / _FUTURES


@jit_step
def _claim_shown_turns(
    shown_kinds: Codes, kind: int, now: int, is_first_model: bool, work: _Workspace
) -> None:
    """Start ``work.is_claimed`` afresh, with the periods around the shown turns of one kind."""
    for t in range(work.is_claimed.size):
        work.is_claimed[t] = 0
    for back in range(shown_kinds.size):
        if shown_kinds[back] == kind:
            start = max(now - back - MAX_REDATING, 0)
            stop = now - back + MAX_REDATING + 1
            # Where a rule chose a short filter, a shown turn can lie well before the path. The first model
            # counted such a negative stop from the path's end, and so hid expected turns of that kind.
            if stop < 0 and is_first_model:
                stop += work.is_claimed.size
            _claim_periods(start, stop, work.is_claimed, work.has_turn)


@jit_step
def _list_expected_turns(shares: Floats, now: int, work: _Workspace, is_expected: Bools) -> None:
    """Mark the likeliest unclaimed turn as expected, and repeat until no other is likely."""
    while True:
        best_back = -1
        best_score = 0.0
        for back in range(shares.size):
            t = now - back
            if shares[back] < _MIN_EXPECTED_SHARE or work.is_claimed[t]:
                continue
            unclaimed_share = _share_with_turn(work.has_turn, t, MAX_REDATING, work.has_turn_nearby)
            close_share = _share_with_turn(work.has_turn, t, 1, work.has_turn_nearby)
            score = unclaimed_share + _CLOSE_SHARE_WEIGHT * close_share
            if unclaimed_share >= _MIN_EXPECTED_SHARE and score > best_score:
                best_back = back
                best_score = score
        if best_back < 0:
            return
        is_expected[best_back] = True
        t = now - best_back
        _claim_periods(t - MAX_REDATING, t + MAX_REDATING + 1, work.is_claimed, work.has_turn)


@jit_step
def _claim_periods(start: int, stop: int, is_claimed: _Indicators, has_turn: _Indicators) -> None:
    """Remove the futures' turns that a listed turn accounts for, so that they count for no other."""
    for s in range(start, stop):
        is_claimed[s] = 1
        for future in range(_FUTURES):
            has_turn[s, future] = 0


def _stands_still(y: Floats, origins: Ints, h: int) -> Bools:
    """Return, for each origin, whether its last h + 1 values are equal. Missing values are ignored."""
    periods = np.maximum(origins[:, PERIOD, None] - np.arange(h + 1), 0)
    recent = y[origins[:, ROW, None], periods]
    last = recent[:, :1]
    has_moved = (recent > last) | (recent < last)
    return np.asarray(~has_moved.any(axis=1))


def _new_simulation(futures: _Futures, settings: Settings) -> Simulation:
    """Return a result that has its trend means, and room for the rest."""
    count = len(futures.central_paths)
    backwards_from_origin = futures.central_paths[:, futures.origin_column :: -1]
    turns_shape = (count, provisional_periods(settings), 2)
    return Simulation(
        trend_means=backwards_from_origin[:, : settings.h].copy(),
        trend_deviations=np.empty((count, settings.h)),
        shares=np.empty(turns_shape),
        is_expected=np.zeros(turns_shape, bool),
    )


def _new_workspace(futures: _Futures) -> _Workspace:
    periods = futures.central_paths.shape[1]
    return _Workspace(
        loadings=np.zeros((periods, len(futures.errors))),
        changes=_aligned_zeros((_FUTURES,), np.float32),
        rises=_aligned_zeros((periods, _FUTURES), np.uint8),
        falls=_aligned_zeros((periods, _FUTURES), np.uint8),
        has_turn=_aligned_zeros((periods, _FUTURES), np.uint8),
        has_turn_nearby=_aligned_zeros((_FUTURES,), np.uint8),
        is_claimed=np.zeros(periods, np.uint8),
    )


def _aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a cache line. With np.zeros, counting turns can take 40% longer."""
    byte_count = math.prod(shape) * np.dtype(dtype).itemsize
    buffer = np.zeros(byte_count + _CACHE_LINE_BYTES, np.uint8)
    offset = -buffer.ctypes.data % _CACHE_LINE_BYTES
    return buffer[offset : offset + byte_count].view(dtype).reshape(shape)
