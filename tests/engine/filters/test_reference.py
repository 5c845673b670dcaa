"""Against figures computed with Alain Quartier-la-Tente's R packages rjd3filters 2.3 and publishTC 0.2.2."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import trendwatch as tw


def read_cases(name):
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]


ESTIMATES = read_cases("reference_estimates.jsonl")
WEIGHTS = read_cases("reference_weights.jsonl")


def estimate(case):
    return tw.estimate(
        case["y"], case["method"], length=case["length"], periods_per_year=case["periods_per_year"]
    )


def as_options(case):
    options = {name: value for name, value in case.items() if name not in ("family", "ends", "h", "weights")}
    method = case.get("ends", case["family"])
    if case["family"] == "cascade":
        method = {"cn": "cascade", "alf": "cascade-alf"}[method]
    return {"method": method, "length": 2 * case["h"] + 1, **options}


@pytest.mark.parametrize("family", ["local_polynomial", "fst", "rkhs", "cascade"])
def test_weights(family):
    chosen = [case for case in WEIGHTS if case["family"] == family]
    assert chosen
    for case in chosen:
        options = as_options(case)
        for ours, theirs in zip(tw.weights(**options), case["weights"], strict=True):
            theirs = np.divide(theirs, sum(theirs)) if options["method"] == "cascade-alf" else theirs
            tolerance = 1e-7 if case.get("ic") == 0.001 else 1e-9
            assert_allclose(ours, theirs, rtol=0, atol=tolerance, err_msg=str(options))


@pytest.mark.parametrize(
    "case",
    [case for case in WEIGHTS if case["family"] == "rkhs"],
    ids="{0[kernel]}-{0[h]}-{0[criterion]}".format,
)
def test_bandwidth_search_does_at_least_as_well(case):
    parts = ["T_w"] if case["criterion"] == "timeliness" else ["A_w", "S_w", "T_w", "R_w"]
    theirs = tw.criteria(**as_options(case))[parts].sum(axis=1)
    ours = tw.criteria(**as_options(case) | {"bandwidths": None})[parts].sum(axis=1)
    assert (ours <= theirs + 1e-12).all()


@pytest.mark.parametrize("case", ESTIMATES, ids=lambda c: f"{c['method']}-{c['length']}-{len(c['y'])}")
def test_diagnostics(case):
    result = estimate(case)
    (row,) = result.diagnostics.itertuples()
    ours = [row.length, row.sigma2, row.ic, row.cv, row.rice_t]
    assert_allclose(
        ours, [case[name] for name in ("length", "sigma2", "measured_ic", "cv", "rice_t")], atol=1e-8
    )
    assert_allclose(result.implicit_forecasts, case["implicit_forecasts"], rtol=0, atol=1e-8)
    assert_allclose(result.local_ic, case.get("local_ic_by_q", case["ic"]), rtol=0, atol=1e-8)


def test_cascade_equals_publishtc_on_real_releases(real_data):
    paths = sorted(real_data.glob("insee/*/*.csv"))
    assert len(paths) == 59
    for path in paths:
        expected = pd.read_csv(path.parent / "clf_cn" / path.name, index_col=0)
        y = tw.read(path).pivot(index="period", columns="series", values="value")[expected.columns]
        trend = tw.estimate(y, "cascade", start="2012-01").trend["2012-01":]
        assert_allclose(trend, expected, rtol=1e-9, atol=1e-12, err_msg=str(path))


@pytest.mark.parametrize("case", ESTIMATES, ids=lambda c: f"{c['method']}-{c['length']}-{len(c['y'])}")
def test_trend_and_bands(case):
    result = estimate(case)
    lower = np.array(case["lower95"])
    upper = np.array(case["upper95"])
    if (case["method"], case["length"]) == ("ql-local", 5):
        # This first filter is the identity less 2e-7 times a second difference, and the reference's
        # 1 − 2w₀ + Σw² keeps four digits of it. The factor cancels in σ and ν, which gives the exact band.
        residuals = np.diff(case["y"], 2)
        m = residuals.size
        nu = (6 * m) ** 2 / (36 * m + 2 * (16 * (m - 1) + (m - 2)))
        w = tw.weights("ql", periods_per_year=4)[0]
        half = stats.t.ppf(0.975, nu) * np.sqrt(residuals @ residuals / (6 * m) * (w @ w))
        lower[0] = case["trend"][0] - half
        upper[0] = case["trend"][0] + half
    assert_allclose(result.trend, case["trend"], rtol=0, atol=1e-8)
    assert_allclose(result.lower, lower, rtol=0, atol=1e-8)
    assert_allclose(result.upper, upper, rtol=0, atol=1e-8)


@pytest.mark.parametrize("length", [3, 5, 11, 15, 37, 101, 301])
def test_symmetric_filter_is_hendersons_closed_form(length):
    p = length // 2 + 2.0
    j = np.arange(length) - length // 2
    top = 315 * ((p - 1) ** 2 - j**2) * (p**2 - j**2) * ((p + 1) ** 2 - j**2) * (3 * p**2 - 16 - 11 * j**2)
    bottom = 8 * p * (p**2 - 1) * (4 * p**2 - 1) * (4 * p**2 - 9) * (4 * p**2 - 25)
    assert_allclose(tw.weights(length=length)[-1], top / bottom, rtol=0, atol=1e-13)
