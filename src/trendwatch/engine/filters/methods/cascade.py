"""The cascade linear filter of Dagum and Luati (2009), with its weights as published: in thousandths."""

from collections.abc import Sequence

import numpy as np

from trendwatch._errors import InputError
from trendwatch.engine.filters.methods.base import Method
from trendwatch.engine.settings import Settings

_SYMMETRIC = (-27, -7, 31, 67, 136, 188, 224, 188, 136, 67, 31, -7, -27)
_ALF = (
    (45, 76, 114, 134, 182, 218, 230),
    (1, 33, 75, 108, 167, 205, 229, 182),
    (-20, 5, 46, 83, 149, 196, 226, 184, 130),
    (-25, -4, 34, 69, 137, 187, 222, 185, 131, 64),
    (-26, -7, 30, 64, 131, 182, 218, 183, 132, 65, 31),
    (-26, -7, 30, 65, 132, 183, 219, 183, 132, 65, 30, -6),
)


def _check(settings: Settings) -> None:
    if settings.length != 13 or settings.length_rule:
        raise InputError(f"length must be 13 for {settings.method}, whose weights exist for no other")


def _with_ends(ends: Sequence[Sequence[int]]) -> Method:
    """Each filter is rescaled to sum to 1, which the rounded ones do not all do."""
    weights = [np.array(row) / sum(row) for row in (*ends, _SYMMETRIC)]
    return Method((), {"length": 13}, check=_check, weights=lambda settings: weights)


CUT_AND_NORMALISED = _with_ends([_SYMMETRIC[: 7 + q] for q in range(6)])
ALF = _with_ends(_ALF)
