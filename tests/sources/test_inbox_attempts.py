"""A file that exhausts the memory, or ends the process, is set aside. A good file never is."""

import errno
import faulthandler
import gzip
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC
from pathlib import Path

import pyarrow as pa
import pytest

from tests.daemon.test_service import drop, source
from tests.office import LOG_CHANNEL, as_csv, wave
from tests.processes import wait_until
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.sources import PollContext, inbox, process_watch

pytestmark = pytest.mark.slow

resource = pytest.importorskip("resource")
only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows the use of memory")

SET_ASIDE = {"rejected/1.csv", "rejected/1.csv.reason.txt", "archive/2.csv"}
BOTH_STORED = {"archive/1.csv", "archive/2.csv"}


def fill(folder):
    folder.mkdir()
    for name in ("1.csv", "2.csv"):
        (folder / name).write_text("1\n")
    return folder


@pytest.fixture
def folder(tmp_path):
    return fill(tmp_path / "in")


@pytest.fixture(autouse=True)
def counters(tmp_path, monkeypatch):
    """Stands for the kernel's counters, which other programs on this machine would change."""
    path = tmp_path / "vmstat"
    path.write_text("pgfault 9\noom_kill 4\n")
    monkeypatch.setattr(process_watch, "_MEMORY_COUNTERS", path)
    return path


def poll(folder, on_first_file=lambda: None):
    """Poll an inbox, and return the reasons for the files that are rejected."""
    reasons = []
    context = PollContext(
        ingest=lambda data, name, *_, receipt: on_first_file() if name == "1.csv" else None,
        report_rejection=lambda name, reason: reasons.append(reason),
        timezone=UTC,
        stop=threading.Event(),
        once=True,
    )
    inbox.InboxSource(dataset="d", type="inbox", path=folder, settle="0s").poll(context)
    return reasons


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def raise_error(error):
    raise error


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        pa.ArrowMemoryError("malloc of size 1073741824 failed"),
        pa.ArrowException("Unknown error: Failed to launch worker thread: Resource temporarily unavailable"),
        RuntimeError("can't start new thread"),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
    ],
    ids=repr,
)
def test_file_that_exhausts_the_memory_is_set_aside_and_the_next_goes_on(folder, error):
    (reason,) = poll(folder, lambda: raise_error(error))
    assert reason.startswith("1.csv: there is not enough memory")
    assert files(folder) == SET_ASIDE


def test_good_file_is_not_blamed_for_the_memory_that_another_inbox_takes(folder, tmp_path):
    both_are_reading = threading.Barrier(2, timeout=60)
    errors = [MemoryError()]
    has_large_file_failed = threading.Event()

    def read_good_file():
        if errors:
            both_are_reading.wait()
            raise errors.pop()

    def read_large_file():
        if not has_large_file_failed.is_set():
            both_are_reading.wait()
        has_large_file_failed.set()
        raise MemoryError

    other_folder = fill(tmp_path / "other")
    with ThreadPoolExecutor() as pool:
        list(pool.map(poll, [folder, other_folder], [read_good_file, read_large_file]))
    assert files(folder) == BOTH_STORED
    assert files(other_folder) == SET_ASIDE


def count_deaths(folder, die, restarts):
    """Poll in one new process after another, until one survives, and return how many did not."""

    def run():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        faulthandler.disable()  # pytest's would print each crash.
        poll(folder, die)

    for deaths in range(restarts):
        process = multiprocessing.get_context("fork").Process(target=run)
        process.start()
        process.join()
        if process.exitcode == 0:
            return deaths
        assert process.exitcode < 0
    return restarts


def kill(signal_number=signal.SIGKILL):
    signal.raise_signal(signal_number)


@pytest.mark.slow
def test_good_file_is_stored_however_often_the_daemon_is_killed(folder):
    assert count_deaths(folder, kill, restarts=12) == 12
    assert poll(folder) == []
    assert files(folder) == BOTH_STORED


