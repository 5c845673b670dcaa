"""Random series and settings."""

import numpy as np
from hypothesis import strategies as st

from trendwatch.engine.filters.methods import METHODS

POLYNOMIAL = ["lc", "ql", "lc-local", "ql-local", "cq", "cc", "daf", "cn"]
COMPILED = [method for method in METHODS if method != "arima"]
LINEAR = [method for method in COMPILED if method not in ("adaptive", "nldf", "robust")]


def walks(*shape, seed=0):
    rng = np.random.default_rng(seed)
    return 100 + rng.normal(size=shape).cumsum(axis=-1) + rng.normal(size=shape)


@st.composite
def rough_panels(draw, methods, sizes=(1, 60), lengths=(3, 5, 7, 9, 11, 13, 15, 23), series=2):
    n, method = draw(st.integers(*sizes)), draw(methods)
    positions = st.integers(0, n + 1)
    panel = walks(series, n, seed=draw(st.integers(0, 2**32)))
    for y in panel:
        for start, size in draw(st.lists(st.tuples(positions, st.integers(1, 5)), max_size=4)):
            y[start : start + size] = np.nan
    options = {
        "method": method,
        "length": 13 if method.startswith("cascade") else draw(st.sampled_from(lengths)),
        "periods_per_year": draw(st.sampled_from([12, 4])),
        "outliers": draw(st.lists(positions, max_size=4, unique=True)),
        "level_shifts": draw(st.lists(positions, max_size=4, unique=True)),
        "suspensions": [
            (t, t + k) for t, k in draw(st.lists(st.tuples(positions, st.integers(0, 3)), max_size=1))
        ],
    }
    if method in POLYNOMIAL:
        options |= {
            "kernel": draw(st.sampled_from(["henderson", "triangular", "tricube"])),
            "degree": min(draw(st.sampled_from([3, 0, 2, 4])), max(options["length"] - 1, 3)),
            "ic": draw(st.sampled_from([0.3, 1.0, 3.5, np.inf, "auto"])),
            "max_ic": draw(st.sampled_from([2.0, 12.0, np.inf])),
            "local_degree": draw(st.integers(2, 3)),
            "nearest_neighbours": draw(st.booleans()),
            "timeliness": 0 if method in ("daf", "cn") else draw(st.sampled_from([0, 30])),
        }
    return panel, options
