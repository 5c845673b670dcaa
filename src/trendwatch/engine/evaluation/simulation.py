"""The simulated series of Quartier-la-Tente (2024): a six-year cycle, a random walk and white noise."""

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._turns import PEAK, TROUGH
from trendwatch.engine.timeline import Timeline

TIMELINE = Timeline(720, 12, 12 * 1960)

_CYCLE, _WALK = 72, 0.08
# By variability, in the order of the paper's draws: the noise's standard deviation, and three amplitudes.
_SERIES = {"high": (0.4, (0.5, 0.7, 1.0)), "medium": (0.3, (1.5, 2.0, 3.0)), "low": (0.2, (3.0, 3.5, 4.0))}

# cos + sin peaks an eighth of the way through its cycle. Time starts at 1, and positions at 0.
CYCLE_TURNS = [
    (position, kind)
    for first, kind in ((_CYCLE // 8 - 1, PEAK), (5 * _CYCLE // 8 - 1, TROUGH))
    for position in range(first, TIMELINE.size, _CYCLE)
]


def simulate(seed: int) -> dict[str, Floats]:
    """The nine series, from high1 to low3."""
    n, series = TIMELINE.size, {}
    angle = 2 * np.pi * np.arange(1, n + 1) / _CYCLE
    draws = iter(_normal_as_in_r(seed, 9 * (2 * n - 1)).reshape(9, -1))
    for variability, (noise, amplitudes) in _SERIES.items():
        for number, amplitude in enumerate(amplitudes, 1):
            steps, irregular = np.split(next(draws), [n - 1])
            walk = np.append(0.0, _WALK * steps.cumsum())
            cycle = amplitude * (np.cos(angle) + np.sin(angle))
            series[f"{variability}{number}"] = cycle + walk + noise * irregular
    return series


def _normal_as_in_r(seed: int, size: int) -> Floats:
    """What R's rnorm draws after set.seed, so that the paper's seed gives the paper's series.

    R fills the Mersenne Twister from a congruential sequence, less its first 51 terms, and inverts the
    normal distribution at a number made of two draws.
    """
    from scipy.special import ndtri

    terms = [seed]
    while len(terms) < 52 + 624:
        terms.append((69069 * terms[-1] + 1) % 2**32)
    twister = np.random.MT19937(0)
    twister.state = {
        "bit_generator": "MT19937",
        "state": {"key": np.array(terms[52:], np.uint32), "pos": 624},
    }
    coarse, fine = (twister.random_raw(2 * size) / 2**32).reshape(size, 2).T
    return np.asarray(ndtri((np.floor(coarse * 2**27) + fine) / 2**27))
