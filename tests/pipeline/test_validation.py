"""Histories, guards, dry runs and exports."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trendwatch as tw
from tests.office import as_csv, monthly, wave

pytestmark = pytest.mark.one_database


def matrix(*sizes):
    """A vintage of the wave for each of these lengths, released in the month after its last."""
    return as_csv(*(wave(size, f"a_{pd.Period('2015-01') + size}-05".replace("-", "")) for size in sizes))


def test_history_is_a_release_for_each_vintage_and_only_its_sequel_is_news(office):
    assert len(office.ingest(matrix(*range(14, 30))).releases) == 16
    assert office.known("value", "2016-06-05").index[-1] == pd.Period("2016-05")
    assert (office.store.turning_points()["flagged_at"] > "2016-04-01").any()
    assert office.heard() == []
    outcome = office.ingest(matrix(*range(20, 38)))
    assert (len(outcome.releases), outcome.repeats) == (8, 10)
    assert [event[:2] for event in office.heard()] == [("flagged", "peak")]
    assert office.ingest(matrix(*range(14, 38))).is_repeat


def test_history_is_stored_whole_or_not_at_all(office):
    office.ingest(matrix(14, 16))
    with pytest.raises(tw.InputError, match=r"released at 2016-04-05.*before the newest"):
        office.ingest(matrix(14, 15, 16, 17))
    with pytest.raises(tw.InputError, match="mistyped"):
        office.ingest(matrix(17, 18) + b"2099-01,,5\n")
    assert len(office.store.releases()) == 2


def test_each_column_of_a_matrix_is_a_snapshot(office):
    office.ingest("date,a_20200305,a_20200405\n2020-01,1,\n2020-02,2,2\n")
    assert office.known("value").tolist() == [2]


def test_titles_are_kept_and_renewed(office):
    office.ingest("series,period,value,title,unit\na,2020-01,1,Old,EUR\n")
    office.ingest("series,period,value,title\na,2020-01,1,New\n")
    office.ingest("period,a,b\n2020-02,1,1\n")
    assert office.rows("SELECT series, title, unit FROM series ORDER BY series") == [
        ("a", "New", "EUR"),
        ("b", None, None),
    ]


def noisy(size, seed=0):
    return monthly(100 + np.random.default_rng(seed).normal(0.1, 0.5, size).cumsum())


@pytest.mark.parametrize(("first", "factor"), [(30, 0.93), (56, 1.3), (60, 1000), (59, 0.01)])
def test_merge_that_would_splice_two_bases_is_refused_unless_forced(office, first, factor):
    office.ingest(noisy(60))
    with pytest.raises(
        tw.InputError, match=rf"factor of {factor}, and a merge would splice it to {first} stored"
    ):
        office.ingest(factor * noisy(61)[first:])
    assert len(office.store.releases()) == 1
    assert "looks rebased" in str(office.ingest(factor * noisy(61)[first:], force=True).warnings())


@pytest.mark.parametrize(("first", "mode"), [(0, "merge"), (30, "snapshot")])
def test_whole_series_on_a_new_base_is_a_warning(office, first, mode):
    office.ingest(noisy(60))
    assert (
        "series a looks rebased or rescaled, by a factor of 0.9,"
        in office.ingest(0.9 * noisy(61)[first:], mode=mode).warnings()[0]
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda y: y[30:] + noisy(61, 1).diff()[30:],
        lambda y: y[57:] * 1.03,
        lambda y: y[60:] * 0.3,
        lambda y: y[20:21] * 10,
    ],
)
def test_revisions_and_crashes_are_no_new_base(office, change):
    office.ingest(noisy(60))
    assert office.ingest(change(noisy(61))).warnings() == []


def test_seasonal_series_is_named_once(office, in_process, tmp_path):
    def data(size):
        return as_csv(noisy(size), (noisy(size) + 3 * (np.arange(size) % 12 == 7)).rename("raw"))

    assert [notice[:28] for notice in office.ingest(data(96)).warnings()] == ["d: series raw looks seasonal"]
    assert office.ingest(data(97)).warnings() == []
    (tmp_path / "a.csv").write_bytes(data(96))
    assert "series raw looks seasonal" in in_process("estimate", "a.csv").stderr


def test_dry_run_shows_what_would_change_and_changes_nothing(office, in_process, tmp_path):
    (tmp_path / "a.csv").write_bytes(as_csv(wave(30)))
    (tmp_path / "b.csv").write_bytes(as_csv(wave(34)))
    in_process("ingest", "a.csv", "--dataset", "d", "--dry-run")
    assert not (tmp_path / "trendwatch.db").exists()
    out = in_process("ingest", "a.csv", "b.csv", "--dataset", "d", "--dry-run", "--db", office.url).stdout
    assert "b.csv: wide table; 1 series" in out
    assert out.splitlines()[-2].split()[:5] == ["a", "monthly", "34", "2015-01", "2017-10"]
    assert "would store b.csv" in out
    assert "values: 4 new" in out
    assert office.rows("SELECT (SELECT count(*) FROM releases) + (SELECT count(*) FROM series)") == [(0,)]


@pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")
@pytest.mark.parametrize("style", ["csv", "xlsx", "sdmx-csv"])
def test_export_reads_back_the_same(office, in_process, tmp_path, style):
    names = ["=SUM(A1)", "'=x", "007", "NA", 'a, "b"; c/d']
    first = pd.concat([noisy(14, k).rename(name) for k, name in enumerate(names)], axis=1)
    office.ingest(first, "2016-03-05")
    office.ingest(
        "series,period,value,status,title,unit\nq,2015-Q4,1.234,p,=Title,%\nNA,2016-03,5,e,,\n",
        "2016-04-05 08:45",
    )
    office.ingest(first.iloc[1:, :1] + 0.1, "2016-05-05", "snapshot")
    file, flags = tmp_path / ("out.xlsx" if style == "xlsx" else "out.csv"), ["--db", office.url]

    def export(*more):
        in_process("export", "d", "-o", file, "--format", style, *flags, *more)
        return file

    def assert_same(found, time, columns=("series", "period", "value", "status"), measure="value"):
        stored = (
            office.store.as_of("d", time).assign(value=lambda frame: frame[measure]).dropna(subset="value")
        )
        frames = (
            each[list(columns)].astype(object).fillna("").astype({"period": str}) for each in (found, stored)
        )
        assert_frame_equal(
            *(each.sort_values(["series", "period"], ignore_index=True) for each in frames), check_exact=True
        )

    assert_same(tw.read(export("--as-of", "2016-04-06")), "2016-04-06")
    assert tw.read(file, titles=True).query("series == 'q'")[["title", "unit"]].to_numpy().tolist() == [
        ["=Title", "%"]
    ]
    assert style == "xlsx" or "'=SUM(A1)" in file.read_text()
    assert_same(tw.read(export("--measure", "trend")), None, ("series", "period", "value"), "trend")
    in_process("ingest", export("--triangle"), "--dataset", "copy", *flags)
    for time in ("2016-03-05", "2016-04-05 08:44", "2016-04-05 08:45", None):
        assert_same(office.store.as_of("copy", time), time)
    assert tw.read(export("--triangle", "--as-of", "2016-04-30"))["released_at"].nunique() == 2


@pytest.mark.slow
def test_philadelphia_matrix_loads_in_one_command(real_data, in_process, tmp_path):
    file = real_data / "files/philly_rtdsm/iptMvMd.xlsx"
    assert "as 759 releases" in in_process("ingest", file, "--dataset", "us").stdout
    vintages = tw.read(file).groupby("released_at")
    with tw.connect(tmp_path / "trendwatch.db") as store:
        for time in ("1962-11-01", "2008-10-01", "2026-01-01"):
            values = vintages.get_group(pd.Timestamp(time, tz="UTC")).set_index("period")["value"]
            stored = store.as_of("us/IPT", time)
            assert stored["value"].tolist() == values.tolist()
            assert stored["trend"].tolist() == pytest.approx(tw.estimate(values).trend.tolist(), rel=1e-11)
        turns = store.turning_points().query("state != 'withdrawn'")
        assert turns["period"].tolist() == tw.estimate(values).turning_points["period"].tolist()
