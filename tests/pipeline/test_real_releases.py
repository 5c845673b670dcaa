"""Real successive releases, read back through SQL. The files are read here by pandas, not by our reader."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendwatch as tw
from tests.processes import wait_until

AS_OF = """SELECT series, period, {0} FROM {1}_history
    WHERE dataset = :dataset AND valid_from <= :at AND (valid_to IS NULL OR valid_to > :at)"""
LOCAL = 'method = "lc-local"\nlocal_degree = 3\nmax_ic = inf\n'


def as_of(store, column, dataset, at):
    query = AS_OF.format(column, "observation" if column == "value" else "trend")
    frame = store.sql(query, dataset=dataset, at=at).pivot(index="period", columns="series", values=column)
    return frame.set_axis(pd.DatetimeIndex(frame.index).to_period("M"))


@pytest.mark.parametrize(
    "folder", ["henderson", "henderson_localic", "henderson_robust", "henderson_robust_localic"]
)
@pytest.mark.slow
def test_insee_trends_equal_those_of_publishtc(office, real_data, folder):
    shocks = pd.read_csv(real_data / "insee/shocks.csv")
    config = '[defaults]\nstart = "2012-01"\n' + (
        LOCAL if "localic" in folder else 'method = "lc"\nic = 3.5\n'
    )
    for (dataset, series, kind), rows in (
        shocks.groupby(["dataset", "series", "kind"]) if "robust" in folder else ()
    ):
        config += f'[[series]]\nmatch = "{dataset}/{series}"\n{kind}s = {json.dumps(list(rows["period"]))}\n'
    office.configure(config)
    releases = [
        (path, f"{path.stem.replace('_', '-')}-01") for path in sorted(real_data.glob("insee/*/*.csv"))
    ]
    for path, at in releases:
        office.ingest(path.read_bytes(), at, dataset=path.parent.name)

    assert len(releases) == 59
    for path, at in releases:
        expected = pd.read_csv(path.parent / folder / path.name, index_col=0)
        if folder == "henderson_robust_localic":
            expected = expected[expected.columns.intersection(shocks["series"])]
        stored = as_of(office.store, "trend", path.parent.name, at)[expected.columns]
        assert_allclose(stored.index.year + (stored.index.month - 1) / 12, expected.index)
        skipped = 0 if folder == "henderson" else 6  # where publishTC has other filters for the start
        assert_allclose(stored[skipped:], expected.iloc[skipped:], rtol=1e-9, err_msg=str(path))


def read_fred(path):
    frame = pd.read_csv(path, skiprows=[1], index_col=0)
    return frame.set_axis(pd.to_datetime(frame.index, format="%m/%d/%Y").to_period("M"))


@pytest.mark.slow
def test_fred_md_vintages_go_through_the_running_daemon(trendwatch, url, real_data, receiver, tmp_path):
    vintages = sorted(real_data.glob("fred-md/*.csv"))[:30]
    (tmp_path / "trendwatch.toml").write_text(
        f'database = "{url}"\n[[sources]]\ndataset = "fred"\ntype = "inbox"\npath = "inbox"\nevery = "0.2s"\n'
        'mode = "snapshot"\nreleased_at = "from-name"\n' + receiver.channel
    )
    (tmp_path / "inbox").mkdir()
    trendwatch.start()
    for path in vintages:
        shutil.copyfile(path, tmp_path / "inbox" / path.name)
    with tw.connect(url) as store:
        wait_until(lambda: not any((tmp_path / "inbox").glob("*.csv")), 240)
        wait_until(lambda: (store.alerts()["state"] == "sent").all())
        assert trendwatch.stop() == 0
        assert receiver.ids == store.alerts()["alert_id"].tolist()
        assert len(receiver.ids) == 29

        # Each view is read once, and cut by time as the documented query does.
        observations, trends = (
            store.sql(f"SELECT * FROM {name}_history") for name in ("observation", "trend")
        )
        for path in vintages:
            expected, at = read_fred(path), pd.Timestamp(path.stem)
            result = tw.estimate(expected)
            assert_array_equal(known(observations, "value", at, expected), expected)
            assert_allclose(known(trends, "trend", at, expected), result.trend, rtol=1e-11)
        assert_array_equal(
            as_of(store, "value", "fred", "2020-05-01")[expected.columns[0]],
            read_fred(vintages[10]).iloc[:, 0],
        )

        turns = store.turning_points().query("state != 'withdrawn' and series in @expected.columns")
        columns = ["series", "period", "kind", "state", "is_major"]
        shown = [frame.query("state != 'expected'") for frame in (turns, result.turning_points)]
        assert set(shown[0][columns].itertuples(index=False)) == set(
            shown[1][columns].itertuples(index=False)
        )

        # Probabilities and expected turns also depend on each series' earlier vintages.
        columns = ["period", "kind", "state", "probability", "is_major"]
        files = {path.stem: read_fred(path) for path in vintages}
        for name in set.intersection(*(set(frame) for frame in files.values())):
            triangle = pd.DataFrame({time: frame[name] for time, frame in files.items()})
            computed = tw.estimate(expected[name], vintages=triangle).turning_points
            stored = turns[turns["series"] == name]
            assert set(stored[columns].itertuples(index=False)) == set(
                computed[columns].itertuples(index=False)
            ), name


def known(history, column, at, like):
    for name in ("period", "valid_from", "valid_to"):
        history[name] = pd.to_datetime(history[name])
    rows = history[
        (history["valid_from"] <= at) & ~(history["valid_to"] <= at) & history["series"].isin(like.columns)
    ]
    frame = rows.pivot(index="period", columns="series", values=column).to_period("M")
    assert frame.index.isin(like.index).all()
    return frame.reindex(index=like.index, columns=like.columns)


@pytest.mark.slow
def test_october_2025_has_a_trend_and_no_value(office, real_data):
    office.ingest((real_data / "fred-md/2026-01-MD.csv").read_bytes())
    autumn = office.store.latest("d/UNRATE").set_index("period")["2025-09":"2025-11"]
    assert_array_equal(autumn["value"], [4.4, np.nan, 4.5])
    assert autumn["trend"].between(4.2, 4.6).all()
