import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import trendwatch as tw
from tests.office import wave

Y = wave(48) + np.random.default_rng(1).normal(size=48)


@pytest.mark.parametrize(
    "when",
    ["2016-03", "2016-03-15", pd.Period("2016-03"), datetime.date(2016, 3, 1), np.datetime64("2016-03-01")],
)
def test_periods_may_be_spelled_in_many_ways(when):
    assert_array_equal(tw.estimate(Y, outliers=when).trend, tw.estimate(Y.to_numpy(), outliers=[14]).trend)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "loess"}, "method must be one of lc, ql, lc-local, ql-local"),
        ({"length": 12}, "length must be odd"),
        ({"length": 1}, "length must be a whole number from 3"),
        ({"lenght": 13}, "did you mean 'length'"),
        ({"ic": 0}, "ic must be a positive number"),
        ({"max_ic": float("nan")}, "max_ic must be a positive number"),
        ({"method": "ql-local", "local_degree": 1}, "local_degree must be at least 2"),
        ({"length": "long"}, "it also takes auto, cv, cp, rice"),
        ({"kernel": "parabolic"}, "kernel must be one of henderson, uniform"),
        ({"length": 7, "degree": 7}, "degree must be below the length, 7"),
        ({"lengths": [9, 13]}, "lengths lists the candidates"),
        ({"length": 11, "length_rule": "auto"}, "length must be one of 9, 13, 23"),
        ({"timeliness": -1}, "timeliness must be a number from 0"),
        ({"timeliness": 1, "length": 103}, "length must be at most 101 with timeliness"),
        ({"passband": 12}, "passband must be a number from 0.01 to 3.14"),
        ({"nearest_neighbours": "yes"}, "nearest_neighbours must be true or false"),
        (
            {"method": "daf", "timeliness": 10},
            "timeliness has no meaning for method daf; it is an option of lc",
        ),
        ({"method": "fst", "kernel": "uniform"}, "kernel has no meaning for method fst"),
        ({"method": "fst", "smoothness": 0, "timeliness": 1}, "fidelity or smoothness must be above 0"),
        ({"method": "rkhs", "kernel": "tricube"}, "kernel must be one of biweight, triweight, henderson"),
        ({"method": "rkhs", "bandwidths": [7, 7]}, "bandwidths must have 6 values for length 13"),
        ({"method": "rkhs", "bandwidths": [7] * 6, "length": "auto"}, "bandwidths are for one length"),
        ({"method": "rkhs", "density": "series"}, "density must be uniform or random-walk for rkhs"),
        ({"method": "ats", "smoothness": 0}, "smoothness must be above 0 for ats"),
        ({"method": "cascade", "length": 23}, "length must be 13 for cascade"),
        ({"method": "cascade", "length": "auto"}, "length must be 13 for cascade"),
        ({"method": "cascade", "degree": 0}, "degree has no meaning for method cascade"),
        ({"method": "arima", "nearest_neighbours": True}, "nearest_neighbours has no meaning"),
        ({"method": "lc-hindsight"}, "method must be one of"),
        ({"hindsight": True}, "unknown option 'hindsight'"),
        ({"transform": "sqrt"}, "transform must be one of"),
        ({"outliers": ["2020-13"]}, "outliers takes periods"),
        ({"outliers": [pd.NaT]}, "outliers takes periods"),
        ({"start": 2016}, "start: the data have dates"),
        ({"suspensions": ["2016-01", "2016-05"]}, "suspensions takes pairs"),
        ({"suspensions": [["2016-05", "2016-01"]]}, "suspensions must run from an earlier"),
        ({"periods_per_year": 4}, "the index is monthly"),
    ],
)
def test_bad_option_is_named(options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.estimate(Y, **options)
