"""A delivery speaks only for what it covers."""

import json

import pandas as pd
import pytest

from tests.cases import case
from tests.office import as_csv, wave
from trendwatch.readers.scope import Scope, Span

pytestmark = pytest.mark.slow

VALIDITY = "series,period,value,valid_from,valid_to\n"
TRIANGLE = "date,a_20200305,a_20200405\n2020-01,1,\n2020-02,2,2\n"


def fred_reply(series, day, start="1600-01-01", end="9999-12-31", **parameters):
    observations = [
        {"realtime_start": day, "realtime_end": day, "date": f"{period}-01", "value": str(value)}
        for period, value in series.fillna(".").items()
    ]
    reply = {"observation_start": start, "observation_end": end, "count": len(observations), **parameters}
    return json.dumps(reply | {"observations": observations})


def periods(office, name="d/a"):
    return office.known("value", name=name).index.astype(str).tolist()


@pytest.mark.parametrize("mode", [None, "merge", "snapshot"])
@pytest.mark.parametrize(
    ("part", "limits"),
    [
        (slice(54, 60), {"start": "2019-07-01"}),
        (slice(54, 60), {"start": "2019-06-02"}),
        (slice(0, 6), {"end": "2015-06-30"}),
        (slice(12, 24), {"start": "2016-01-01", "end": "2016-12-01"}),
        (slice(54, 60), {"output_type": 4}),
    ],
)
def test_fred_reply_withdraws_nothing_outside_its_window(office, mode, part, limits):
    whole = wave(60).astype(object)
    office.ingest(fred_reply(whole[:59], "2019-12-10"))
    office.ingest(fred_reply(whole[part], "2020-01-10", **limits), mode=mode)
    assert len(periods(office, "d/file")) == max(59, part.stop)


def test_fred_reply_withdraws_within_its_window(office):
    whole = wave(60).astype(object)
    office.ingest(fred_reply(whole, "2020-01-10"))
    office.ingest(fred_reply(whole[55:59], "2020-02-10", start="2019-07-01"))
    assert set(whole.index.astype(str)) - set(periods(office, "d/file")) == {"2019-07", "2019-12"}


def test_matrix_speaks_only_for_the_periods_that_it_lists(office):
    office.ingest("period,a\n2019-11,1\n2019-12,1\n2020-01,1\n", "2020-02-05")
    office.ingest(TRIANGLE)
    assert periods(office) == ["2019-11", "2019-12", "2020-02"]


def test_snapshot_of_a_matrix_is_the_whole_series(office):
    office.ingest("period,a\n2019-11,1\n2019-12,1\n2020-01,1\n", "2020-02-05")
    office.ingest(TRIANGLE, mode="snapshot")
    assert periods(office) == ["2020-02"]


def test_merge_that_was_asked_for_holds_for_a_matrix_and_says_so(office):
    result = office.ingest(TRIANGLE, mode="merge")
    assert periods(office) == ["2020-01", "2020-02"]
    assert "mode merge keeps stored values" in result.warnings()[0]
    assert set(office.store.releases()["mode"]) == {"merge"}


@pytest.mark.parametrize(("flags", "count"), [([], 1), (["--mode", "merge"], 2)])
def test_command_tells_a_given_mode_from_the_default(in_process, tmp_path, flags, count):
    (tmp_path / "a.csv").write_text(TRIANGLE)
    in_process("ingest", "a.csv", "--dataset", "d", *flags)
    assert in_process.frame("show", "d/a")["value"].count() == count


def test_rows_of_validity_withdraw_only_what_they_end(office):
    office.ingest(wave(24), "2017-01-10")
    office.ingest(VALIDITY + "a,2015-03,104,2017-02-10,2017-03-10\na,2017-01,100,2017-02-10,\n")
    assert len(office.known("value", "2017-02-10")) == 25
    assert set(wave(25).index.astype(str)) - set(periods(office)) == {"2015-03"}


@pytest.mark.parametrize("mode", [None, "merge", "snapshot"])
def test_changed_rows_of_an_sdmx_history_are_no_snapshot(office, mode):
    header = "KEY,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,ACTION,VALID_FROM,VALID_TO\n"
    row = "a,M,FR,{},{},A,Replace,{}T10:00:00.000+01:00,\n"
    office.ingest(header + "".join(row.format(*item, "2017-01-05") for item in wave(24).round(1).items()))
    later = row.format("2016-12", 97.5, "2017-02-05") + row.format("2017-01", 100.1, "2017-02-05")
    result = office.ingest(header + later, mode=mode)
    values = office.known("value")
    assert (len(values), values[pd.Period("2016-12")]) == (25, 97.5)
    assert any("lists changes" in notice for notice in result.notices) == (mode == "snapshot")


def test_snapshot_stays_within_what_a_source_asked_for(office):
    office.ingest(wave(24), "2017-01-10")
    asked = Scope(covered=Span(first=12 * 2016))
    result = office.ingest(as_csv(wave(25)[13:]), "2017-02-10", "snapshot", scope=asked)
    assert set(wave(25).index.astype(str)) - set(periods(office)) == {"2016-01"}
    assert "covers only some periods" in result.warnings()[0]


@pytest.mark.parametrize("mode", [None, "merge"])
@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("fred-window-withdraws/full.json", "fred-window-withdraws/recent.json", 60),
        ("history-plus-updatedafter/first.csv", "history-plus-updatedafter/later.csv", 25),
    ],
)
def test_recent_values_join_the_earlier_ones(office, mode, first, second, count):
    office.ingest(case(first), mode=mode)
    office.ingest(case(second), mode=mode)
    assert office.rows("SELECT count(value), count(DISTINCT series) FROM latest") == [(count, 1)]
