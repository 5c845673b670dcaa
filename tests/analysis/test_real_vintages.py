"""The intervals and probabilities hold on FRED-MD's real vintages."""

import pytest

import trendwatch as tw
from trendwatch.analysis.backtest.plan import BacktestPlan
from trendwatch.analysis.backtest.runner import run_backtest
from trendwatch.analysis.backtest.samples import from_store
from trendwatch.analysis.backtest.tables import Tables


@pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)
def test_coverage_false_alerts_and_calibration(office, real_data):
    office.configure("")
    office.ingest((real_data / "vintages/fred-md.parquet").read_bytes())
    names = (real_data / "vintages/fred-md-logs.txt").read_text().splitlines()
    methods = {"flags": {"method": "lc-local"}, "likely": {"method": "lc-local", "min_probability": 0.78}}
    plan = BacktestPlan(methods=methods, shared_options={"transform": "log"})
    tables = Tables(run_backtest(plan, list(from_store(office.store, "d", names)), lambda *_: None))

    flags, likely = tables.summary.itertuples()
    assert flags.series == 105
    assert likely.delay <= flags.delay
    assert likely.false_alerts <= 0.8 * flags.false_alerts
    assert tables.revisions["coverage"].between(0.72, 0.88).all()
    measures = tables.uncertainty.iloc[0]
    assert 0.77 <= measures["coverage"] <= 0.83
    assert measures["interval_score"] <= 2.1
    assert measures["likely_false"] <= 0.1
    assert measures["reach"] >= 0.8
    assert measures["calibration_gap"] <= 0.05

    statistics = tw.revision_statistics(office.store, "d/INDPRO", linked=True)
    assert statistics["mean"].between(-1.5, 0).all()  # As published, they reach −12.6.
