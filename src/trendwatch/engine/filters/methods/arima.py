"""The symmetric filter on a series extended by the forecasts of an automatically chosen ARIMA model."""

import threading
import warnings
from importlib.util import find_spec

import numpy as np

from trendwatch._arrays import ROUNDING, Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.design import LEAST_REVISION
from trendwatch.engine.filters.methods.base import Fitted, Method
from trendwatch.engine.settings import Settings

# The model sees the last 12 years, as in Quartier-la-Tente (2024). Older data seldom follow the same model.
_YEARS_FITTED = 12

# Python's warning filters, which pmdarima also changes, are shared by all threads.
_WARNINGS_LOCK = threading.Lock()


def _fit(y: Floats, settings: Settings) -> Fitted:
    """Forecast h periods. If no model can be fitted, give no forecasts, which leaves Musgrave's ends."""
    recent = y[-_YEARS_FITTED * settings.periods_per_year :]
    changes = np.diff(recent)
    is_straight_line = changes.std() <= ROUNDING * np.abs(recent).max()
    if is_straight_line:
        return Fitted(forecasts=recent[-1] + changes.mean() * np.arange(1, settings.h + 1))

    with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore"):
        forecasts = _forecast(recent, changes.std(), settings.h)
    if forecasts is None or not np.isfinite(forecasts).all():
        return Fitted()
    return Fitted(forecasts=forecasts)


def _forecast(y: Floats, scale: float, periods: int) -> Floats | None:
    """Return the forecasts of the model that pmdarima chooses, or None if it fails."""
    import pmdarima
    from threadpoolctl import threadpool_limits

    # The optimiser expects numbers near 1, and the model must not depend on the units.
    scaled = (y - y.mean()) / scale
    try:
        # On matrices this small, BLAS threads only wait for each other: tenfold slower on a busy machine.
        with threadpool_limits(1):
            model = pmdarima.auto_arima(scaled, seasonal=False, error_action="ignore")
        return np.asarray(y.mean() + scale * np.asarray(model.predict(periods)))
    except (ValueError, IndexError):
        return None


def _check(settings: Settings) -> None:
    if find_spec("pmdarima") is None:
        raise InputError("method arima needs pmdarima: install trendwatch with its extra, as in '.[arima]'")


ARIMA = Method(
    options=("kernel", "degree", "ic"),
    check=_check,
    ends=LEAST_REVISION,
    fitter=lambda settings: _fit,
)
