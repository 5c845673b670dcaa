import datetime
import inspect
import math
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import trendwatch as tw
from tests.office import wave
from trendwatch.engine.option_model import OptionModel
from trendwatch.engine.options import Options, check_options, from_json, resolve_settings, to_json
from trendwatch.engine.settings import OPTION_NAMES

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


def test_first_mistake_in_the_callers_order_is_named():
    with pytest.raises(tw.InputError, match=r"^transform must be"):
        check_options({"transform": "sqrt", "lenght": 13, "length": 12})
    with pytest.raises(tw.InputError, match=r"^unknown option 'lenght'"):
        check_options({"lenght": None, "length": 12})


@pytest.mark.parametrize(
    ("name", "value", "canonical"),
    [
        ("periods_per_year", 4.0, 4),
        ("length", np.int8(13), 13),
        ("lengths", 9, (9,)),
        ("ic", 2, 2.0),
        ("max_ic", "inf", math.inf),
        ("nearest_neighbours", np.True_, True),
        ("bandwidths", np.array([7, 2.5, 7]), (7.0, 2.5, 7.0)),
        ("outliers", ["2020q2", pd.Period("2020Q2"), "2019"], ("2019", "2020-Q2")),
        ("start", pd.Period("2020Q1", "Q-MAR"), "2019-Q2"),
        ("suspensions", "2020-03/2020-08", (("2020-03", "2020-08"),)),
    ],
)
def test_option_gets_its_canonical_form_in_plain_types(name, value, canonical):
    assert repr(check_options({name: value})) == repr({name: canonical})


@pytest.mark.parametrize(
    ("name", "value"),
    [("degree", True), ("degree", 3.0), ("degree", "3"), ("timeliness", "1"), ("nearest_neighbours", 1)],
)
def test_value_of_another_type_is_refused_and_not_converted(name, value):
    with pytest.raises(tw.InputError, match=f"^{name} must be .*, not {value!r}$"):
        check_options({name: value})


def test_json_that_stores_hash_is_kept_to_the_byte():
    settings = resolve_settings({"length": "cv", "lengths": [13, 9], "max_ic": np.inf, "outliers": "2020-04"})
    assert to_json(settings) == (
        '{"method": "lc-local", "periods_per_year": 12, "length": "cv", "lengths": [9, 13], '
        '"kernel": "henderson", "degree": 3, "ic": null, "max_ic": "inf", "local_degree": 2, '
        '"nearest_neighbours": false, "timeliness": 0.0, "passband": 0.5235987755982988, '
        '"transform": "none", "turn_before": 2, "turn_after": 2, "start": null, "outliers": ["2020-04"], '
        '"level_shifts": [], "suspensions": []}'
    )
    assert from_json(to_json(settings)) == settings


def test_every_option_is_checked_typed_and_documented():
    assert tuple(OptionModel.model_fields) == OPTION_NAMES
    assert {"method", *Options.__annotations__} == set(OPTION_NAMES)
    headings = re.findall(r"^([\w, ]+) : ", inspect.getdoc(tw.estimate), re.MULTILINE)
    assert set(OPTION_NAMES) <= {name for heading in headings for name in heading.split(", ")}


@pytest.mark.slow
def test_estimate_without_options_does_not_load_pydantic():
    code = "import sys, trendwatch as tw; tw.estimate(range(60), 'lc'); print('pydantic' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
