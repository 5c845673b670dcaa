"""Crashes, clocks, and daemons side by side."""

import signal
from contextlib import closing
from datetime import timedelta
from threading import Event

import pytest

import trendwatch as tw
from tests import faults
from tests.daemon.test_service import drop, source
from tests.office import as_csv, wave
from tests.processes import wait_until
from trendwatch._times import now, to_time
from trendwatch.daemon import poller, scheduler
from trendwatch.pipeline import ingest
from trendwatch.sources import inbox
from trendwatch.storage import outbox
from trendwatch.storage.locks import DaemonLocks


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
@pytest.mark.slow
def test_nothing_is_lost_to_kills_a_full_disk_a_restart_or_a_hanging_receiver(kind, request, tmp_path):
    cluster = request.getfixturevalue("new_postgresql") if kind == "postgresql" else None
    seen = faults.run(tmp_path, cluster, kills=8, rounds=1, seed=1)
    assert seen["kills with a file waiting"] > 0
    assert seen["repeated alerts"] > 0


def test_file_left_by_a_crash_is_not_stored_over_a_later_release(office, tmp_path, monkeypatch):
    office.configure(source("d"))
    (tmp_path / "d").mkdir()
    (tmp_path / "d/a.csv").write_bytes(as_csv(wave(20)))
    with monkeypatch.context() as patched:
        patched.setattr(inbox, "_put_away", lambda *_: 1 / 0)
        assert not scheduler.run_once(office.pipeline, Event())
    office.ingest(wave(20) + 1)
    assert scheduler.run_once(office.pipeline, Event())
    assert office.known("value").iloc[0] == 101
    (tmp_path / "d/archive/a.csv").rename(tmp_path / "d/a.csv")
    scheduler.run_once(office.pipeline, Event())
    assert office.known("value").iloc[0] == 100


@pytest.mark.parametrize(
    ("ticks", "polled"),
    [
        (["06-01T00:00", "06-01T00:29", "06-01T00:30", "06-01T00:31"], [2]),
        (["06-01T00:00", "06-04T12:00", "06-04T12:01"], [1]),  # down for days
        (["06-01T00:00", "06-01T00:31", "06-01T00:10", "06-01T00:31", "06-02T00:31"], [1, 4]),  # set back
        (["10-27T00:00", "10-27T00:30", "10-27T01:30", "10-28T01:30"], [1, 3]),  # 02:30 comes twice
        (["03-31T00:00", "03-31T01:00", "03-31T01:30"], [1]),  # and not at all
        (["12-31T00:00", "06-01T00:00", "06-01T00:30"], [2]),  # far ahead, and put right
    ],
)
def test_schedule_is_kept_once_across_restarts_and_clock_changes(
    office, tmp_path, monkeypatch, ticks, polled
):
    office.configure(
        '[[datasets]]\nname = "d"\ntimezone = "Europe/Paris"\n' + source("d", 'schedule = "30 2 * * *"')
    )
    seen = []
    monkeypatch.setattr(inbox.Inbox, "poll", lambda *_: seen.append(number))
    with closing(DaemonLocks(office.database)) as locks:
        locks.share(["d"])
        for number, tick in enumerate(ticks):  # noqa: B007
            monkeypatch.setattr(poller, "now", lambda tick=tick: to_time(f"2024-{tick}"))
            poller.Poller(office.pipeline, office.config.sources[0], Event(), False, locks).tick()
    assert seen == polled


def test_release_after_the_clock_is_set_back_is_stored_and_shown(office, monkeypatch):
    for periods, hours in ((20, 1), (21, 0)):
        monkeypatch.setattr(ingest, "now", lambda hours=hours: now() + timedelta(hours=hours))
        office.ingest(wave(periods))
    assert len(office.known("value")) == 21


def test_scheduler_does_not_sleep_through_a_clock_that_is_set_back(office, tmp_path, monkeypatch):
    office.configure(source("d"))
    with closing(DaemonLocks(office.database)) as locks:
        shift = scheduler.Shift(office.pipeline, locks)
        shift.begin()
        try:
            # To the scheduler, a clock set back by an hour is every job put off by one.
            for job in shift._scheduler.get_jobs():
                job.modify(next_run_time=now() + timedelta(hours=1))
            shift._offset += 3600
            shift.mind_the_clock()
            drop(tmp_path / "d", "a.csv", as_csv(wave(20)))
        finally:
            shift.end()
    assert len(office.known("value")) == 20


def test_second_daemon_on_sqlite_is_refused_until_the_first_is_killed(trendwatch, tmp_path):
    (tmp_path / "trendwatch.toml").write_text(source("d") + "[web]\nenabled = false")
    trendwatch.start()
    for arguments in (["run"], ["run", "--once"]):
        assert "A SQLite store takes one daemon" in trendwatch(*arguments, status=1).stderr
    assert "a daemon is using" in trendwatch("db", "copy", "other.db", status=1).stderr
    trendwatch.stop(signal.SIGKILL)
    trendwatch("run", "--once")


@pytest.mark.slow
def test_daemons_spread_the_datasets_and_a_survivor_takes_over(trendwatch, new_postgresql, tmp_path):
    url = new_postgresql()
    (tmp_path / "trendwatch.toml").write_text(
        f'database = "{url}"\n[web]\nenabled = false\n' + "".join(map(source, "abcd"))
    )
    first, second = trendwatch.start(), trendwatch.start()

    def share(daemon):
        return set(daemon.log.rpartition("now polls: ")[2].partition("\n")[0].split(", "))

    wait_until(lambda: len(share(first)) == len(share(second)) == 2)
    assert share(first) | share(second) == set("abcd")
    # A poll that began before its dataset changed hands may still take the first file.
    for number in (0, 1):
        for name in "abcd":
            drop(tmp_path / name, f"{number}.csv", as_csv(wave(19 + number)))
    assert first.log.count("stored 1.csv") == second.log.count("stored 1.csv") == 2
    first.stop(signal.SIGKILL)
    for name in "abcd":
        drop(tmp_path / name, "2.csv", as_csv(wave(21)))
    with tw.connect(url) as store:
        assert store.releases()["source"].tolist() == ["0.csv", "1.csv", "2.csv"] * 4


@pytest.mark.parametrize("new_url", ["postgresql"], indirect=True)
def test_message_that_one_daemon_is_sending_is_neither_taken_nor_overtaken(office):
    for periods in (18, 24, 36):
        office.ingest(wave(periods))
    with outbox.claim(office.database, "desk") as first, outbox.claim(office.database, "desk") as second:
        assert (first[0].alert_id, second) == (office.store.alerts()["alert_id"][0], None)
