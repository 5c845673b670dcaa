"""How first estimates compare with later ones. docs/revisions.md has the formulas."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from trendwatch._arrays import ROUNDING, Floats, Ints

# Fewer pairs than this give no test.
_FEWEST = 5


class Measures(NamedTuple):
    n: int
    mean: float
    mean_absolute: float
    relative_mean_absolute: float
    root_mean_square: float
    same_direction: float
    theil_u1: float
    theil_u2: float
    bias_t: float
    bias_p: float
    news_slope: float
    news_p: float
    noise_slope: float
    noise_p: float
    lags: int


def by_horizon(
    triangle: Floats, lasts: Ints, horizons: Sequence[int], growth: bool
) -> Iterator[tuple[str, Measures]]:
    """``triangle`` has a row for each vintage, and ``lasts`` the column of its last observation."""
    reach = np.maximum.accumulate(lasts)
    if not (reach >= 0).any():
        return
    # Of the periods that a series came with, only the last can be a first estimate.
    periods = np.arange(reach[reach >= 0][0], reach[-1] + 1)
    firsts = np.searchsorted(reach, periods)

    def read(rows: Ints, back: int = 0) -> Floats:
        now, before = (
            np.where(periods >= lag, triangle[rows, np.maximum(periods - lag, 0)], np.nan)
            for lag in (back, back + 1)
        )
        with np.errstate(all="ignore"):
            return np.array([100 * (now / before - 1) if growth else now, _direction(now, before)])

    first = read(firsts)
    for horizon in [*horizons, None]:
        if horizon is None:
            rows = np.full(periods.size, reach.size - 1)
            exists = rows > firsts
        else:
            rows = np.minimum(np.searchsorted(reach, reach[firsts] + horizon), reach.size - 1)
            exists = reach[rows] == reach[firsts] + horizon
        later = read(rows)
        if (kept := exists & np.isfinite(first[0]) & np.isfinite(later[0])).any():
            yield str(horizon or "latest"), _measures(first[:, kept], later[:, kept], read(rows, 1)[0, kept])


def _direction(now: Floats, before: Floats) -> Floats:
    return np.sign(np.where(np.abs(now - before) <= ROUNDING * np.abs(now), 0, now - before))


def _measures(first: Floats, later: Floats, previous: Floats) -> Measures:
    (p, p_signs), (final, final_signs) = first, later
    r, n = final - p, p.size
    signed, moved = ~np.isnan(p_signs + final_signs), np.isfinite(previous)
    lags = min(int(4 * (n / 100) ** (2 / 9)), n - 1)
    with np.errstate(all="ignore"):
        size = np.sqrt(np.mean(r**2))
        return Measures(
            n,
            r.mean(),
            np.abs(r).mean(),
            np.abs(r).sum() / np.abs(final).sum(),
            size,
            np.sum(p_signs == final_signs) / signed.sum(),
            size / (np.sqrt(np.mean(p**2)) + np.sqrt(np.mean(final**2))),
            np.sqrt(np.sum(r[moved] ** 2) / np.sum((final - previous)[moved] ** 2)),
            *_test(r, None, lags)[1:],
            *_test(r, p, lags)[::2],
            *_test(r, final, lags)[::2],
            lags,
        )


def _test(r: Floats, x: Floats | None, lags: int) -> tuple[float, float, float]:
    """The mean of r, or its slope on x, with Newey and West's t and its two-sided p."""
    n, freedom, centred = r.size, r.size - 1 - (x is not None), r - r.mean()
    if n < _FEWEST or (x is not None and np.ptp(x) <= ROUNDING * np.abs(x).max()):
        return np.nan, np.nan, np.nan
    z = np.ones(n) if x is None else x - x.mean()
    estimate = z @ r / (z @ z)
    scores = z * (centred if x is None else centred - estimate * z)
    variance = scores @ scores + 2 * sum(
        (1 - k / (lags + 1)) * scores[k:] @ scores[:-k] for k in range(1, lags + 1)
    )
    t = estimate * (z @ z) / np.sqrt(variance * n / freedom) if variance > 0 else np.nan
    return float(estimate), float(t), float(2 * stdtr(freedom, -abs(t)))
