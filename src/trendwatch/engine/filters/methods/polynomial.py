"""Local polynomial filters with the ends of Proietti and Luati (2008). design.py has their algebra."""

from collections.abc import Callable

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.design import CUT, LEAST_REVISION, REFIT
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.settings import Settings


def _beta(r: int, s: int) -> Callable[[Floats, int], Floats]:
    return lambda j, h: (1 - (np.abs(j) / (h + 1)) ** r) ** s


# κ_j for the offsets j of a filter of half-length h.
KERNELS: dict[str, Callable[[Floats, int], Floats]] = {
    "henderson": lambda j, h: np.prod([1 - (j / (h + i)) ** 2 for i in (1, 2, 3)], axis=0),
    "uniform": _beta(1, 0),
    "triangular": _beta(1, 1),
    "epanechnikov": _beta(2, 1),
    "biweight": _beta(2, 2),
    "triweight": _beta(2, 3),
    "tricube": _beta(3, 3),
    "gaussian": lambda j, h: np.exp(-2 * (j / h) ** 2),
    "trapezoidal": lambda j, h: np.minimum(h + 1 - np.abs(j), 3),
}

_FIT = ("kernel", "degree", "nearest_neighbours")
_TIMELINESS = ("timeliness", "passband")
_RATIOS = ("ic", "max_ic", "local_degree")


def _check(settings: Settings) -> None:
    for option in ("timeliness", "nearest_neighbours"):
        if getattr(settings, option):
            check_solvable(settings, option)


def least_revision(preserved: int, local: bool = False) -> Method:
    def check(settings: Settings) -> None:
        _check(settings)
        if local and settings.local_degree <= preserved:
            raise InputError(f"local_degree must be at least {preserved + 1} for {settings.method}")

    options = (*_FIT, *_TIMELINESS, *(_RATIOS if local else ["ic"]))
    return Method(options, {}, _RATIOS, check, LEAST_REVISION, preserved, local)


CC = Method((*_FIT, *_TIMELINESS), {}, _RATIOS, _check, LEAST_REVISION)
DAF = Method(_FIT, {}, (*_RATIOS, "passband"), _check, REFIT)
CN = Method(_FIT, {}, (*_RATIOS, "passband"), _check, CUT)
