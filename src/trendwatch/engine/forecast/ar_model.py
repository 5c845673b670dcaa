"""The robust autoregressive model that forecasts each series.

The model is

    y(t) − y(t−1) = drift + β′x(t) + error(t)

Below, a "change" is net of the drift. The five regressors x are the last change, the change before it, a
moving average of past changes, the last error, and the errors of the same season in past years.

- The coefficients β come from a weighted ridge regression that slowly forgets old periods. It shrinks them
  towards values typical of economic series, so a short series gets those and a long one gets its own.
- Errors are Huber-clipped before the model learns from them, so a year like 2020 teaches it little. What is
  cut off is the excess, and some of that is forecast to reverse.
- A gap or a declared outlier is unusable, and is replaced by its forecast. A declared level shift only moves
  the level.

A part is a stretch of a series between long gaps or suspensions, and an origin is a period after which we
forecast. The model reads each part once, from its first period to its last. A forecast therefore depends on
nothing after its origin, and the forecasts of all origins together cost one pass.

The parameters are described in ar_parameters.py.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Bools, Flags, Floats, Ints, Records
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.forecast.ar_parameters import Model
from trendwatch.engine.jit import jit, jit_step

# The columns of an array of origins.
ROW = 0  # the series' row in y
PART_START = 1  # the first period of the part
PERIOD = 2  # the origin itself

# The positions of the regressors, and of their coefficients.
_LAST_CHANGE = 0
_SECOND_LAST_CHANGE = 1
_AVERAGE_CHANGE = 2
_LAST_ERROR = 3
_SEASONAL_ERROR = 4
_REGRESSORS = 5

# Unusable periods just before an origin widen the forecast errors, up to this many of them.
_MAX_UNUSABLE_PERIODS = 12

# An error below this share of the value is no surprise, and gets a score of 0.
_NEGLIGIBLE_ERROR = 1e-6

# Scores are capped, because a series without noise would get infinite ones.
_MAX_SCORE = 1000.0

# At least this share of an error counts towards the scales, however much is clipped. A series that has stood
# still has a scale of 0, which clips every error to 0, so this lets its first move give it a scale.
_MIN_ERROR_SHARE = 0.05

# The seasonal regressor weights each year's error by this factor against that of the year after.
_SEASONAL_FORGETTING = 0.5

# A moving average damps changes that alternate in sign. This is a rough figure for the share that is left.
_AVERAGE_ALTERNATING_GAIN = 0.1

# The standard deviation of a normal variable over its mean absolute value, which is about √(π/2).
_SD_PER_MEAN_ABSOLUTE_ERROR = 1.25

# All that the model knows of a part after some period. Compiled functions update this record in place.
_STATE_FIELDS = [
    ("level", "f8"),  # the last value, or its forecast if it was unusable
    ("awaits_level", "?"),  # whether no usable value has come since the start or a level shift
    ("unusable_periods", "i8"),  # the number of periods since the last usable value
    ("drift", "f8"),
    ("sample_size", "f8"),  # the number of errors seen, discounted like the drift
    ("fast_scale", "f8"),  # the mean absolute error, with a short memory
    ("slow_scale", "f8"),  # the same with a long memory
    ("last_excess", "f8"),
    ("reversing_excess", "f8"),  # the discounted sum of the excesses before the last
    ("absolute_excess", "f8"),  # the discounted sum of all absolute excesses
    ("season", "i8"),  # that of the next period, counted from the start of the part
    ("seasonal_errors", "f8", 12),  # for each season, the discounted sum of its errors
    ("regressors", "f8", _REGRESSORS),  # x for the next period
    ("coefficients", "f8", _REGRESSORS),  # β
    ("xwx", "f8", (_REGRESSORS, _REGRESSORS)),  # the lower triangle of X′WX, with W the periods' weights
    ("xwy", "f8", _REGRESSORS),  # X′Wy, with y the changes
    ("cholesky", "f8", (_REGRESSORS, _REGRESSORS)),  # working space of _fit_coefficients
]
_STATE = np.dtype((np.record, np.dtype(_STATE_FIELDS, align=True)))

# The positions in an array of states. Compiled code can copy a record only by assigning it to an array.
_BLANK = 0  # stays zero
_CURRENT = 1  # follows the data
_PROJECTED = 2  # runs on beyond an origin
_STATES = 3


class Forecasts(NamedTuple):
    """What the model gives at each origin. Every field has a row for each origin."""

    # [origin, k]: the forecast of the value k + 1 periods after the origin.
    means: Floats
    # [origin, k]: how far an error of one standard deviation moves the level k periods later.
    impulse_responses: Floats
    # The number of periods from the last usable value to the origin, up to a limit.
    unusable_periods: Ints
    # The forecast of the origin's own value, made one period earlier.
    # Unlike `means`, it uses the coefficients of the last yearly fit, and expects no reversal.
    one_step_forecasts: Floats
    # The error of that forecast, in standard deviations. It is 0 where the value is unusable.
    scores: Floats
    # The standard deviation of the errors over the last years, which one shock hardly moves.
    error_deviations: Floats

    def select(self, is_selected: Bools) -> "Forecasts":
        """Return the forecasts of some of the origins."""
        return Forecasts._make(field[is_selected] for field in self)


def forecast(y: Floats, flags: Flags, origins: Ints, model: Model, horizon: int) -> Forecasts:
    """Forecast the ``horizon`` periods after each origin.

    ``y`` has a row for each series, and ``flags`` has either the same rows or one row for all. ``origins``
    has the columns ROW, PART_START and PERIOD. It is sorted by them, and has no row twice.
    """
    count = len(origins)
    forecasts = Forecasts(
        means=np.empty((count, horizon)),
        impulse_responses=np.empty((count, horizon + _MAX_UNUSABLE_PERIODS)),
        unusable_periods=np.empty(count, np.int64),
        one_step_forecasts=np.empty(count),
        scores=np.empty(count),
        error_deviations=np.empty(count),
    )
    _run_model(y, flags, origins, model, np.zeros(_STATES, _STATE), forecasts)
    return forecasts


@jit
def _run_model(y: Floats, flags: Flags, origins: Ints, model: Model, states: Records, out: Forecasts) -> None:
    """Read the data up to each origin in turn, and forecast from there."""
    state = states[_CURRENT]
    projected = states[_PROJECTED]
    next_period = 0
    for i in range(len(origins)):
        row = origins[i, ROW]
        flag_row = row % len(flags)
        start = origins[i, PART_START]
        origin = origins[i, PERIOD]

        is_new_part = i == 0 or row != origins[i - 1, ROW] or start != origins[i - 1, PART_START]
        if is_new_part:
            states[_CURRENT] = states[_BLANK]
            _warm_up(state, y[row], flags[flag_row], start, model.warm_up)
            next_period = start

        for t in range(next_period, origin + 1):
            # The coefficients are refitted once a year, so they have not seen the errors that they measure.
            if state.season == 0:
                _fit_coefficients(state, model)
            if t == origin:
                out.one_step_forecasts[i] = _one_step_forecast(state)
                out.scores[i] = _score(state, y[row, t], flags[flag_row, t], model)
            _observe(state, y[row, t], flags[flag_row, t], model)
        next_period = origin + 1
        out.unusable_periods[i] = min(state.unusable_periods, _MAX_UNUSABLE_PERIODS)
        out.error_deviations[i] = _SD_PER_MEAN_ABSOLUTE_ERROR * state.slow_scale

        # Forecast with a copy of the state, whose coefficients are fitted to all the data up to the origin.
        states[_PROJECTED] = states[_CURRENT]
        _fit_coefficients(projected, model)
        _project_means(projected, model, out.means[i])
        _project_impulse_response(projected, model, out.impulse_responses[i])


# Learning from the data


@jit_step
def _warm_up(state: np.record, y: Floats, flags: Flags, start: int, periods: int) -> None:
    """Give a blank state its first drift and error scales, from the first differences of a part."""
    first_periods = range(start + 1, start + periods + 1)
    count = 0
    for t in first_periods:
        if _has_regular_difference(y, flags, t):
            count += 1
    for t in first_periods:
        if _has_regular_difference(y, flags, t):
            state.drift += (y[t] - y[t - 1]) / count
    for t in first_periods:
        if _has_regular_difference(y, flags, t):
            state.slow_scale += abs(y[t] - y[t - 1] - state.drift) / count
    state.fast_scale = state.slow_scale
    state.sample_size = max(count, 1)
    state.level = np.nan
    state.awaits_level = True


@jit_step
def _has_regular_difference(y: Floats, flags: Flags, t: int) -> bool:
    """Return whether y(t) − y(t−1) is known, and no intervention affects it."""
    has_intervention = flags[t] != 0 or (flags[t - 1] & OUTLIER) != 0
    return not has_intervention and not np.isnan(y[t] - y[t - 1])


@jit_step
def _observe(state: np.record, value: float, flags: int, model: Model) -> None:
    """Update the state with the value of the next period."""
    change = _predicted_change(state)
    forecast = _one_step_forecast(state)
    clipped_error = 0.0
    excess = 0.0
    if flags & SHIFT:
        state.awaits_level = True

    if _is_unusable(value, flags):
        state.level = forecast
        state.unusable_periods += 1
    else:
        # The first value at a new level has no error to learn from.
        if not state.awaits_level:
            error = value - forecast
            limit = model.huber_threshold * state.slow_scale
            clipped_error = min(max(error, -limit), limit)
            excess = error - clipped_error
            change += clipped_error
            error_size = max(abs(clipped_error), _MIN_ERROR_SHARE * abs(error))
            has_noise = state.fast_scale + error_size > ROUNDING * abs(value)
            if has_noise and state.unusable_periods == 0:
                _add_to_regression(state, change, error_size, model.regression_forgetting)
            _update_drift_and_scales(state, change, error_size, model)
        state.level = value
        state.awaits_level = False
        state.unusable_periods = 0

    # An excess starts to reverse only after one more period, in which a shock is as likely to deepen.
    state.reversing_excess = model.reversal_decay * state.reversing_excess + state.last_excess
    state.last_excess = excess
    state.absolute_excess = model.excess_forgetting * state.absolute_excess + abs(excess)
    _advance_regressors(state, change, clipped_error, model)


@jit_step
def _is_unusable(value: float, flags: int) -> bool:
    return np.isnan(value) or (flags & OUTLIER) != 0


@jit_step
def _add_to_regression(state: np.record, change: float, error_size: float, forgetting: float) -> None:
    """Discount X′WX and X′Wy, and add one period to them.

    The period's weight is the inverse of a variance, (4·fast_scale² + error_size² + ‖x‖²/100) / 5. So it is
    weighted by the noise at its time, and counts for less if its error or a regressor is large.
    """
    x = state.regressors
    # Every term is made free of the series' units before it is squared, so that none can overflow.
    scaling = 1.0 / (state.fast_scale + error_size)
    squared_norm = 0.0
    for j in range(_REGRESSORS):
        squared_norm += (x[j] * scaling) ** 2
    squared_scale = (state.fast_scale * scaling) ** 2
    squared_error = (error_size * scaling) ** 2
    weight = 5.0 / (4.0 * squared_scale + squared_error + 0.01 * squared_norm)

    weighted_change = weight * (change * scaling)
    for i in range(_REGRESSORS):
        state.xwy[i] = forgetting * state.xwy[i] + weighted_change * (x[i] * scaling)
        weighted_regressor = weight * (x[i] * scaling)
        for j in range(i + 1):
            state.xwx[i, j] = forgetting * state.xwx[i, j] + weighted_regressor * (x[j] * scaling)


@jit_step
def _update_drift_and_scales(state: np.record, change: float, error_size: float, model: Model) -> None:
    """Update the running means. While a series is short, each of them is close to a plain mean."""
    state.sample_size = model.drift_forgetting * state.sample_size + 1.0
    drift_gain = 1.0 / state.sample_size
    fast_gain = max(1.0 - model.fast_scale_forgetting, drift_gain)
    slow_gain = max(1.0 - model.slow_scale_forgetting, drift_gain)
    state.drift += drift_gain * change
    state.fast_scale += fast_gain * (error_size - state.fast_scale)
    state.slow_scale += slow_gain * (error_size - state.slow_scale)


@jit_step
def _advance_regressors(state: np.record, change: float, error: float, model: Model) -> None:
    """Move the regressors and the season on by one period, which had this change and this error."""
    x = state.regressors
    x[_SECOND_LAST_CHANGE] = x[_LAST_CHANGE]
    x[_LAST_CHANGE] = change
    x[_AVERAGE_CHANGE] += (1.0 - model.average_forgetting) * (change - x[_AVERAGE_CHANGE])
    x[_LAST_ERROR] = error

    seasonal_errors = state.seasonal_errors
    seasonal_errors[state.season] = _SEASONAL_FORGETTING * seasonal_errors[state.season] + error
    state.season += 1
    if state.season == model.periods_per_year:
        state.season = 0
    x[_SEASONAL_ERROR] = seasonal_errors[state.season]


# Fitting the coefficients


@jit_step
def _fit_coefficients(state: np.record, model: Model) -> None:
    """Solve the ridge regression (X′WX + Λ)β = X′Wy + Λβ₀, with Λ the penalties and β₀ the prior.

    The Cholesky method is written out, because np.linalg.solve would add about 4 seconds of compilation.
    """
    beta = state.coefficients
    lower = state.cholesky

    # Factorise X′WX + Λ as LL′. The diagonal holds the reciprocals of L's, which saves divisions.
    for i in range(_REGRESSORS):
        diagonal = state.xwx[i, i] + model.ridge_penalties[i]
        for j in range(i):
            remainder = state.xwx[i, j]
            for k in range(j):
                remainder -= lower[i, k] * lower[j, k]
            lower[i, j] = remainder * lower[j, j]
            diagonal -= lower[i, j] ** 2
        lower[i, i] = 1.0 / np.sqrt(diagonal)

    # Solve Lz = X′Wy + Λβ₀ by forward substitution, keeping z in beta.
    for i in range(_REGRESSORS):
        beta[i] = state.xwy[i] + model.ridge_penalties[i] * model.prior_coefficients[i]
        for j in range(i):
            beta[i] -= lower[i, j] * beta[j]
        beta[i] *= lower[i, i]

    # Solve L′β = z by back substitution.
    for i in range(_REGRESSORS - 1, -1, -1):
        for j in range(i + 1, _REGRESSORS):
            beta[i] -= lower[j, i] * beta[j]
        beta[i] *= lower[i, i]

    _limit_feedback(state)


@jit_step
def _limit_feedback(state: np.record) -> None:
    """Scale down the coefficients of past changes if they would make the forecasts explode.

    The three gains are the stationarity conditions of an AR(2), extended to the moving average of changes.
    """
    beta = state.coefficients
    last = beta[_LAST_CHANGE]
    second_last = beta[_SECOND_LAST_CHANGE]
    average = beta[_AVERAGE_CHANGE]

    steady_gain = max(last + second_last, 0.0) + max(average, 0.0)
    alternating_gain = second_last - last - _AVERAGE_ALTERNATING_GAIN * average
    cyclical_gain = -second_last
    gain = max(steady_gain, alternating_gain, cyclical_gain)
    if gain > 1.0:
        beta[_LAST_CHANGE] /= gain
        beta[_SECOND_LAST_CHANGE] /= gain
        beta[_AVERAGE_CHANGE] /= gain


# Forecasting


@jit_step
def _predicted_change(state: np.record) -> float:
    """Return β′x, the forecast of the next change net of the drift."""
    total = 0.0
    for j in range(_REGRESSORS):
        total += state.coefficients[j] * state.regressors[j]
    return total


@jit_step
def _one_step_forecast(state: np.record) -> float:
    return float(state.level + state.drift + _predicted_change(state))


@jit_step
def _next_error_deviation(state: np.record, model: Model) -> float:
    """Return the standard deviation of the next period's error."""
    scale = (
        model.fast_scale_weight * state.fast_scale
        + model.slow_scale_weight * state.slow_scale
        + model.excess_weight * state.absolute_excess
    )
    return float(scale * np.sqrt(1.0 + model.small_sample_inflation / state.sample_size))


