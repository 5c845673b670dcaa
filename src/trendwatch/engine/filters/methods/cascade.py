"""The cascade linear filter of Dagum and Luati (2009), with its weights as published: in thousandths."""

from collections.abc import Sequence

import numpy as np

from trendwatch._errors import InputError
from trendwatch.engine.filters.methods.base import Method
from trendwatch.engine.settings import Settings

_SYMMETRIC = (-27, -7, 31, 67, 136, 188, 224, 188, 136, 67, 31, -7, -27)
_LENGTH = len(_SYMMETRIC)
_H = _LENGTH // 2

# The end filters for q = 0…5, over the offsets −6…q: first the symmetric filter cut off at q,
_CUT_ENDS = [_SYMMETRIC[: _H + 1 + q] for q in range(_H)]
# and then the authors' own asymmetric linear filters.
_ALF_ENDS = (
    (45, 76, 114, 134, 182, 218, 230),
    (1, 33, 75, 108, 167, 205, 229, 182),
    (-20, 5, 46, 83, 149, 196, 226, 184, 130),
    (-25, -4, 34, 69, 137, 187, 222, 185, 131, 64),
    (-26, -7, 30, 64, 131, 182, 218, 183, 132, 65, 31),
    (-26, -7, 30, 65, 132, 183, 219, 183, 132, 65, 30, -6),
)


def _check(settings: Settings) -> None:
    if settings.length != _LENGTH or settings.length_rule:
        raise InputError(f"length must be {_LENGTH} for {settings.method}, whose weights exist for no other")


def _method_with_ends(ends: Sequence[Sequence[int]]) -> Method:
    """Return the method with these end filters, each rescaled to sum to 1, as rounded weights may not."""
    weights = [np.array(thousandths) / sum(thousandths) for thousandths in (*ends, _SYMMETRIC)]
    return Method(options=(), defaults={"length": _LENGTH}, check=_check, weights=lambda settings: weights)


CUT_AND_NORMALISED = _method_with_ends(_CUT_ENDS)
ALF = _method_with_ends(_ALF_ENDS)
