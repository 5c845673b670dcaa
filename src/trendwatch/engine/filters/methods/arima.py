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

# As in the 2024 paper. Older data seldom follow the same model.
_YEARS = 12

# Python's warning filters, which pmdarima also changes, are shared by all threads.
_one_at_a_time = threading.Lock()


def _fit(y: Floats, settings: Settings) -> Fitted:
    """Forecasts, or none where no model can be fitted, which leaves Musgrave's ends."""
    y, ahead = y[-_YEARS * settings.periods_per_year :], np.arange(1, settings.h + 1)
    changes = np.diff(y)
    if changes.std() <= ROUNDING * np.abs(y).max():
        return Fitted(forecasts=y[-1] + changes.mean() * ahead)
    with _one_at_a_time, warnings.catch_warnings(action="ignore"):
        import pmdarima
        from threadpoolctl import threadpool_limits

        # The optimiser expects numbers near 1, and the model must not depend on the units.
        scaled = (y - y.mean()) / changes.std()
        try:
            # On matrices this small, BLAS threads only wait for each other: tenfold on a busy machine.
            with threadpool_limits(1):
                model = pmdarima.auto_arima(scaled, seasonal=False, error_action="ignore")
            forecasts = y.mean() + changes.std() * np.asarray(model.predict(ahead.size))
        except (ValueError, IndexError):
            return Fitted()
    return Fitted(forecasts=forecasts) if np.isfinite(forecasts).all() else Fitted()


def _check(settings: Settings) -> None:
    if find_spec("pmdarima") is None:
        raise InputError("method arima needs pmdarima: install trendwatch with its extra, as in '.[arima]'")


ARIMA = Method(("kernel", "degree", "ic"), check=_check, ends=LEAST_REVISION, fitter=lambda settings: _fit)
