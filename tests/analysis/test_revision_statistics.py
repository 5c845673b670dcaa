"""The statistics and tests of revisions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import monthly, wave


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
