"""The bands around gaps and interventions. test_reference.py checks their values on plain series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks

pytestmark = pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")


def test_bands_ignore_interventions_and_widen_in_a_gap():
    y = walks(120)
    y[90] = np.nan
    undisturbed = tw.estimate(y, outliers=[30], level_shifts=[60])
    y = y + 500.0 * (np.arange(120) == 30) + 200.0 * (np.arange(120) >= 60)
    disturbed = tw.estimate(y, "lc-local", outliers=[30], level_shifts=[60])
    width = undisturbed.upper - undisturbed.lower
    assert_allclose((disturbed.upper - disturbed.lower)[:-6], width[:-6], rtol=1e-9)
    assert width[90] > width[75] > 0
