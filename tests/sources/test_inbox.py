import os
import sys
import threading
from datetime import UTC
from pathlib import Path

import pytest

import trendwatch as tw
from trendwatch._times import iso
from trendwatch.sources import PollContext, inbox, inbox_files


class Clock:
    """Stands for the time and for the stop signal: waiting moves it on, and runs what is planned."""

    def __init__(self):
        self.seconds = 1000.0
        self.plan = {}

    def monotonic(self):
        return self.seconds

    def is_set(self):
        return False

    def wait(self, seconds):
        self.seconds += seconds
        assert self.seconds < 2000, "the poll never ends"
        for at in [at for at in self.plan if 1000 + at <= self.seconds]:
            self.plan.pop(at)()


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(inbox, "time", clock)
    return clock


@pytest.fixture
def poll(tmp_path, clock):
    def poll(ingest=None, *, reject=lambda *_: None, once=False, stop=clock, **keys):
        taken = []
        source = inbox.InboxSource(dataset="d", type="inbox", path=tmp_path, **keys)
        ingest = ingest or (lambda *file: taken.append(file))
        context = PollContext(
            ingest=lambda *file, receipt: ingest(*file),
            report_rejection=reject,
            timezone=UTC,
            stop=stop,
            once=once,
        )
        source.poll(context)
        return taken

    return poll


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_files_are_archived_and_none_is_overwritten(tmp_path, poll):
    for data in (b"first\n", b"second\n"):
        (tmp_path / "data.csv").write_bytes(data)
        assert poll() == [(data, "data.csv", None)]
    assert sorted(contents(tmp_path / "archive").values()) == [b"first\n", b"second\n"]
    assert poll() == []


def test_dated_names_go_by_date_and_others_as_written(tmp_path, poll):
    for age, name in enumerate(["z.csv", "a.csv", "x_2020-10.csv", "y_2020-09.csv"]):
        (tmp_path / name).write_bytes(b"\n")
        os.utime(tmp_path / name, (age, age))
    assert [name for _, name, _ in poll()] == ["z.csv", "a.csv", "y_2020-09.csv", "x_2020-10.csv"]


def test_growing_file_waits_and_later_releases_wait_behind_it(tmp_path, poll, clock):
    first = tmp_path / "2020-01.csv"
    first.write_bytes(b"1\n")
    (tmp_path / "2020-02.csv").write_bytes(b"later\n")
    clock.plan = {second: lambda: append(first, b"1\n") for second in range(1, 30)}
    assert [(data, iso(at)) for data, _, at in poll(released_at="from-name")] == [
        (b"1\n" * 30, "2020-01-01T00:00:00Z"),
        (b"later\n", "2020-02-01T00:00:00Z"),
    ]


def test_copy_that_stalls_within_a_line_gets_longer(tmp_path, poll, clock):
    (tmp_path / "a.csv").write_bytes(b"2020-01,12")
    clock.plan = {8: lambda: append(tmp_path / "a.csv", b"3.4")}
    assert poll()[0][0] == b"2020-01,123.4"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who has a file open")
def test_file_open_for_writing_waits_and_one_open_for_reading_does_not(tmp_path, poll):
    path = tmp_path / "a.csv"
    with path.open("wb", buffering=0) as file:
        file.write(b"1\n")
        assert poll(once=True) == []
    with path.open("rb"):
        assert len(poll(once=True)) == 1


def test_file_is_taken_on_a_system_without_proc(tmp_path, poll, monkeypatch):
    monkeypatch.setattr(inbox_files, "_PROCESSES_FOLDER", tmp_path / "no proc")
    with (tmp_path / "a.csv").open("wb", buffering=0) as file:
        file.write(b"1\n")
        assert poll(once=True) == [(b"1\n", "a.csv", None)]


def test_on_windows_a_file_that_another_program_has_open_waits(tmp_path, poll, monkeypatch):
    def refuse(*_):
        error = PermissionError(13, "The file is being used by another process")
        error.winerror = 32
        raise error

    monkeypatch.setattr(inbox_files, "_IS_WINDOWS", True)
    (tmp_path / "a.csv").write_bytes(b"1\n")
    with monkeypatch.context() as while_open:
        for method in ("open", "rename", "unlink"):
            while_open.setattr(Path, method, refuse)
        assert poll(once=True) == []
    assert poll(once=True) == [(b"1\n", "a.csv", None)]
    assert contents(tmp_path) == {"archive/a.csv": b"1\n"}


def test_on_windows_the_archive_holds_a_copy_so_that_it_can_arrive_again(tmp_path, poll, monkeypatch):
    monkeypatch.setattr(inbox_files, "_IS_WINDOWS", True)
    (tmp_path / "a.csv").write_bytes(b"1\n")
    inode = (tmp_path / "a.csv").stat().st_ino
    poll()
    assert contents(tmp_path) == {"archive/a.csv": b"1\n"}
    assert (tmp_path / "archive/a.csv").stat().st_ino != inode


def test_hidden_and_partial_files_are_left(tmp_path, poll):
    for name in (".a.csv.Xy12", "a.csv.part", "a.TMP", "~$a.csv"):
        (tmp_path / name).write_bytes(b"1\n")
    assert poll() == []
    assert len(list(tmp_path.iterdir())) == 4


def test_bad_file_is_set_aside_with_its_reason_and_the_next_goes_on(tmp_path, poll):
    (tmp_path / "undated.csv").write_bytes(b"1\n")
    (tmp_path / "2020-01.csv").write_bytes(b"2\n")
    rejected = {}
    assert len(poll(released_at="from-name", reject=rejected.__setitem__)) == 1
    assert "must hold exactly one date" in rejected["undated.csv"]
    files = contents(tmp_path)
    assert b"must hold exactly one date" in files.pop("rejected/undated.csv.reason.txt")
    assert files == {"rejected/undated.csv": b"1\n", "archive/2020-01.csv": b"2\n"}


def test_file_stays_when_the_fault_is_not_its_own(tmp_path, poll):
    def database_is_down(*_):
        raise tw.TrendwatchError("database is down")

    (tmp_path / "a.csv").write_bytes(b"1\n")
    with pytest.raises(tw.TrendwatchError):
        poll(database_is_down)
    assert contents(tmp_path) == {"a.csv": b"1\n"}


def test_file_replaced_while_it_is_stored_is_not_archived_unread(tmp_path, poll):
    taken = []

    def ingest(data, *_):
        if not taken:
            (tmp_path / "a.csv").write_bytes(b"correction\n")
        taken.append(data)

    (tmp_path / "a.csv").write_bytes(b"1\n")
    poll(ingest)
    assert taken == sorted(contents(tmp_path / "archive").values()) == [b"1\n", b"correction\n"]


def test_link_is_archived_as_a_copy(tmp_path, poll):
    (tmp_path / ".published").write_bytes(b"1\n")
    (tmp_path / "a.csv").symlink_to(".published")
    poll()
    assert contents(tmp_path) == {".published": b"1\n", "archive/a.csv": b"1\n"}


def test_stop_comes_between_files(tmp_path, poll):
    stop = threading.Event()
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_bytes(b"1\n")
    poll(lambda *_: stop.set(), stop=stop, settle="0s")
    assert set(contents(tmp_path)) == {"archive/a.csv", "b.csv"}
