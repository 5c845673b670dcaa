"""Daemons that use one store at the same time."""

import signal
import sys

import pytest

import trendwatch as tw
from tests.daemon.test_service import drop, source
from tests.office import as_csv, wave
from tests.processes import wait_until
from trendwatch.storage import outbox


def share(daemon):
    """Return the datasets that the daemon last said it polls."""
    return set(daemon.log.rpartition("now polls: ")[2].partition("\n")[0].split(", "))


@pytest.mark.slow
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
    first = trendwatch.start()
    second = trendwatch.start()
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


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who has a file open")
def test_frozen_daemon_is_taken_over_and_stores_nothing_twice_when_it_thaws(
    trendwatch, new_postgresql, tmp_path
):
    url = new_postgresql()
    (tmp_path / "trendwatch.toml").write_text(
        f'database = "{url}"\n[web]\nenabled = false\n' + source("a") + source("b")
    )
    frozen = trendwatch.start()
    other = trendwatch.start()

    def has_one_dataset_each():
        return sorted([*share(frozen), *share(other)]) == ["a", "b"]

    wait_until(has_one_dataset_each)
    (dataset,) = share(frozen)
    inbox = tmp_path / dataset
    inbox.mkdir(exist_ok=True)

    # An open file keeps the daemon inside its poll, so it freezes while it holds the source's lock.
    with (inbox / "0.csv").open("wb", buffering=0) as file:
        file.write(as_csv(wave(19)))
        wait_until(lambda: "waiting for 0.csv" in frozen.log)
        frozen.send(signal.SIGSTOP)

    # Its connection stays open, so only the server's idle_session_timeout can free its locks.
    wait_until(lambda: share(other) == {"a", "b"})
    wait_until(lambda: (inbox / "archive/0.csv").exists())
    assert "stored 0.csv" in other.log

    # It thaws inside the same poll, without its lock, and so both daemons wait for the next file.
    with (inbox / "1.csv").open("wb", buffering=0) as file:
        file.write(as_csv(wave(20)))
        wait_until(lambda: "waiting for 1.csv" in other.log)
        frozen.send(signal.SIGCONT)
        wait_until(lambda: "sharing the work works again" in frozen.log)
    wait_until(lambda: not (inbox / "1.csv").exists())

    wait_until(has_one_dataset_each)
    drop(inbox, "2.csv", as_csv(wave(21)))
    for daemon in (frozen, other):
        assert daemon.stop() == 0
        assert "Traceback" not in daemon.log
    with tw.connect(url) as store:
        assert store.releases()["source"].tolist() == ["0.csv", "1.csv", "2.csv"]
        assert len(store.vintages()) == 3


@pytest.mark.parametrize("new_url", ["postgresql"], indirect=True)
def test_message_that_one_daemon_is_sending_is_neither_taken_nor_overtaken(office):
    for periods in (18, 24, 36):
        office.ingest(wave(periods))
    with outbox.claim(office.database, "desk") as first, outbox.claim(office.database, "desk") as second:
        assert (first[0].alert_id, second) == (office.store.alerts()["alert_id"][0], None)