@jit_step
def _score(state: np.record, value: float, flags: int, model: Model) -> float:
    """Return how many standard deviations the next period's value lies above its forecast."""
    if _is_unusable(value, flags) or state.awaits_level or flags & SHIFT:
        return 0.0
    error = value - _one_step_forecast(state)
    if abs(error) > _NEGLIGIBLE_ERROR * abs(value):
        # The error has built up over all the periods since the last usable value.
        deviation = _next_error_deviation(state, model) * np.sqrt(1.0 + state.unusable_periods)
        return float(error / max(deviation, abs(error) / _MAX_SCORE))
    return 0.0


@jit_step
def _project_means(state: np.record, model: Model, means: Floats) -> None:
    """Fill ``means`` by running the model on without errors. This overwrites the state's regressors."""
    level = state.level
    reversal = model.reversal_rate * state.reversing_excess
    for k in range(means.size):
        change = _predicted_change(state)
        level = level + state.drift + change - reversal
        means[k] = level
        reversal *= model.reversal_decay
        _advance_regressors(state, change, 0.0, model)


@jit_step
def _project_impulse_response(state: np.record, model: Model, response: Floats) -> None:
    """Fill ``response`` by running the model from rest after one error. This overwrites the regressors."""
    for j in range(_REGRESSORS):
        state.regressors[j] = 0.0
    for season in range(model.periods_per_year):
        state.seasonal_errors[season] = 0.0
    level = 0.0
    error = _next_error_deviation(state, model)
    for k in range(response.size):
        change = _predicted_change(state) + error
        level += change
        response[k] = level
        _advance_regressors(state, change, error, model)
        error = 0.0
