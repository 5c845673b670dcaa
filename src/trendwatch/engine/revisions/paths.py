"""Draws the revisions that a series' present values may get within a year, one path for each future.

The revision of each change from one period to the next is independent of the others, so revisions of the
level wander as a random walk does. Values after the origin go on from its revised level.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from trendwatch._arrays import Floats

# Most years bring small revisions and a few bring large ones. This is the standard deviation of the
# logarithm of a future's size.
_SIZE_SPREAD = 0.5


@lru_cache(maxsize=32)
def draw_trend_revisions(
    weights: tuple[float, ...], periods_per_year: int, columns: range, futures: int
) -> NDArray[np.float32]:
    """Return an array [t, future] of how revisions move the change of the final trend from t to t + 1.

    ``weights`` is the symmetric filter, and ``columns`` counts the periods t from the origin. The paths are
    scaled so that their mean absolute slope, as ``learning.py`` measures it, is 1. They are the same on every
    run, because NumPy has frozen RandomState's numbers.
    """
    h = len(weights) // 2
    quarter = periods_per_year // 4
    changes = _draw_changes(max(h - columns.start, 2 * quarter), futures)

    levels = np.cumsum(changes[: 2 * quarter][::-1], axis=0)
    slopes = levels[quarter:].mean(axis=0) - levels[:quarter].mean(axis=0)
    changes /= np.abs(slopes).mean()

    # Row `back` of `changes` is the change into the period that lies `back` periods before the origin.
    filter_rows = np.zeros((len(columns), len(changes)))
    for row, t in enumerate(columns):
        for offset, weight in enumerate(weights, -h):
            back = -(t + 1 + offset)
            if back >= 0:
                filter_rows[row, back] = weight
    return np.asarray(np.einsum("tb,bf->tf", filter_rows, changes), np.float32)


def _draw_changes(periods: int, futures: int) -> Floats:
    """Return an array [back, future] of revisions to the changes. The second half mirrors the first."""
    normal = np.random.RandomState(2).standard_normal((periods + 1, futures // 2))
    normal = (normal - normal.mean(axis=1, keepdims=True)) / normal.std(axis=1, keepdims=True)
    changes = normal[1:] * np.exp(_SIZE_SPREAD * normal[0])
    return np.hstack([changes, -changes])
