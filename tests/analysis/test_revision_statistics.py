"""The statistics and tests of revisions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import monthly, wave


def paired_estimates(levels, horizon, growth):
    """Return a row for each period with a first estimate and a later one. ``levels`` has the vintages."""
    estimates = [100 * vintage.pct_change() for vintage in levels] if growth else levels
    newest = len(levels) - 1
    rows = []
    for first in range(newest):
        later = newest if horizon == "latest" else first + int(horizon)
        if later > newest:
            continue
        period = len(levels[first]) - 1
        rows.append(
            {
                "first": estimates[first][period],
                "later": estimates[later][period],
                "later_of_period_before": estimates[later][period - 1],
                "same_direction": levels[first].diff()[period] * levels[later].diff()[period] > 0,
            }
        )
    return pd.DataFrame(rows)


def statistics_by_statsmodels(pairs):
    first = pairs["first"].to_numpy()
    later = pairs["later"].to_numpy()
    revisions = later - first

    def regress_on(regressors):
        newey_west = {"maxlags": 3, "use_correction": True}
        return sm.OLS(revisions, regressors).fit(cov_type="HAC", cov_kwds=newey_west, use_t=True)

    bias = regress_on(np.ones(revisions.size))
    news = regress_on(sm.add_constant(first))
    noise = regress_on(sm.add_constant(later))
    rmse = sm.tools.eval_measures.rmse
    return {
        "n": revisions.size,
        "mean": revisions.mean(),
        "mean_absolute": sm.tools.eval_measures.meanabs(first, later),
        "relative_mean_absolute": abs(revisions).sum() / abs(later).sum(),
        "root_mean_square": rmse(first, later),
        "same_direction": pairs["same_direction"].mean(),
        "theil_u1": rmse(first, later) / (rmse(first, 0) + rmse(later, 0)),
        "theil_u2": rmse(first, later) / rmse(pairs["later_of_period_before"], later),
        "bias_t": bias.tvalues[0],
        "bias_p": bias.pvalues[0],
        "news_slope": news.params[1],
        "news_p": news.pvalues[1],
        "noise_slope": noise.params[1],
        "noise_p": noise.pvalues[1],
        "lags": 3,
    }


def test_statistics_agree_with_statsmodels(office, in_process):
    y = walks(70, seed=2)
    rng = np.random.default_rng(0)
    vintages = [y[:n] + np.pad(rng.normal(0.3, 1, 5), (n - 5, 0)) for n in range(30, 71)]
    for vintage in vintages:
        office.ingest(monthly(vintage))
    levels = {
        "observation": [pd.Series(vintage) for vintage in vintages],
        "trend": [pd.Series(tw.estimate(vintage).trend) for vintage in vintages],
    }
    for growth in (False, True):
        table = tw.revision_statistics(office.store, "d/a", horizons=[1, 6], growth=growth)
        assert len(table) == 6
        for (measure, horizon), row in table.set_index(["measure", "horizon"]).iterrows():
            expected = statistics_by_statsmodels(paired_estimates(levels[measure], horizon, growth))
            assert row.drop(["dataset", "series"]).to_dict() == pytest.approx(expected)

    command = ["revisions", "d", "--table", "statistics", "--measure", "observation", "--db", office.url]
    row = in_process.frame(*command, "--horizon", "6").iloc[0]
    assert row["noise_p"] > 0.01, "the errors of these first estimates are pure noise"


def test_data_that_are_never_revised_have_no_revision_and_no_test(office):
    for periods in range(20, 28):
        office.ingest(wave(periods))
    row = tw.revision_statistics(office.store).iloc[0]
    assert (row["n"], row["root_mean_square"], row["same_direction"]) == (7, 0, 1)
    assert row[["bias_p", "news_p"]].isna().all()
