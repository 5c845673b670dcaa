"""Backtests, against published figures and against scores worked out from their definitions."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine import twin
from tests.engine.cases import walks
from tests.office import as_csv, monthly

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"

CORPORA = {
    "FRED-MD": ["fred-md/2022-11.csv"],
    "INSEE": [
        "insee/IPI/2025_10.csv",
        "insee/CREATION_ENT/2025_11.csv",
        "insee/ICA_ind/2025_10.csv",
        "insee/CONJ_INDUSTRIE/2025_12.csv",
        "insee/CONJ_FRANCE/2025_12.csv",
    ],
}

# Quartier-la-Tente (2024), table 1: to the final estimate, then to the next, for q = 0…5.
TABLE_1 = {
    "lc": ".21 .10 .03 .03 .03 .01   .19 .10 .02 .01 .07 .01",
    "lc-local": ".29 .10 .03 .03 .03 .01   .24 .11 .03 .01 .05 .01",
    "ql": ".33 .10 .04 .04 .03 .01   .29 3.46 .00 .03 .04 .01",
    "ql-local": ".30 .10 .04 .03 .03 .01   .24 .16 .00 .03 .04 .01",
    "cq": ".45 .13 .13 .09 .06 .02   .43 .02 .10 .07 .05 .02",
    "daf": ".47 .15 .15 .09 .06 .02   .66 .24 .11 .14 .06 .02",
}
AS_IN_THE_PAPER = ["backtest", "--simulate", "medium", "--from", 25, "--leave-out", 0, "--ic", "auto"]


def test_2024_table_1(in_process):
    methods = ",".join([*TABLE_1, "lc-hindsight", "ql-hindsight"])
    table = in_process.frame(*AS_IN_THE_PAPER, "--method", methods, "--table", "revisions")
    table = table.set_index("method")
    for method, printed in TABLE_1.items():
        ours = table.loc[method, ["to_final", "consecutive"]].to_numpy().T.ravel()
        assert_allclose(ours, np.array(printed.split(), float), rtol=0, atol=0.005, err_msg=method)
    first = table[table["q"] == 0]["to_final"]
    assert_allclose(first[["lc-hindsight", "ql-hindsight"]], [0.19, 0.21], rtol=0, atol=0.005)


def test_local_parametrization_takes_a_month_off_the_delay_at_simulated_turns(in_process):
    medians = in_process.frame(*AS_IN_THE_PAPER, "--method", "lc,lc-local")["lasting_median"]
    assert medians[0] - medians[1] == 1


def test_2024_us_employment(in_process, real_data):
    command = ["backtest", real_data / "fred-md/2022-11.csv", "--series", "CE16OV", "--ic", "auto"]
    turns = in_process.frame(*command, "--method", ",".join(TABLE_1), "--table", "turns")
    peak = turns.query("period == '2001-02' and kind == 'peak'").set_index("method")["lasting_delay"]
    assert peak.to_dict() == {"lc": 6, "lc-local": 6, "cq": 6, "ql": 2, "ql-local": 2, "daf": 2}
    assert set(turns.query("kind == 'trough' and period.str.startswith('2020')")["period"]) == {"2020-06"}


def test_local_ends_revise_no_less_and_alert_more_on_fred_md(in_process, real_data):
    table = in_process.frame(
        "backtest", real_data / "fred-md/2022-11.csv", "--method", "lc,lc-local,ql-local"
    )
    assert table["series"].tolist() == [126] * 3
    assert_allclose(table["revision_ratio"], [1, 1.01, 0.98], atol=0.01)
    assert_allclose(table["false_alerts"][:2], [0.118, 0.145], atol=0.005)
    assert_allclose(table["delay"][:2], [3.06, 3.03], atol=0.01)


def first_signs(turns_by_date):
    """Return the period, kind and date of each alert: a recent turn with no earlier alert near it."""
    alerts = []
    for date, turns in turns_by_date.items():
        for period, kind in turns:
            is_recent = period >= date - 10
            earlier_alerts = [alert[:2] for alert in alerts]
            if is_recent and not periods_near(period, kind, earlier_alerts):
                alerts.append((period, kind, date))
    return alerts


def periods_near(period, kind, turns):
    """Return the periods of the turns of that kind within 2 periods, nearest first."""
    near = [other for other, other_kind in turns if other_kind == kind and abs(other - period) <= 2]
    return sorted(near, key=lambda other: abs(other - period))


def is_shown_in_time(period, kind, turns_by_date):
    return any(
        periods_near(period, kind, turns) for date, turns in turns_by_date.items() if date <= period + 6
    )


def lasting_delay(period, kind, turns_by_date):
    dates_without_it = [
        date for date, turns in turns_by_date.items() if date <= period + 10 and (period, kind) not in turns
    ]
    return max(dates_without_it) + 1 - period


def is_ripple(period, final_turns):
    return any(0 < period - earlier < 10 for earlier, _ in final_turns)


def scored_by_hand(vintages, method, leave_out, **options):
    """Score a method from the whole trend of each vintage. The last vintage gives the final trend."""
    trends = {len(y) - 1: tw.estimate(y, method, **options).trend for y in vintages}
    turns_by_date = {date: twin.turns(trend) for date, trend in trends.items()}
    last_date = max(trends)
    final_trend = trends[last_date]
    final_turns = turns_by_date[last_date]
    scored_periods = range(min(trends), last_date + 1 - leave_out)

    alerts = [alert for alert in first_signs(turns_by_date) if alert[0] in scored_periods]
    delays = []
    for period, kind, date in alerts:
        matches = periods_near(period, kind, final_turns)
        if matches:
            delays.append(date - matches[0])

    turns = [(period, kind) for period, kind in final_turns if period in scored_periods]
    return {
        "size": np.mean([abs(trends[period][period] - final_trend[period]) for period in scored_periods]),
        "alerts": len(alerts),
        "false_alerts": 1 - len(delays) / len(alerts),
        "turns": len(turns),
        "missed": 1 - np.mean([is_shown_in_time(period, kind, turns_by_date) for period, kind in turns]),
        "delay": np.mean(delays),
        "lasting_delay": np.mean([lasting_delay(period, kind, turns_by_date) for period, kind in turns]),
        "ripples": np.mean([is_ripple(period, final_turns) for period, _ in turns]),
    }


def assert_scores(row, vintages, method, leave_out, **options):
    expected = scored_by_hand(vintages, method, leave_out, **options)
    musgrave = scored_by_hand(vintages, "lc", leave_out, **options)
    expected["revision_ratio"] = expected.pop("size") / musgrave["size"]
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    return expected


def test_replayed_file_is_scored_as_by_hand(in_process, tmp_path):
    y = walks(400, seed=5)
    (tmp_path / "a.csv").write_bytes(as_csv(monthly(y, "1980-01"), monthly(y[:80], "1970-01", "short")))
    table = in_process.frame("backtest", "a.csv", "--method", "daf,cn", "--plot", "a.svg")
    for row, method in enumerate(["daf", "cn"]):
        expected = assert_scores(table.iloc[row], [y[:n] for n in range(73, 401)], method, 16)
    assert expected["false_alerts"] > 0
    assert all(text in (tmp_path / "a.svg").read_text() for text in ("daf", "False alerts against delay"))

    result = in_process("backtest", "a.csv")
    assert "short is left out: it has 8 of the 17 periods" in result.stderr
    assert [len(part.splitlines()) for part in result.stdout.split("\n\n")] == [6, 31]


def test_stored_dataset_is_scored_on_its_real_vintages_with_its_interventions(in_process, office):
    y = walks(75, seed=2)
    rng = np.random.default_rng(0)
    y[50] += 40
    office.configure('[[series]]\nmatch = "d/a"\noutliers = ["2019-03"]')
    vintages = [y[:n] + np.pad(rng.normal(size=4), (n - 4, 0)) for n in range(30, 76)]
    for vintage in vintages:
        office.ingest(monthly(vintage))
    command = ["backtest", "--dataset", "d", "--db", office.url]
    with pytest.warns(tw.TrendwatchWarning):
        assert_scores(in_process.frame(*command, "--method", "ql").iloc[0], vintages, "ql", 8, outliers=[50])
    assert "needs a file" in in_process(*command, "--method", "lc-hindsight", status=1).stderr


def test_flags_reach_the_methods_that_take_them(in_process):
    command = ["backtest", "--simulate", "low", "--method"]
    shared = in_process.frame(*command, "ql,cascade,rkhs:length=5:bandwidths=3,3", "--ic", "1")
    separate = in_process.frame(*command, "ql:ic=1", "--method", "cascade,ql")
    pd.testing.assert_frame_equal(shared.iloc[:2, 1:], separate.iloc[:2, 1:])
    assert separate["revision_ratio"][0] != separate["revision_ratio"][2]
    assert shared["method"][2] == "rkhs:length=5:bandwidths=3,3"


def test_simulated_cycle_turns_that_the_trend_lacks_are_missed(in_process):
    series = in_process.frame("simulate", "--seed", 7).set_index("period")["high1"]
    trend_turns = tw.estimate(series).turning_points
    command = "backtest --simulate all --series high1 --seed 7 --method lc --table turns"
    turns = in_process.frame(*command.split())
    absent = turns[turns["lasting_delay"].isna()]
    assert 0 < len(absent) < turns["is_target"].sum() == 18
    assert absent["is_missed"].all()
    for row in absent.itertuples():
        assert (int(row.period[:4]) % 6, row.period[5:]) == ({"peak": 4, "trough": 1}[row.kind], "09")
        trend_periods = trend_turns.loc[trend_turns["kind"] == row.kind, "period"]
        assert min(abs((pd.Period(period) - pd.Period(row.period)).n) for period in trend_periods) > 3


def recommended_threshold():
    """Return the min_probability that the manual recommends for series without revisions."""
    page = (DOCS / "alerts.md").read_text(encoding="utf-8")
    (threshold,) = set(re.findall(r"never revised, use `min_probability = ([\d.]+)`", page))
    return threshold


def stated_figures(threshold, corpus):
    """Return the percentage of false alerts and the delay that the manual gives for `adaptive`."""
    page = (DOCS / "outlook.md").read_text(encoding="utf-8")
    figures = r" ([\d.]+)% \| ([\d.]+) \|"
    (row,) = re.findall(rf"^\| {re.escape(threshold)} \|{figures}{figures}$", page, re.MULTILINE)
    false_percent, delay = {"FRED-MD": row[:2], "INSEE": row[2:]}[corpus]
    return float(false_percent), float(delay)


# The last two bounds compare with alerting at every flag of lc-local. At the recommended threshold, the
# manual shows INSEE's alerts 0.04 months later than that.
@pytest.mark.parametrize(
    ("corpus", "max_revision_ratio", "max_false_ratio", "max_extra_delay"),
    [("FRED-MD", 0.75, 0.70, 0), ("INSEE", 0.88, 0.80, 0.04)],
)
def test_adaptive_and_probabilities_keep_their_gains_on_real_series(
    in_process, real_data, corpus, max_revision_ratio, max_false_ratio, max_extra_delay
):
    threshold = recommended_threshold()
    command = ["backtest", *(real_data / name for name in CORPORA[corpus]), "--method"]
    methods = f"lc-local,adaptive:min_probability={threshold},adaptive:min_probability=0.9"
    every_flag, recommended, cautious = in_process.frame(*command, methods).itertuples()

    false_percent, delay = stated_figures(threshold, corpus)
    assert round(100 * recommended.false_alerts, 1) == false_percent
    assert round(recommended.delay, 2) == delay

    assert recommended.revision_ratio <= max_revision_ratio
    assert recommended.delay <= every_flag.delay + max_extra_delay
    assert recommended.false_alerts <= max_false_ratio * every_flag.false_alerts
    assert cautious.false_alerts <= 0.06
    assert 0.77 <= every_flag.coverage <= 0.83
    deciles = in_process.frame(*command, "adaptive", "--table", "calibration").query("turns >= 200")
    assert len(deciles) >= 5
    assert (deciles["probability"] - deciles["kept"]).abs().max() <= 0.05
