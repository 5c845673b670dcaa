"""The engine alone."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.ndimage import correlate1d

import trendwatch as tw
from benchmarks.common import compare, random_panel


def estimates() -> None:
    """against scipy.ndimage.correlate1d with the symmetric filter"""
    panel = random_panel()
    theta = tw.weights()[-1]
    floor = partial(correlate1d, panel, theta)
    np.testing.assert_allclose(tw.estimate(panel).trend[:, 6:-6], floor()[:, 6:-6])
    frame = pd.DataFrame(panel.T, pd.period_range("1995-01", periods=panel.shape[1], freq="M"))
    ragged = _make_ragged(panel)
    interventions = {"outliers": [303, 304], "level_shifts": [302]}

    compare("tw.estimate(panel).trend", lambda: tw.estimate(panel).trend, floor, 21)
    compare("  against copying the array", lambda: tw.estimate(panel).trend, panel.copy, 21)
    compare("  as a DataFrame", lambda: tw.estimate(frame).trend, floor, 9)
    compare(
        "  ragged, with a gap in each series and three shocks",
        lambda: tw.estimate(ragged, **interventions).trend,
        floor,
        9,
    )
    compare("  adaptive", lambda: tw.estimate(panel, "adaptive").trend, floor, 9)
    compare(
        "  adaptive, on the ragged panel",
        lambda: tw.estimate(ragged, "adaptive", **interventions).trend,
        floor,
        9,
    )
    compare("tw.estimate(panel).turning_points", lambda: tw.estimate(panel).turning_points, floor, 5)
    compare("tw.replay(panel)", lambda: tw.replay(panel), floor, 9)
    compare("  on the ragged panel", lambda: tw.replay(ragged, **interventions), floor, 3)
    compare("  adaptive", lambda: tw.replay(panel, "adaptive"), floor, 1)


def _make_ragged(panel: np.ndarray) -> np.ndarray:
    """Give each series a start, an end and one missing month of its own."""
    rng = np.random.default_rng(1)
    shape = (len(panel), 1)
    starts = rng.integers(0, 120, shape)
    stops = rng.integers(355, 361, shape)
    gaps = rng.integers(150, 354, shape)
    months = np.arange(panel.shape[1])
    return np.where((starts <= months) & (months < stops) & (months != gaps), panel, np.nan)
