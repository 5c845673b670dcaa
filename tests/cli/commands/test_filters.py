"""`trendwatch filters`."""

import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

import trendwatch as tw


def test_filters_prints_weights_and_criteria(in_process):
    weights, criteria = in_process("filters").stdout.split("\n\n")
    assert weights.splitlines()[7].split()[:2] == ["0", "0.42113"]
    assert criteria.splitlines()[1].split()[:4] == ["0", "0.0000", "-0.4066", "-2.1607"]

    flags = ["--method", "rkhs", "--length", "5", "--kernel", "triweight", "--bandwidths", "2.5,3"]
    same = {"method": "rkhs", "length": 5, "kernel": "triweight", "bandwidths": [2.5, 3]}
    long = in_process.frame("filters", *flags).query("q == 1")
    assert long["offset"].tolist() == [-2, -1, 0, 1]
    assert_allclose(long["weight"], tw.weights(**same)[1])
    pd.testing.assert_frame_equal(
        in_process.frame("filters", *flags, "--table", "criteria"), tw.criteria(**same)
    )
    pd.testing.assert_frame_equal(
        in_process.frame("filters", *flags, "--table", "response"), tw.response(**same)
    )


def test_filters_plots_to_a_file(in_process, tmp_path):
    in_process("filters", "--nearest-neighbours", "--plot", "a.svg")
    in_process("filters", "--method", "cascade", "--passband", "0.3", "--plot", "a.png")
    svg = (tmp_path / "a.svg").read_text()
    assert all(text in svg for text in ("Weights", "Gain", "Phase shift", "q = 6, symmetric"))
    assert imread(tmp_path / "a.png").std() > 0.05


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("filters --method lc-local", 2, "takes its weights from the data"),
        ("filters --method cascade --kernel biweight", 2, "kernel has no meaning for method cascade"),
        ("filters --plot a.bmp", 2, "must end in .png"),
        ("filters --plot none/a.png", 2, "there is no folder none"),
    ],
)
def test_mistakes_get_one_message(in_process, command, status, message):
    assert message in " ".join(in_process(*command.split(), status=status).stderr.split())
