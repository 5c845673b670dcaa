"""The filters of Grun-Rehomme, Guggemos and Ladiray (2018): the least weighted sum of F, S and T."""

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.frequency_response import band, third_differences
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.filters.methods.constraints import preserving
from trendwatch.engine.settings import Settings


def _weights(settings: Settings) -> list[Floats]:
    h, weights = settings.h, []
    omega, mass = band(0, settings.passband, h)
    for q in range(h + 1):
        j = np.arange(-h, q + 1)
        # Each criterion is ‖Av‖². Least squares on A keeps the digits that forming A′A would lose.
        a = np.vstack(
            [
                np.sqrt(settings.fidelity) * np.eye(j.size),
                np.sqrt(settings.smoothness) * third_differences(np.eye(j.size)),
                np.sqrt(settings.timeliness * mass)[:, None] * np.sin(np.outer(omega, j)),
            ]
        )
        identity, free = preserving(h, q, settings.degree)
        weights.append(identity - free @ np.linalg.lstsq(a @ free, a @ identity)[0])
    return weights


def _check(settings: Settings) -> None:
    check_solvable(settings, "method fst")
    if settings.fidelity + settings.smoothness <= 1e-12 * settings.timeliness:
        raise InputError("fidelity or smoothness must be above 0 for fst: timeliness alone fixes no filter")


FST = Method(
    ("degree", "fidelity", "smoothness", "timeliness", "passband"),
    {"degree": 2, "smoothness": 1.0},
    check=_check,
    weights=_weights,
)
