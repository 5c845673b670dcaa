import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import as_csv, monthly
from trendwatch.cli import settings
from trendwatch.engine.settings import OPTION_NAMES


def test_every_option_has_a_flag():
    assert set(OPTION_NAMES) - set(settings._FLAGS) == {"method", "length_rule"}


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


def test_estimate_prints_bands_forecasts_and_diagnostics(in_process, tmp_path):
    y = monthly(walks(60))
    (tmp_path / "a.csv").write_bytes(as_csv(y, monthly(walks(70), name="b")))
    result, command = tw.estimate(y, "cq", length="cv"), "estimate a.csv --method cq --length cv --table"
    bands, forecasts, diagnostics = (
        in_process.frame(*command.split(), table).query("series == 'a'")
        for table in ("bands", "forecasts", "diagnostics")
    )
    assert_allclose(bands[["lower", "upper"]].T, [result.lower, result.upper])
    assert "no forecast of revisions" in in_process(*command.split(), "bands").stderr
    assert forecasts["period"].iloc[0] == "2020-01"
    assert_allclose(forecasts["forecast"], result.implicit_forecasts[: len(forecasts)])
    pd.testing.assert_frame_equal(diagnostics, result.diagnostics, check_dtype=False)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("filters --method lc-local", 2, "takes its weights from the data"),
        ("filters --method cascade --kernel biweight", 2, "kernel has no meaning for method cascade"),
        ("filters --plot a.bmp", 2, "must end in .png"),
        ("filters --plot none/a.png", 2, "there is no folder none"),
        ("backtest", 2, "one of the three"),
        ("backtest none.csv", 1, "none.csv: No such file"),
        ("backtest --simulate low --method lc,loess", 2, "method must be one of"),
        ("backtest --simulate low --method lc:ic", 2, "as lc:ic=1"),
        ("backtest --simulate low --method lc,ql --fidelity 1", 2, "fidelity has no meaning for any"),
        ("backtest --simulate low --series high1", 1, "no series matches high1"),
        ("backtest --simulate low --from 710", 1, "see --from and --leave-out"),
        ("backtest --dataset d --db new.db", 1, "no dataset 'd'"),
    ],
)
def test_mistakes_get_one_message(in_process, command, status, message):
    assert message in " ".join(in_process(*command.split(), status=status).stderr.split())
