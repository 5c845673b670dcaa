"""Compiles the kernels of forecasts and turns in a second process, while the first compiles the filters."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from trendwatch.engine.options import from_json
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import assess


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """The machine code passes through numba's cache. What does not arrive, the caller compiles itself."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def assess_a_wave() -> int:
    """It stands for its own trend, so nothing has to be smoothed. Returns the number of its turns."""
    y = np.sin(np.arange(60.0) / 4)[None]
    panel = Panel.of(y, from_json('{"periods_per_year": 12}'), Timeline(y.size, 12, None))
    smoothed = Smoothed(
        trend=y, final=np.array([53]), lengths=np.array([13]), problems={}, blocked=np.array([False])
    )
    return len(assess(panel, smoothed)[0])


if __name__ == "__main__":
    assess_a_wave()
