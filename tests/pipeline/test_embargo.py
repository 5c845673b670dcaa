import json
import re
from datetime import UTC, time, timedelta
from threading import Event
from zoneinfo import ZoneInfo

import httpx
import pytest

import trendwatch as tw
from tests.daemon.test_service import drop, source
from tests.office import LOG_CHANNEL, as_csv, wave
from tests.processes import wait_until
from trendwatch._errors import public_reason
from trendwatch._times import now, to_time
from trendwatch.alerts.dispatcher import dispatch
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.storage.views import PUBLIC_VIEWS

PAGES = "/ /releases /releases/2 /releases/2/report /series/d/a /series/d/secret /series/d/a?release=2"
PAGES += " /download/d/a"
PAGES += (
    " /api/series /api/releases /api/turns /api/revisions /api/values?dataset=d&series=a&as_of=2100-01-01"
)


def secret():
    y = wave(24)
    y.iloc[-1] = 98765.4321
    return as_csv(y, wave(24, "secret"))


def views(office):
    return {view: office.rows(f"SELECT * FROM {view}") for view in PUBLIC_VIEWS}


@pytest.mark.slow
def test_running_daemon_shows_nothing_of_a_release_under_embargo(trendwatch, office, receiver, tmp_path):
    config = f'database = "{office.url}"\n' + source("d", 'every = "0.1s"\nreleased_at = "from-name"')
    office.configure(
        config + receiver.channel + LOG_CHANNEL.replace("desk", "log") + '[web]\nlisten = "127.0.0.1:0"'
    )
    office.ingest(wave(18), "2020-01-01")
    trendwatch.start()
    with httpx.Client(base_url=re.search(r"dashboard is at (\S+)", trendwatch.log)[1], timeout=120) as client:

        def public():
            metrics = [
                line for line in client.get("/metrics").text.splitlines() if line.startswith("trendwatch")
            ]
            return views(office), metrics, [client.get(path).text for path in PAGES.split()]

        before = public()
        drop(tmp_path / "d", "2099-01-01.csv", secret())
        assert public() == before
        drop(tmp_path / "d", "2099-01-02.csv", b"period,a\n2020-01,98765.4321\n2020-01,98765.5\n")
        wait_until(lambda: len(receiver.requests) == 1)
        assert "98765" not in client.get("/").text + receiver.requests[0].body.decode()
    assert trendwatch.stop() == 0
    assert "held under embargo until 2099-01-01T00:00:00Z" in trendwatch.log
    assert not re.search("98765|secret|turn|shock|updated", trendwatch.log)
    assert "98765" in (tmp_path / "d/rejected/2099-01-02.csv.reason.txt").read_text()
    assert "98765" not in (status := trendwatch("status").stdout)
    assert "2099-01-02.csv" in status
    assert len(trendwatch.json("show", "d/a")) == 18
    assert trendwatch.json("show", "d/a", "--preview")[-1]["value"] == 98765.4321
    assert "secret" in trendwatch("report", "--preview").stdout


@pytest.mark.slow
def test_at_its_time_it_appears_and_its_alerts_go_out(office, receiver):
    office.configure(receiver.channel)
    office.ingest(wave(18), "2020-01-01")
    office.ingest(wave(18), dataset="other")
    at = now() + timedelta(seconds=2)
    office.ingest(secret(), at)
    office.ingest(wave(24), dataset="other")

    def sent():
        dispatch(office.database, office.config.channels[0], Event())
        return {json.loads(each.body)["data"]["dataset"]: each.time for each in receiver.requests}

    wait_until(lambda: len(sent()) == 2)
    assert sent()["d"] >= at.timestamp()
    assert office.known("value").iloc[-1] == 98765.4321


def test_settings_applied_meanwhile_share_the_embargo_and_ingest_keeps_quiet(office, in_process, tmp_path):
    office.ingest(wave(18), "2020-01-01")
    before = views(office)
    (tmp_path / "s.csv").write_bytes(secret())
    result = in_process(
        "ingest", "s.csv", "--dataset", "d", "--released-at", "2099-01-01", "--db", office.url
    )
    assert result.stdout + result.stderr == "d: a release is held under embargo until 2099-01-01T00:00:00Z\n"
    office.configure("[defaults]\nlength = 9")
    assert office.pipeline.apply_settings("d").embargo
    assert views(office) == before
    with tw.connect(office.url, preview=True) as store:
        assert store.vintages("d/secret")["length"].tolist() == [13, 9]
    with pytest.raises(tw.InputError, match="trendwatch retract") as refusal:
        office.ingest(wave(19))
    assert "2099" not in public_reason(refusal.value)


@pytest.mark.parametrize("new_url", ["postgresql"], indirect=True)
def test_condition_that_fails_on_a_hidden_row_does_not_give_it_away(office):
    office.ingest(wave(23), "2020-01-01")
    office.ingest(wave(23) + 98765, "2099-01-01")
    for view, column in (
        ("revisions", "new_value"),
        ("revision_intervals", "revision_lower"),
        ("latest", "value"),
    ):
        condition = f"CAST(CASE WHEN {column} > 9000 THEN {column} || 'x' END AS INTEGER) = 1"
        assert office.rows(f"SELECT * FROM {view} WHERE {condition}") == []


@pytest.mark.parametrize(
    ("given", "arrival", "expected"),
    [
        ("2024-06-05T00:00+02:00", "2024-07-01", "2024-06-05T06:45"),
        ("2024-01-05T00:00+01:00", "2024-01-01", "2024-01-05T07:45"),
        ("2024-06-05T10:00+02:00", "2024-07-01", "2024-06-05T08:00"),
        (None, "2024-06-05T06:44", "2024-06-05T06:45"),
        (None, "2024-03-30T15:00", "2024-03-31T06:45"),
    ],
)
def test_release_time_of_day_is_in_the_datasets_zone(given, arrival, expected):
    timing = ReleaseTiming(ZoneInfo("Europe/Paris"), time(8, 45))
    assert timing.release_time(given and to_time(given), to_time(arrival)) == to_time(expected, UTC)


def test_file_gets_its_datasets_time_of_day(office, in_process, tmp_path):
    office.configure('[[datasets]]\nname = "d"\ntimezone = "Australia/Sydney"\nrelease_time = "11:30"')
    (tmp_path / "2024-06-05.csv").write_bytes(as_csv(wave(20)))
    in_process("ingest", "2024-06-05.csv", "--dataset", "d", "--released-at", "from-name", "--db", office.url)
    assert office.ingest(wave(21)).embargo
    assert office.store.releases()["released_at"].tolist() == [to_time("2024-06-05T01:30")]
