"""The simulated series of Quartier-la-Tente (2024): a six-year cycle, a random walk and white noise."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats
from trendwatch._turns import PEAK, TROUGH
from trendwatch.engine.evaluation.backtest_scores import Turn
from trendwatch.engine.timeline import Timeline

# The paper simulates 60 years of months, from January 1960.
TIMELINE = Timeline(size=720, periods_per_year=12, first=12 * 1960)

# These are the paper's length of the cycle, and its standard deviation of the random walk's steps.
_CYCLE_MONTHS = 72
_STEP_DEVIATION = 0.08

# cos + sin peaks an eighth of the way through its cycle. Time starts at 1, and positions at 0.
_FIRST_PEAK = _CYCLE_MONTHS // 8 - 1
_FIRST_TROUGH = _FIRST_PEAK + _CYCLE_MONTHS // 2

CYCLE_TURNS = [
    *(Turn(position, PEAK) for position in range(_FIRST_PEAK, TIMELINE.size, _CYCLE_MONTHS)),
    *(Turn(position, TROUGH) for position in range(_FIRST_TROUGH, TIMELINE.size, _CYCLE_MONTHS)),
]


class _Parameters(NamedTuple):
    """Describes one simulated series."""

    noise_deviation: float
    cycle_amplitude: float


# The names give the variability. The order is that of the paper's random draws.
_SERIES = {
    "high1": _Parameters(0.4, 0.5),
    "high2": _Parameters(0.4, 0.7),
    "high3": _Parameters(0.4, 1.0),
    "medium1": _Parameters(0.3, 1.5),
    "medium2": _Parameters(0.3, 2.0),
    "medium3": _Parameters(0.3, 3.0),
    "low1": _Parameters(0.2, 3.0),
    "low2": _Parameters(0.2, 3.5),
    "low3": _Parameters(0.2, 4.0),
}

# R's set.seed fills the Mersenne Twister's state from the sequence x → 69069x + 1 (mod 2³²).
_R_MULTIPLIER = 69069
_R_DISCARDED_TERMS = 51
_TWISTER_WORDS = 624

# R's rnorm takes the leading 27 bits of its uniform number from one draw, and the rest from the next.
_R_LEADING_SCALE = 2**27


def simulate(seed: int) -> dict[str, Floats]:
    """Return the nine series by name, from high1 to low3."""
    size = TIMELINE.size
    angle = 2 * np.pi * np.arange(1, size + 1) / _CYCLE_MONTHS
    # Each series draws the size − 1 steps of its walk, and then its noise.
    draws = _draw_normals_as_r(seed, len(_SERIES) * (2 * size - 1)).reshape(len(_SERIES), -1)
    series = {}
    for (name, parameters), series_draws in zip(_SERIES.items(), draws, strict=True):
        steps, noise = np.split(series_draws, [size - 1])
        walk = np.append(0.0, _STEP_DEVIATION * steps.cumsum())
        cycle = parameters.cycle_amplitude * (np.cos(angle) + np.sin(angle))
        series[name] = cycle + walk + parameters.noise_deviation * noise
    return series


def _draw_normals_as_r(seed: int, size: int) -> Floats:
    """Return what R's rnorm draws after set.seed, so that the paper's seed gives the paper's series.

    R inverts the normal distribution at a number that is made of two uniform draws.
    """
    from scipy.special import ndtri

    uniforms = _seed_twister_as_r(seed).random_raw(2 * size) / 2**32
    leading = np.floor(uniforms[0::2] * _R_LEADING_SCALE)
    trailing = uniforms[1::2]
    return np.asarray(ndtri((leading + trailing) / _R_LEADING_SCALE))


def _seed_twister_as_r(seed: int) -> np.random.MT19937:
    terms = []
    term = seed
    for _ in range(_R_DISCARDED_TERMS + _TWISTER_WORDS):
        term = (_R_MULTIPLIER * term + 1) % 2**32
        terms.append(term)
    words = np.array(terms[_R_DISCARDED_TERMS:], np.uint32)
    twister = np.random.MT19937(0)
    twister.state = {"bit_generator": "MT19937", "state": {"key": words, "pos": _TWISTER_WORDS}}
    return twister
