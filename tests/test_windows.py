"""Runs trendwatch in processes that lack the modules and names that Python does not have on Windows.

This is a simulation. The file system keeps its Unix rules, and filelock, which finds neither fcntl nor
Windows, falls back to a lock file that holds a process id. The system lock that it uses on Windows is tested
with flock, in tests/storage/test_running_daemon.py.
"""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest

import trendwatch as tw
from tests.office import LOG_CHANNEL, as_csv, wave
from tests.processes import wait_until

REMOVE_UNIX_NAMES = """
import ctypes, os, signal, sys

for name in ["fcntl", "grp", "pwd", "resource", "termios"]:
    sys.modules[name] = None  # Importing it now raises ImportError.
for name in ["SIGALRM", "SIGHUP", "SIGKILL", "SIGPIPE", "SIGQUIT", "SIGUSR1", "SIGUSR2", "alarm"]:
    delattr(signal, name)
for name in ["fork", "getloadavg", "killpg", "nice", "register_at_fork", "sched_getaffinity", "setsid",
             "statvfs", "O_DIRECTORY", "O_NOFOLLOW"]:
    if hasattr(os, name):
        delattr(os, name)

open_library = ctypes.CDLL.__init__

def open_named_library(self, name, *arguments, **options):
    # Libraries know from sys.platform when they may do this, so only our own calls are refused.
    caller = sys._getframe(1).f_globals["__name__"]
    if name is None and caller.startswith("trendwatch"):
        raise TypeError("Windows cannot open the running program as a library")
    open_library(self, name, *arguments, **options)

ctypes.CDLL.__init__ = open_named_library

flush = os.fsync

def flush_writable_file(descriptor):
    os.write(descriptor, b"")  # Like fsync on Windows, this fails unless the file is open for writing.
    flush(descriptor)

os.fsync = flush_writable_file
"""

RUN_COMMAND = "from trendwatch.cli import main; main()"

CONFIGURATION = f"""
[web]
listen = "127.0.0.1:0"

[[sources]]
dataset = "d"
type = "inbox"
path = "inbox"
settle = "0.1s"
every = "0.1s"

{LOG_CHANNEL}
"""


class Windows:
    """Starts Python and trendwatch in one folder, without the Unix names."""

    def __init__(self, folder):
        self.folder = folder
        self.inbox = folder / "inbox"
        self.daemon_log = folder / "daemon.log"

    def python(self, code, *arguments, status=0):
        command = [sys.executable, "-c", REMOVE_UNIX_NAMES + code, *arguments]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    def trendwatch(self, *arguments, status=0):
        return self.python(RUN_COMMAND, *arguments, status=status)

    @contextmanager
    def daemon(self):
        """Start `trendwatch run`, and kill it after the block."""
        command = [sys.executable, "-c", REMOVE_UNIX_NAMES + RUN_COMMAND, "run"]
        with self.daemon_log.open("wb") as log:
            process = subprocess.Popen(command, cwd=self.folder, stderr=log)
        try:
            wait_until(lambda: "is running" in self.log or process.poll() is not None)
            assert process.poll() is None, self.log
            yield process
        finally:
            process.kill()
            process.wait()

    @property
    def log(self):
        return self.daemon_log.read_text("utf-8")

    def stored_values(self, file="trendwatch.db"):
        with tw.connect(self.folder / file) as store:
            return store.latest()["value"].tolist()


@pytest.fixture
def windows(tmp_path):
    if os.name == "nt":
        pytest.skip("there is nothing to simulate")
    (tmp_path / "trendwatch.toml").write_text(CONFIGURATION, "utf-8")
    (tmp_path / "inbox").mkdir()
    return Windows(tmp_path)


def test_connect_sets_up_a_store(windows):
    code = "import trendwatch as tw; print(list(tw.connect('new.db').series()))"
    assert "periods_per_year" in windows.python(code).stdout


@pytest.mark.slow
def test_ingest_run_once_and_backup(windows):
    (windows.folder / "first.csv").write_bytes(as_csv(wave(30)))
    windows.trendwatch("ingest", "first.csv", "--dataset", "d")
    assert windows.stored_values() == wave(30).tolist()

    # A daemon with a system lock leaves this file behind, and it must not count as a lock.
    (windows.folder / "trendwatch.db-daemon").touch()
    (windows.inbox / "second.csv").write_bytes(as_csv(wave(31)))
    windows.trendwatch("run", "--once")
    assert windows.stored_values() == wave(31).tolist()

    windows.trendwatch("db", "backup", "backup.db")
    assert windows.stored_values("backup.db") == wave(31).tolist()


@pytest.mark.slow
def test_daemon_takes_a_file_serves_it_and_stops(windows):
    with windows.daemon() as daemon:
        file = windows.inbox / "first.csv"
        file.write_bytes(as_csv(wave(30)))
        wait_until(lambda: not file.exists(), seconds=600)
        address = re.search(r"dashboard is at (\S+)", windows.log)[1]
        with httpx.Client(base_url=address, timeout=600) as client:
            assert client.get("/series/d/a").status_code == 200
        daemon.terminate()
        assert daemon.wait(600) == 0
    assert "stopped" in windows.log
    assert "Traceback" not in windows.log
    assert windows.stored_values() == wave(30).tolist()


@pytest.mark.slow
def test_second_daemon_is_refused_until_the_first_is_killed(windows):
    with windows.daemon():
        assert "A SQLite store takes one daemon" in windows.trendwatch("run", "--once", status=1).stderr
        assert "a daemon is using" in windows.trendwatch("db", "copy", "other.db", status=1).stderr
    windows.trendwatch("run", "--once")
