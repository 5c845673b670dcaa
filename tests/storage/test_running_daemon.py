"""The daemon's lock. Version 0.1.0 takes and probes it with flock, so these tests play that version too."""

import os
from contextlib import closing
from types import SimpleNamespace

import pytest

import trendwatch as tw
from trendwatch.storage import running_daemon
from trendwatch.storage.database import Database
from trendwatch.storage.locks import DaemonLocks

fcntl = pytest.importorskip("fcntl")


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path / "store.db")) as database:
        yield database


@pytest.fixture
def lock_path(tmp_path):
    return tmp_path / "store.db-daemon"


def is_daemon_running(database):
    with database.reading() as connection:
        return running_daemon.is_daemon_running(connection)


def test_daemon_is_seen_while_it_holds_its_locks(url):
    with closing(Database(url)) as database:
        assert not is_daemon_running(database)
        with closing(DaemonLocks(database)):
            assert is_daemon_running(database)


def test_asking_creates_no_file_and_keeps_no_lock(database, lock_path):
    assert not is_daemon_running(database)
    assert not list(lock_path.parent.glob("*daemon*"))
    DaemonLocks(database).close()
    assert not is_daemon_running(database)
    with lock_path.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_asking_needs_no_right_to_write_the_lock_file(database, lock_path, monkeypatch):
    with closing(DaemonLocks(database)):
        lock_path.chmod(0o444)
        monkeypatch.setattr(os, "access", lambda *_: False)  # The superuser may write it all the same.
        assert is_daemon_running(database)
    assert not is_daemon_running(database)


def test_daemon_of_the_first_version_is_seen(database, lock_path):
    with lock_path.open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert is_daemon_running(database)
        with pytest.raises(tw.TrendwatchError, match="takes one daemon"):
            DaemonLocks(database)


def test_first_version_sees_our_daemon(database, lock_path):
    with closing(DaemonLocks(database)), lock_path.open("rb") as file, pytest.raises(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)


@pytest.fixture(params=["LOCK_SH", "LOCK_EX"])
def other_asker(request, lock_path, monkeypatch):
    """The file of another process that is asking, which holds its lock until our first pause."""
    with lock_path.open("ab") as file:
        fcntl.flock(file, getattr(fcntl, request.param))
        monkeypatch.setattr(running_daemon, "time", SimpleNamespace(sleep=lambda _: file.close()))
        yield file


def test_another_process_that_asks_is_not_taken_for_a_daemon(database, other_asker):
    assert not is_daemon_running(database)
    assert other_asker.closed


def test_another_process_that_asks_does_not_stop_a_daemon_from_starting(database, other_asker):
    with closing(DaemonLocks(database)):
        assert other_asker.closed
        assert is_daemon_running(database)
