"""The tables of `trendwatch estimate`."""

import pandas as pd
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import as_csv, monthly


def test_estimate_prints_bands_forecasts_and_diagnostics(in_process, tmp_path):
    y = monthly(walks(60))
    (tmp_path / "a.csv").write_bytes(as_csv(y, monthly(walks(70), name="b")))
    result = tw.estimate(y, "cq", length="cv")
    command = "estimate a.csv --method cq --length cv --table"
    bands, forecasts, diagnostics = (
        in_process.frame(*command.split(), table).query("series == 'a'")
        for table in ("bands", "forecasts", "diagnostics")
    )
    assert_allclose(bands[["lower", "upper"]].T, [result.lower, result.upper])
    assert "no forecast of revisions" in in_process(*command.split(), "bands").stderr
    assert forecasts["period"].iloc[0] == "2020-01"
    assert_allclose(forecasts["forecast"], result.implicit_forecasts[: len(forecasts)])
    pd.testing.assert_frame_equal(diagnostics, result.diagnostics, check_dtype=False)