@pytest.mark.slow
@pytest.mark.parametrize("signal_number", [signal.SIGABRT, signal.SIGSEGV])
def test_file_that_crashes_native_code_is_set_aside_after_two_crashes(folder, signal_number):
    assert count_deaths(folder, lambda: kill(signal_number), restarts=5) == 2
    assert files(folder) == SET_ASIDE
    assert "crashed" in (folder / "rejected/1.csv.reason.txt").read_text()

    # Put back, it is tried afresh.
    (folder / "rejected/1.csv").rename(folder / "1.csv")
    assert poll(folder) == []


@pytest.mark.slow
def test_file_that_replaces_one_that_crashed_is_not_blamed(folder):
    assert count_deaths(folder, os.abort, restarts=2) == 2
    (folder / "1.csv").write_text("mended\n")
    assert poll(folder) == []
    assert files(folder) == BOTH_STORED


@pytest.mark.slow
@only_on_linux
def test_file_for_which_the_kernel_kills_the_daemon_is_set_aside_after_two_kills(folder, counters):
    def kill_for_memory():
        counters.write_text(f"oom_kill {int(counters.read_text().split()[-1]) + 1}\n")
        kill()

    assert count_deaths(folder, kill_for_memory, restarts=5) == 2
    assert files(folder) == SET_ASIDE
    assert "not enough memory" in (folder / "rejected/1.csv.reason.txt").read_text()


@pytest.mark.slow
@only_on_linux
def test_file_for_which_another_program_kills_the_daemon_is_set_aside_after_four_kills(folder, monkeypatch):
    def grow_until_killed():
        marker = folder / ".trendwatch-attempt"
        memory = b"x" * 2**26
        wait_until(lambda: "oom kills" not in marker.read_text() or "memory grew" in marker.read_text())
        del memory
        kill()

    monkeypatch.setattr(process_watch, "_LARGE_GROWTH_KIB", 2**15)
    assert count_deaths(folder, grow_until_killed, restarts=9) == 4
    assert files(folder) == SET_ASIDE


def test_link_in_the_markers_place_is_not_written_through(folder, tmp_path):
    (tmp_path / "precious").write_text("kept")
    (folder / ".trendwatch-attempt").symlink_to(tmp_path / "precious")
    poll(folder)
    assert (tmp_path / "precious").read_text() == "kept"
    assert files(folder) == BOTH_STORED


def test_ingest_says_that_memory_ran_out(in_process, tmp_path, monkeypatch):
    monkeypatch.setattr(Pipeline, "read", lambda *_, **__: raise_error(pa.ArrowMemoryError("malloc failed")))
    (tmp_path / "a.csv").write_text("1\n")
    assert "not enough memory" in in_process("ingest", "a.csv", "--dataset=d", "--db=s.db", status=1).stderr


@pytest.mark.slow
@only_on_linux
def test_daemon_under_a_real_limit_sets_a_large_file_aside_and_goes_on(trendwatch, tmp_path):
    config = f'database = "s.db"\n[web]\nenabled = false\n{LOG_CHANNEL}{source("d")}'
    (tmp_path / "trendwatch.toml").write_text(config)
    daemon = trendwatch.start()
    drop(tmp_path / "d", "first.csv", as_csv(wave(18)))
    pages = int(Path(f"/proc/{daemon.pid}/statm").read_text().split()[0])
    limit = pages * resource.getpagesize() + 400 * 2**20
    resource.prlimit(daemon.pid, resource.RLIMIT_AS, (limit, limit))

    large = gzip.compress(b"series,period,value\n") + gzip.compress(b"a,2020-01,1\n" * 2**20) * 16
    drop(tmp_path / "d", "large.csv.gz", large)
    drop(tmp_path / "d", "second.csv", as_csv(wave(19)))
    assert "not enough memory" in (tmp_path / "d/rejected/large.csv.gz.reason.txt").read_text()
    assert (tmp_path / "d/archive/second.csv").exists()
    assert daemon.stop() == 0
    assert "Traceback" not in daemon.log
