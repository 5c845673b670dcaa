"""Starts trendwatch as real processes, without the seconds that its imports take.

Each process is forked from one that has already loaded everything. That needs Unix.
"""

import itertools
import multiprocessing
import os
import signal
import sys
from pathlib import Path

import sqlalchemy as sa

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["tests.warm"])

_STDOUT = 1
_STDERR = 2

# The limit only keeps a broken test from hanging.
_MAX_WAIT_SECONDS = 240


def _main(folder, log, arguments, environment, fatal_statement):
    """Run the command in the new process, which has inherited nothing from the test."""
    from trendwatch import cli

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    _redirect(_STDOUT, f"{log}.out")
    _redirect(_STDERR, log)
    sys.argv = ["trendwatch", *arguments]
    if fatal_statement:
        _kill_after_statement(fatal_statement)
    cli.main()


def _kill_after_statement(number):
    numbers = itertools.count(1)

    @sa.event.listens_for(sa.Engine, "after_cursor_execute")
    def count_statement(*_):
        if next(numbers) == number:
            os.kill(os.getpid(), signal.SIGKILL)


def _redirect(descriptor, path):
    os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)


class Fork:
    """One trendwatch command, started in ``folder``. It writes to NAME.log and NAME.log.out there.

    With ``fatal_statement``, it is killed as soon as it has run that many SQL statements.
    """

    def __init__(self, folder, name, *arguments, fatal_statement=None):
        self._log = Path(folder, f"{name}.log")
        self._log.touch()
        command_line = [str(argument) for argument in arguments]
        self._process = _context.Process(
            target=_main,
            args=(str(folder), str(self._log), command_line, dict(os.environ), fatal_statement),
            daemon=True,
        )
        self._process.start()
        self.pid = self._process.pid

    @property
    def log(self):
        """Its standard error so far."""
        return self._log.read_text(errors="replace")

    @property
    def output(self):
        """Its standard output so far."""
        return Path(f"{self._log}.out").read_text()

    @property
    def is_alive(self):
        return self._process.is_alive()

    def send(self, signal_number):
        if self.is_alive:
            os.kill(self.pid, signal_number)

    def wait(self):
        """Wait for its end, and return its exit status, or minus the signal that killed it."""
        self._process.join(_MAX_WAIT_SECONDS)
        return self._process.exitcode

    def stop(self, signal_number=signal.SIGTERM):
        self.send(signal_number)
        return self.wait()
