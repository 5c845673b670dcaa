"""The settings of a series as flags."""

import io

import pandas as pd
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.office import as_csv, wave
from trendwatch.cli import settings
from trendwatch.engine.settings import OPTION_NAMES


def test_every_option_has_a_flag():
    assert set(OPTION_NAMES) - set(settings._FLAGS) == {"method", "length_rule", "reason"}


def test_estimate_takes_the_options_of_python(in_process, tmp_path):
    y = wave(60).drop(pd.Period("2015-10"))
    (tmp_path / "a.csv").write_bytes(as_csv(y, wave(8, "short")))
    flags = "--method ql-local --length 9 --max-ic inf --local_degree 3 --transform log --start 2015-03"
    interventions = "--outliers 2016-01,2016-02 --level-shifts 2016-06 --suspensions 2017-06/2017-07"
    result = in_process("estimate", "a.csv", *flags.split(), *interventions.split(), "--format", "csv")
    frame = pd.read_csv(io.StringIO(result.stdout))
    options = {"length": 9, "max_ic": float("inf"), "local_degree": 3, "transform": "log", "start": "2015-03"}
    options |= {
        "outliers": ["2016-01", "2016-02"],
        "level_shifts": ["2016-06"],
        "suspensions": [("2017-06", "2017-07")],
    }
    assert list(frame.columns) == ["series", "period", "value", "trend"]
    assert_allclose(
        frame.loc[frame["series"] == "a", "trend"], tw.estimate(y, "ql-local", **options).trend, rtol=1e-13
    )
    assert "short has no trend" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
