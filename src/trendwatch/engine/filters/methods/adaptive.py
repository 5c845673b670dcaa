"""The symmetric filter on a series that is extended by the forecasts of engine/forecast/ar_model.py."""

from trendwatch.engine.filters.design import LEAST_REVISION
from trendwatch.engine.filters.methods.base import Method

# The first h periods, and any end without a forecast, get Musgrave's filters.
ADAPTIVE = Method(options=("kernel", "degree", "ic"), ends=LEAST_REVISION, is_extended=True)
