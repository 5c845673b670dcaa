"""The filters of Grun-Rehomme, Guggemos and Ladiray (2018).

Each minimises a weighted sum of fidelity F, smoothness S and timeliness T, which quality_criteria.py defines.
"""

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.frequency_response import Quadrature, quadrature
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.filters.methods.constraints import preserving_filters
from trendwatch.engine.filters.quality_criteria import third_differences
from trendwatch.engine.settings import Settings

# Weights on fidelity and smoothness of no more than this share of that on timeliness are lost in rounding.
_NEGLIGIBLE_SHARE = 1e-12


def _weights(settings: Settings) -> list[Floats]:
    passing = quadrature(0, settings.passband, settings.h)
    return [_best_filter(settings, q, passing) for q in range(settings.h + 1)]


def _best_filter(settings: Settings, q: int, passing: Quadrature) -> Floats:
    """Return the filter v over the offsets −h…q that minimises the weighted sum.

    That sum is ‖Av‖² for a matrix A. Least squares on A keeps the digits that forming A′A would lose.
    """
    offsets = np.arange(-settings.h, q + 1)
    fidelity = np.sqrt(settings.fidelity) * np.eye(offsets.size)
    smoothness = np.sqrt(settings.smoothness) * third_differences(np.eye(offsets.size))
    sines = np.sin(np.outer(passing.omega, offsets))
    timeliness = np.sqrt(settings.timeliness * passing.mass)[:, None] * sines
    matrix = np.vstack([fidelity, smoothness, timeliness])

    identity, basis = preserving_filters(settings.h, q, settings.degree)
    coordinates, *_ = np.linalg.lstsq(matrix @ basis, matrix @ identity)
    return np.asarray(identity - basis @ coordinates)


def _check(settings: Settings) -> None:
    check_solvable(settings, "method fst")
    if settings.fidelity + settings.smoothness <= _NEGLIGIBLE_SHARE * settings.timeliness:
        raise InputError("fidelity or smoothness must be above 0 for fst: timeliness alone fixes no filter")


FST = Method(
    options=("degree", "fidelity", "smoothness", "timeliness", "passband"),
    defaults={"degree": 2, "smoothness": 1.0},
    check=_check,
    weights=_weights,
)
