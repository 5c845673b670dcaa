"""Shortens the demo's first run, by compiling part of the engine in a second process.

That process compiles the functions for forecasts and turns, while the first compiles those for filters.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from trendwatch.engine.options import from_json
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import assess

# Five years of months are enough to fit the forecasting model.
_PERIODS = 60

# The usual filter for monthly series. It leaves the last 6 trend values provisional.
_FILTER_LENGTH = 13


@contextmanager
def compiling_in_background() -> Iterator[None]:
    """Run this module in a second process for as long as the block lasts.

    The machine code reaches the caller through numba's cache. What is not there in time, the caller compiles
    itself, so a failure of the second process does no harm.
    """
    # With -P, no module in the working directory is imported in place of an installed one.
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def assess_sine_wave() -> int:
    """Assess the turns of a sine wave, which compiles the functions for that, and return their number."""
    values = np.sin(np.arange(_PERIODS) / 4)[np.newaxis]
    settings = from_json('{"periods_per_year": 12}')
    panel = Panel.of(values, settings, Timeline(_PERIODS, 12, None))
    last_final_position = _PERIODS - 1 - _FILTER_LENGTH // 2
    # The wave serves as its own trend, so no filter has to be compiled.
    smoothed = Smoothed(
        trend=values,
        final=np.array([last_final_position]),
        lengths=np.array([_FILTER_LENGTH]),
        problems={},
        has_out_of_range_value=np.array([False]),
    )
    turns = assess(panel, smoothed)[0]
    return len(turns)


if __name__ == "__main__":
    assess_sine_wave()
