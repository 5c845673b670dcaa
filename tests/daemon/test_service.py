"""The daemon as a process."""

import json
import re
import signal

import httpx
import pytest
from standardwebhooks import Webhook

import trendwatch as tw
from tests.office import as_csv, wave
from tests.processes import wait_until
from tests.receiver import SECRET


def source(dataset, when='every = "0.1s"'):
    """Return the configuration of an inbox that is named after its dataset."""
    return (
        f'[[sources]]\ndataset = "{dataset}"\ntype = "inbox"\npath = "{dataset}"\nsettle = "0.1s"\n{when}\n'
    )


def drop(inbox, name, data):
    """Put a file in an inbox, and wait until it is taken."""
    inbox.mkdir(exist_ok=True)
    (inbox / name).write_bytes(data)
    wait_until(lambda: not (inbox / name).exists())


@pytest.mark.slow
def test_release_reaches_a_webhook_through_a_failure_and_a_kill(trendwatch, url, receiver, tmp_path):
    (tmp_path / "trendwatch.toml").write_text(f'database = "{url}"\n' + source("d") + receiver.channel)
    receiver.status = 500
    trendwatch.start()
    drop(tmp_path / "d", "first.csv", as_csv(wave(18)))
    drop(tmp_path / "d", "cut.csv", as_csv(wave(24), wave(24, "b")) + b"2017-01,100")
    drop(tmp_path / "d", "second.csv", as_csv(wave(24)))
    wait_until(lambda: len(receiver.requests) >= 2)
    first_log = trendwatch.log
    trendwatch.stop(signal.SIGKILL)

    receiver.status = 200
    trendwatch.start()
    wait_until(lambda: trendwatch.log.count("channel desk: sent") == 3)
    assert trendwatch.stop() == 0
    assert trendwatch.log.endswith("stopped\n")

    with tw.connect(url) as store:
        assert store.releases()["source"].tolist() == ["first.csv", "second.csv"]
        assert store.alerts()[["alert_id", "state"]].to_numpy().tolist() == [
            [alert_id, "sent"] for alert_id in receiver.ids[-3:]
        ]
    assert len(set(receiver.ids[:-2])) == 1
    first = receiver.requests[0]
    last = receiver.requests[-3]
    assert int(first.headers["webhook-timestamp"]) < int(last.headers["webhook-timestamp"])
    rejected, turned, cleared = (
        Webhook(SECRET).verify(request.body, request.headers) for request in receiver.requests[-3:]
    )
    assert (rejected["type"], cleared["type"]) == ("incident.started", "incident.cleared")
    (event,) = turned["data"]["events"]
    assert (event["series"], event["period"], event["kind"], event["event"]) == (
        "a",
        "2016-07",
        "trough",
        "flagged",
    )
    assert (
        "cut.csv: line 26 has 2 of the header's 3 fields"
        in (tmp_path / "d/rejected/cut.csv.reason.txt").read_text()
    )
    assert "stored second.csv" in first_log
    assert "Traceback" not in first_log
    assert receiver.url not in first_log


@pytest.mark.slow
def test_broken_source_is_logged_once_holds_up_no_other_and_recovers(trendwatch, tmp_path):
    (tmp_path / "trendwatch.toml").write_text(source("broken") + source("d", 'schedule = "* * * * * *"'))
    (tmp_path / "broken").write_text("a file where the folder should be")
    trendwatch.start()
    drop(tmp_path / "d", "a.csv", as_csv(wave(18)))
    (tmp_path / "broken").unlink()
    wait_until(lambda: "broken: the inbox source works again" in trendwatch.log)
    assert trendwatch.stop(signal.SIGINT) == 0
    assert trendwatch.log.count("broken: the inbox source failed") == 1
    assert (tmp_path / "d/archive/a.csv").exists()


def test_once_stores_sends_applies_new_settings_and_exits(trendwatch, receiver, tmp_path):
    config = source("d", 'schedule = "0 0 1 1 *"\nreleased_at = "from-name"') + receiver.channel
    (tmp_path / "trendwatch.toml").write_text(config)
    (tmp_path / "d").mkdir()
    (tmp_path / "d/2017-01.csv").write_bytes(as_csv(wave(24)))
    (tmp_path / "d/2016-07.csv").write_bytes(as_csv(wave(18)))
    trendwatch("run", "--once")
    assert len(receiver.requests) == 1

    (tmp_path / "trendwatch.toml").write_text(config + source("broken") + "[defaults]\nlength = 9")
    (tmp_path / "broken").touch()
    assert "stored new settings" in trendwatch("run", "--once", status=1).stderr
    with tw.connect(tmp_path / "trendwatch.db") as store:
        assert store.vintages()["cause"].tolist() == ["data", "data", "settings"]


@pytest.mark.slow
def test_reload_takes_a_good_configuration_keeps_the_old_for_a_bad_one_and_logs_json(trendwatch, tmp_path):
    path = tmp_path / "trendwatch.toml"
    web = '[web]\nlisten = "127.0.0.1:0"\n'
    path.write_text(source("d") + web)
    daemon = trendwatch.start("run", "--log-format", "json")
    url = re.search(r"dashboard is at ([^\"]+)", daemon.log)[1]
    for count, bad in enumerate(
        ["database = ", 'database = "other.db"\n' + web, "[defaults]\nlength = 4\n" + web], 1
    ):
        path.write_text(bad)
        daemon.send(signal.SIGHUP)
        wait_until(lambda count=count: daemon.log.count("keeping the old configuration") == count)
    assert "length must be odd" in trendwatch("check", status=1).stderr
    drop(tmp_path / "d", "a.csv", as_csv(wave(20)))

    path.write_text(source("e") + "[defaults]\nlength = 9\n" + web + 'token = "word"')
    assert "is valid, also for the series" in trendwatch("check").stdout
    daemon.send(signal.SIGHUP)
    drop(tmp_path / "e", "a.csv", as_csv(wave(20)))
    assert (httpx.get(f"{url}/healthz").status_code, httpx.get(url).status_code) == (200, 401)
    vintages = httpx.get(f"{url}/api/vintages", auth=("", "word")).json()["items"]
    assert [(vintage["dataset"], vintage["cause"]) for vintage in vintages] == [
        ("d", "data"),
        ("d", "settings"),
        ("e", "data"),
    ]
    assert daemon.stop() == 0
    assert {json.loads(line)["level"] for line in daemon.log.splitlines()} == {"info", "error"}


def test_serve_only_reads(trendwatch, office):
    assert "does not exist" in trendwatch("serve", "--db", "none.db", status=1).stderr
    assert "set token" in trendwatch("serve", "--db", office.url, "--listen", "0.0.0.0:0", status=1).stderr
    office.ingest(wave(18))
    office.ingest(wave(24))
    daemon = trendwatch.start("serve", "--db", office.url, "--listen", "127.0.0.1:0", until="dashboard is at")
    assert "Trough, Jul 2016" in httpx.get(daemon.log.split()[-1], timeout=120).text
    assert daemon.stop() == 0
    assert office.store.alerts()["attempts"].tolist() == [0]
