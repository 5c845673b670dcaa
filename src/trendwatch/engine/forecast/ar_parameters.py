"""The parameters of the model in ar_model.py, and their tuned values for monthly and quarterly series."""

from typing import NamedTuple

# One number for each regressor: the last change, the change before it, the moving average of past changes,
# the last error, and the errors of the same season in past years.
_PerRegressor = tuple[float, float, float, float, float]


class Model(NamedTuple):
    """The parameters of the autoregressive model for one frequency.

    A forgetting factor is the share of its weight that an observation keeps from one period to the next.
    A factor of 0.99 therefore gives a memory of about 100 periods.
    """

    periods_per_year: int

    # The number of changes, at the start of a part, that give the first drift and error scales.
    warm_up: int

    # The coefficients before any data. The ridge regression shrinks its estimates towards them.
    prior_coefficients: _PerRegressor
    # The ridge penalty of each coefficient, as the number of periods of data that its prior is worth.
    ridge_penalties: _PerRegressor

    # The forgetting factor of the regression.
    regression_forgetting: float
    # The forgetting factor of the drift, which is the mean change.
    drift_forgetting: float
    # The forgetting factor of the moving average of past changes, which is one of the regressors.
    average_forgetting: float
    # The forgetting factors of two running means of the absolute error: the fast and the slow scale.
    fast_scale_forgetting: float
    slow_scale_forgetting: float

    # Huber clipping: an error is cut off at this many times the slow scale. What is cut off is the excess.
    huber_threshold: float
    # The share of an excess that is forecast to reverse in the first period of its reversal.
    reversal_rate: float
    # The factor by which that reversal shrinks with each further period.
    reversal_decay: float
    # The forgetting factor of the sum of recent absolute excesses.
    excess_forgetting: float

    # The standard deviation of the next error is a weighted sum of the two scales and of that sum.
    fast_scale_weight: float
    slow_scale_weight: float
    excess_weight: float
    # Its variance is multiplied by 1 + small_sample_inflation / n, where n is the effective sample size.
    small_sample_inflation: float


# Tuned on every other series of FRED-MD and INSEE.
_MONTHLY = Model(
    periods_per_year=12,
    warm_up=12,
    prior_coefficients=(0.0, 0.0, 0.2, -0.2, -0.12),
    ridge_penalties=(2.0, 60.0, 6.0, 60.0, 60.0),
    regression_forgetting=0.99,
    drift_forgetting=0.995,
    average_forgetting=0.85,
    fast_scale_forgetting=0.92,
    slow_scale_forgetting=0.97,
    huber_threshold=3.0,
    reversal_rate=0.1,
    reversal_decay=0.8,
    excess_forgetting=0.7,
    fast_scale_weight=0.62,
    slow_scale_weight=0.62,
    excess_weight=0.23,
    small_sample_inflation=4.0,
)

# Tuned on every other series of FRED-QD.
_QUARTERLY = Model(
    periods_per_year=4,
    warm_up=12,
    prior_coefficients=(0.3, -0.1, 0.5, 0.0, -0.07),
    ridge_penalties=(12.0, 90.0, 10.0, 20.0, 40.0),
    regression_forgetting=0.98,
    drift_forgetting=0.995,
    average_forgetting=0.6,
    fast_scale_forgetting=0.92,
    slow_scale_forgetting=0.94,
    huber_threshold=4.5,
    reversal_rate=0.1,
    reversal_decay=0.7,
    excess_forgetting=0.2,
    fast_scale_weight=0.55,
    slow_scale_weight=0.62,
    excess_weight=0.5,
    small_sample_inflation=5.0,
)

# The model for each number of periods in a year.
MODELS = {12: _MONTHLY, 4: _QUARTERLY}
