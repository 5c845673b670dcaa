"""The simulated series of Quartier-la-Tente (2024), against some of the paper's own values."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from trendwatch.engine.evaluation import simulation


def test_simulator_draws_the_papers_series():
    expected = pd.read_csv(Path(__file__).with_name("reference_simulated.csv"), index_col=0)
    periods = [simulation.TIMELINE.label(position) for position in range(simulation.TIMELINE.size)]
    ours = pd.DataFrame(simulation.simulate(100), periods)
    assert_allclose(ours.loc[expected.index, expected.columns], expected, rtol=0, atol=1e-12)
    assert not np.isclose(simulation.simulate(101)["low1"], ours["low1"]).any()
