"""Runs the trendwatch command as a user does."""

import io
import json
import signal
import sys
import time
from typing import NamedTuple

import pandas as pd
import pytest

from tests.forks import Fork
from trendwatch import cli


class Output(NamedTuple):
    """What a command printed."""

    stdout: str
    stderr: str


def wait_until(condition, seconds=120):
    """Return once ``condition()`` is true. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


class InProcess:
    """Runs commands in the test's own process."""

    def __init__(self, monkeypatch, capsys):
        self._monkeypatch = monkeypatch
        self._capsys = capsys

    def __call__(self, *arguments, status=0):
        """Run a command, check its exit status, and return its output."""
        self._monkeypatch.setattr(sys, "argv", ["trendwatch", *map(str, arguments)])
        with pytest.raises(SystemExit) as raised:
            cli.main()
        stdout, stderr = self._capsys.readouterr()
        exit_status = raised.value.code
        if isinstance(exit_status, str):  # Python would print this message, and exit with 1.
            stderr += exit_status
            exit_status = 1
        assert exit_status == status, stderr
        return Output(stdout, stderr)

    def frame(self, *arguments):
        return pd.read_csv(io.StringIO(self(*arguments, "--format", "csv").stdout))

    def json(self, *arguments):
        return json.loads(self(*arguments, "--format", "json").stdout)


class Commands:
    """Runs commands as real processes in one folder, and kills those that are left at the end."""

    def __init__(self, folder):
        self.folder = folder
        self.started = []
        self.daemon = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            process.stop(signal.SIGKILL)

    def __call__(self, *arguments, status=0):
        """Run a command to its end, check its exit status, and return its output."""
        process = self._fork(*arguments)
        assert process.wait() == status, process.log
        assert "Traceback" not in process.log
        return Output(process.output, process.log)

    def json(self, *arguments):
        return json.loads(self(*arguments, "--format", "json").stdout)

    def start(self, *arguments, until="is running"):
        """Start a command that keeps running, by default ``run``, and return it once it logs ``until``."""
        daemon = self._fork(*(arguments or ["run"]))
        self.daemon = daemon
        wait_until(lambda: until in daemon.log or not daemon.is_alive)
        assert daemon.is_alive, daemon.log
        return daemon

    def stop(self, signal_number=signal.SIGTERM):
        """Stop the daemon that was started last, and return its exit status."""
        return self.daemon.stop(signal_number)

    @property
    def log(self):
        """The log of the daemon that was started last."""
        return self.daemon.log

    def _fork(self, *arguments):
        process = Fork(self.folder, f"process{len(self.started)}", *arguments)
        self.started.append(process)
        return process
