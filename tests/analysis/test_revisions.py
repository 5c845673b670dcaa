"""Revision analysis and what-if."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import monthly, wave

PARTS = ["new_periods", "revised_history", "changed_settings"]


def test_revision_is_split_among_its_causes(office, in_process):
    y = walks(44, seed=1)
    revised = y + (np.arange(44) > 37)
    office.ingest(monthly(y[:40]))
    office.ingest(monthly(y[:41]))
    office.ingest(monthly(revised[:41]))
    office.configure("[defaults]\nlength = 9")
    office.pipeline.apply_settings("d")
    office.configure("")
    office.ingest(monthly(y))
    split = tw.split_revisions(office.store, "d")
    assert (split.groupby("release_id")[PARTS].agg(np.any).to_numpy() == [*np.eye(3), [1, 1, 1]]).all()
    assert_allclose(split[PARTS].sum(axis=1), split["revision"], atol=1e-12)
    stored = office.store.revisions("d").query("measure == 'trend'")
    assert split[["period", "old_value", "new_value"]].equals(
        stored[["period", "old_value", "new_value"]].reset_index(drop=True)
    )

    steps = [
        tw.estimate(data, length=n).trend[40] for data, n in ((revised[:41], 9), (y[:41], 9), (y, 9), (y, 13))
    ]
    last = in_process.frame("revisions", "d/a", "--table", "split", "--db", office.url).iloc[-1]
    assert last[["revised_history", "new_periods", "changed_settings"]].tolist() == pytest.approx(
        np.diff(steps)
    )


@pytest.mark.one_database
def test_statistics_agree_with_statsmodels(office, in_process):
    y, rng = walks(70, seed=2), np.random.default_rng(0)
    vintages = [y[:n] + np.pad(rng.normal(0.3, 1, 5), (n - 5, 0)) for n in range(30, 71)]
    for vintage in vintages:
        office.ingest(monthly(vintage))
    for growth in (False, True):
        table = tw.revision_statistics(office.store, "d/a", horizons=[1, 6], growth=growth).set_index(
            ["measure", "horizon"]
        )
        assert len(table) == 6
        for (measure, horizon), row in table.iterrows():
            levels = [pd.Series(tw.estimate(each).trend if measure == "trend" else each) for each in vintages]
            shown = [100 * each.pct_change() for each in levels] if growth else levels
            pairs = [(k, 40 if horizon == "latest" else k + int(horizon)) for k in range(40)]
            first, later, before, same = np.array(
                [
                    (
                        shown[a][29 + a],
                        shown[b][29 + a],
                        shown[b][28 + a],
                        (levels[a].diff() * levels[b].diff())[29 + a] > 0,
                    )
                    for a, b in pairs
                    if b <= 40
                ]
            ).T
            r, hac = later - first, {"maxlags": 3, "use_correction": True}
            bias, news, noise = (
                sm.OLS(r, x).fit(cov_type="HAC", cov_kwds=hac, use_t=True)
                for x in (np.ones(r.size), sm.add_constant(first), sm.add_constant(later))
            )
            rmse = sm.tools.eval_measures.rmse
            assert row.drop(["dataset", "series"]).to_dict() == pytest.approx(
                {
                    "n": r.size,
                    "mean": r.mean(),
                    "mean_absolute": sm.tools.eval_measures.meanabs(first, later),
                    "relative_mean_absolute": abs(r).sum() / abs(later).sum(),
                    "root_mean_square": rmse(first, later),
                    "same_direction": same.mean(),
                    "theil_u1": rmse(first, later) / (rmse(first, 0) + rmse(later, 0)),
                    "theil_u2": rmse(first, later) / rmse(before, later),
                    "bias_t": bias.tvalues[0],
                    "bias_p": bias.pvalues[0],
                    "news_slope": news.params[1],
                    "news_p": news.pvalues[1],
                    "noise_slope": noise.params[1],
                    "noise_p": noise.pvalues[1],
                    "lags": 3,
                }
            )
    command = ["revisions", "d", "--table", "statistics", "--measure", "observation", "--db", office.url]
    row = in_process.frame(*command, "--horizon", "6").iloc[0]
    assert row["noise_p"] > 0.01, "the errors of these first estimates are pure noise"


def test_data_that_are_never_revised_have_no_revision_and_no_test(office):
    for periods in range(20, 28):
        office.ingest(wave(periods))
    row = tw.revision_statistics(office.store).iloc[0]
    assert (row["n"], row["root_mean_square"], row["same_direction"]) == (7, 0, 1)
    assert row[["bias_p", "news_p"]].isna().all()


@pytest.mark.parametrize("options", [{}, {"method": "adaptive"}, {"transform": "log", "outliers": [50]}])
def test_what_if_is_the_estimate_on_each_next_value_and_its_thresholds_are_sharp(options):
    def events(y, value):
        old, new = (
            tw.estimate(each, **options).turning_points.query("state != 'expected'")
            for each in (y, np.append(y, value))
        )
        return {
            (event, turn.kind, turn.period)
            for event, own, other in (("flagged", new, old), ("withdrawn", old, new))
            for turn in own.itertuples()
            if not ((other["kind"] == turn.kind) & ((other["period"] - turn.period).abs() <= 2)).any()
        }

    kinds = set()
    for y in walks(12, 60, seed=11):
        result, step = tw.what_if(y, value=99.0, **options), y[-1] * np.abs(np.diff(y) / y[:-1]).mean()
        assert result.values == pytest.approx({"low": y[-1] - step, "high": y[-1] + step, "given": 99})
        for name, value in result.values.items():
            assert_allclose(result.trends[name], tw.estimate(np.append(y, value), **options).trend[-9:])
        for event, kind, period, low, high in result.thresholds.drop_duplicates("event").to_numpy():
            kinds.add(event)
            for edge, inwards in ((low, 1e-5), (high, -1e-5)):
                if not np.isnan(edge):
                    assert (event, kind, period) in events(y, edge + inwards) - events(y, edge - inwards)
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
