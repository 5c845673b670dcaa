"""Files that hold several releases, and titles."""

import pandas as pd
import pytest

import trendwatch as tw
from tests.office import as_csv, wave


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
