"""The symmetric filter on a series extended by the forecasts of engine/autoregression.py."""

from trendwatch.engine.filters.design import LEAST_REVISION
from trendwatch.engine.filters.methods.base import Method

ADAPTIVE = Method(("kernel", "degree", "ic"), ends=LEAST_REVISION, is_extended=True)
