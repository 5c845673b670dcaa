"""The published figures on filters. Those that need a backtest are in tests/analysis/test_backtest.py."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw

CRITERIA = ["b_c", "b_l", "b_q", "F", "S", "T", "A_w", "S_w", "T_w", "R_w"]

# The tables print T in thousandths.
PRINTED_SCALES = np.array([1, 1, 1, 1, 1, 1000, 1, 1, 1, 1])

# Quartier-la-Tente (2020), for q = 0, 1, 2.
TABLE_3 = {
    "lc": """0 -0.407 -2.161 0.388 1.272 30.341 0.098 0.488 0.409 0.548
             0 -0.121 -0.525 0.268 0.433 4.797 0.009 0.119 0.063 0.112
             0 0.003 1.076 0.201 0.080 0.347 0.009 0.012 0.004 0.015""",
    "ql": """0 0 -0.473 0.711 5.149 0.047 0.067 1.894 0 0.106
             0 0 -0.061 0.287 0.707 0.694 0.005 0.192 0.007 0.042
             0 0 0.033 0.215 0.052 2.083 0 0.011 0.023 0.067""",
    "cq": """0 0 0 0.913 11.942 0.015 0.016 2.231 0 0.102
             0 0 0 0.372 0.571 0.158 0.022 0.575 0.001 0.061
             0 0 0 0.370 0.658 0.131 0.021 0.558 0.001 0.055""",
    "daf": """0 0 0 0.943 14.203 0.003 0.015 2.178 0 0.098
              0 0 0 0.409 0.366 0.061 0.020 0.760 0 0.059
              0 0 0 0.398 0.768 0.023 0.017 0.677 0 0.048""",
}
TABLE_5 = {
    "frequencyresponse": """0 -1.526 3.893 0.222 0.469 74.991 0.017 0.069 2.164 0.671
                            0 -0.516 0.992 0.226 0.303 14.386 0.002 0.047 0.313 0.170
                            0 0.041 0.863 0.202 0.090 0.328 0.006 0.010 0.004 0.018""",
    "gain": """0 -2.039 6.937 0.177 0.305 98.650 0.082 0.066 3.547 0.715
               0 -0.923 2.880 0.189 0.248 27.386 0.039 0.036 0.786 0.213
               0 -0.007 1.001 0.197 0.096 0.637 0.009 0.010 0.008 0.021""",
    "timeliness": """0 -0.614 0.033 0.381 1.204 23.323 0.019 0.549 0.451 0.356
                     0 -0.176 0.295 0.276 0.359 2.901 0.003 0.182 0.050 0.071
                     0 0.105 0.820 0.215 0.077 0.064 0.003 0.025 0.005 0.010""",
}
BANDWIDTHS = {
    "frequencyresponse": [9.54, 7.88, 7.07, 6.88, 6.87, 6.94],
    "gain": [11.78, 9.24, 7.34, 6.85, 6.84, 6.95],
    "timeliness": [6.00, 6.00, 6.39, 8.15, 9.35, 6.00],
}


def errors(table, printed):
    """Return the distances between the criteria for q = 0, 1, 2 and their printed values."""
    ours = table[CRITERIA][:3].to_numpy() * PRINTED_SCALES
    return np.abs(ours - np.array(printed.split(), float).reshape(3, 10))


@pytest.mark.parametrize("method", TABLE_3)
def test_2020_table_3(method):
    assert errors(tw.criteria(method), TABLE_3[method]).max() <= 0.0005


@pytest.mark.parametrize("criterion", TABLE_5)
def test_2020_bandwidths_and_table_5(criterion):
    bandwidths = tw.criteria("rkhs", criterion=criterion)["bandwidth"][:6]
    assert_allclose(bandwidths, BANDWIDTHS[criterion], rtol=0, atol=0.005)
    # The paper's search starts at 6.01, and it measures revisions against Henderson's filter.
    table = tw.criteria("rkhs", bandwidths=bandwidths.clip(6.01), target=tw.weights()[-1])
    assert (errors(table, TABLE_5[criterion]) <= np.where(PRINTED_SCALES > 1, 0.05, 0.01)).all()


@pytest.mark.parametrize(
    ("kernel", "bandwidths", "last_weight", "first_moments"),
    [
        ("biweight", [4.01, 4.23, 5.13, 4.13], 0.58, [-0.35, 0.02, 0.16, 0.01]),
        ("triweight", [4.01, 4.69, 4.01, 4.28], 0.63, [-0.28, 0.03, 0.12, 0.01]),
        ("biweight", [6.01, 6.01, 6.38, 6.01, 6.01, 6.50], 0.43, None),
        ("triweight", [6.01, 6.01, 6.78, 6.01, 6.01, 6.67], 0.47, None),
    ],
)
def test_dagum_and_bianconcini(kernel, bandwidths, last_weight, first_moments):
    options = {
        "method": "rkhs",
        "length": 2 * len(bandwidths) + 1,
        "kernel": kernel,
        "bandwidths": bandwidths,
    }
    assert tw.weights(**options)[0][-1] == pytest.approx(last_weight, abs=0.005)
    if first_moments:
        assert_allclose(tw.criteria(**options)["b_l"][:4], first_moments, rtol=0, atol=0.005)
