"""Revision intervals."""

import numpy as np
import pytest

import trendwatch as tw
from tests.engine.cases import COMPILED, walks


@pytest.mark.parametrize("method", COMPILED)
def test_every_method_has_an_interval_for_each_provisional_point(method):
    result = tw.estimate(np.append(walks(60), np.nan), method, transform="log")
    assert np.flatnonzero(result.revision_lower < result.revision_upper).tolist() == list(range(54, 60))


def test_intervals_cover_four_final_values_in_five():
    panel = walks(1500, 126, seed=9)
    early = tw.estimate(panel[:, :120])
    final = tw.estimate(panel).trend[:, 114:120]
    inside = (early.revision_lower[:, 114:] <= final) & (final <= early.revision_upper[:, 114:])
    assert 0.77 < inside.mean() < 0.87
