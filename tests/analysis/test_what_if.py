"""What the next value would do, in Python and for a stored series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import wave


def turns_missing_from(others, turns):
    """Return the kind and period of each turn that has none of its kind within 2 periods among the others."""
    missing = []
    for turn in turns.itertuples():
        is_near = (others["period"] - turn.period).abs() <= 2
        if not (is_near & (others["kind"] == turn.kind)).any():
            missing.append((turn.kind, turn.period))
    return missing


def events_after(y, next_value, options):
    """Return the turns that a next value flags or withdraws, by estimating the series with it and without."""
    old = tw.estimate(y, **options).turning_points.query("state != 'expected'")
    new = tw.estimate(np.append(y, next_value), **options).turning_points.query("state != 'expected'")
    flagged = {("flagged", *turn) for turn in turns_missing_from(old, new)}
    withdrawn = {("withdrawn", *turn) for turn in turns_missing_from(new, old)}
    return flagged | withdrawn


@pytest.mark.parametrize("options", [{}, {"method": "adaptive"}, {"transform": "log", "outliers": [50]}])
@pytest.mark.slow
def test_what_if_is_the_estimate_on_each_next_value_and_its_thresholds_are_sharp(options):
    kinds = set()
    for y in walks(12, 60, seed=11):
        result = tw.what_if(y, value=99.0, **options)
        step = y[-1] * np.abs(np.diff(y) / y[:-1]).mean()
        assert result.values == pytest.approx({"low": y[-1] - step, "high": y[-1] + step, "given": 99})
        for name, value in result.values.items():
            assert_allclose(result.trends[name], tw.estimate(np.append(y, value), **options).trend[-9:])
        for event, kind, period, low, high in result.thresholds.drop_duplicates("event").to_numpy():
            kinds.add(event)
            for edge, inwards in ((low, 1e-5), (high, -1e-5)):
                if not np.isnan(edge):
                    inside = events_after(y, edge + inwards, options)
                    outside = events_after(y, edge - inwards, options)
                    assert (event, kind, period) in inside - outside
    assert kinds == {"flagged", "withdrawn"}


def test_what_if_command_uses_the_vintage_of_its_time(office, in_process):
    office.ingest(wave(20), "2020-01-01")
    office.ingest(wave(30), "2020-02-01")
    command = ["what-if", "d/a", "--as-of", "2020-01-15", "--db", office.url]
    expected = tw.what_if(wave(20))
    assert in_process.frame(*command)["high"].tolist() == pytest.approx(expected.trends["high"].tolist())
    assert in_process.frame(*command, "--table", "thresholds")["kind"][0] == "trough"
    assert "2016-09 is taken as" in in_process(*command).stderr


def test_what_if_says_why_a_suspended_end_has_no_scenario():
    with pytest.raises(tw.InputError, match="suspended"):
        tw.what_if(wave(40), suspensions=["2018-02/2018-12"])


def test_scenarios_start_from_the_trend_where_the_last_value_is_an_outlier():
    y = 105 + np.sin(np.arange(60.0))
    y[-1] = 20
    result = tw.what_if(y, outliers=[59])
    trend = tw.estimate(y, outliers=[59]).trend[-1]
    assert trend - 1 < result.values["low"] < trend < result.values["high"] < trend + 1
