"""/healthz of a whole daemon, whose real scheduler is made to die or to hang."""

import logging
import re
import time
from contextlib import suppress
from threading import Event, Thread
from types import SimpleNamespace

import httpx
import pytest
from apscheduler.schedulers.background import BackgroundScheduler

from tests.processes import wait_until
from trendwatch.daemon import scheduler, service

pytestmark = pytest.mark.slow

HEARTBEAT_SECONDS = 0.02


class SchedulerCrashError(Exception):
    """Ends APScheduler's thread."""


class Clock:
    """The clocks of the ``time`` module, which a test can move forward together."""

    def __init__(self):
        self.seconds_ahead = 0

    def time(self):
        return time.time() + self.seconds_ahead

    def monotonic(self):
        return time.monotonic() + self.seconds_ahead


class Daemon:
    """The service on a thread of this process."""

    def __init__(self, config, clock, caplog):
        self._clock = clock
        self._caplog = caplog
        self._url = None
        self._stop = Event()
        self._reload = Event()
        self._thread = Thread(target=service.run, args=(config, self._stop, self._reload, lambda: config))

    def start(self):
        self._thread.start()
        wait_until(lambda: "is running" in self._caplog.text)
        self._url = re.search(r"dashboard is at (\S+)", self._caplog.text)[1]

    def reload(self):
        self._reload.set()
        wait_until(lambda: "the configuration is reloaded" in self._caplog.text)

    def stop(self):
        self._stop.set()
        self._thread.join()

    def health_a_minute_later(self):
        """Let a minute pass, leave a working scheduler time for some heartbeats, and ask /healthz."""
        self._clock.seconds_ahead += 61
        time.sleep(25 * HEARTBEAT_SECONDS)
        reply = httpx.get(f"{self._url}/healthz", timeout=120)
        return reply.status_code, reply.text


@pytest.fixture
def faults(monkeypatch):
    """Switches that make APScheduler's thread die, or hang for as long as they are on."""
    faults = SimpleNamespace(dies=False, hangs=False)

    class FaultyScheduler(BackgroundScheduler):
        def _main_loop(self):
            with suppress(SchedulerCrashError):
                super()._main_loop()

        def _process_jobs(self):
            if faults.dies:
                raise SchedulerCrashError
            while faults.hangs:
                time.sleep(HEARTBEAT_SECONDS)
            return super()._process_jobs()

    monkeypatch.setattr(scheduler, "BackgroundScheduler", FaultyScheduler)
    return faults


@pytest.fixture
def daemon(office, faults, monkeypatch, caplog):
    clock = Clock()
    monkeypatch.setattr(scheduler, "time", clock)
    monkeypatch.setattr(scheduler, "_HEARTBEAT_INTERVAL_SECONDS", HEARTBEAT_SECONDS)
    caplog.set_level(logging.INFO, "trendwatch")
    office.configure('[web]\nlisten = "127.0.0.1:0"\n')
    daemon = Daemon(office.config, clock, caplog)
    try:
        daemon.start()
        yield daemon
    finally:
        faults.hangs = False
        daemon.stop()


HEALTHY = (200, "ok\n")
UNHEALTHY = (503, "the scheduler has stopped\n")


@pytest.mark.parametrize("is_reloaded", [False, True], ids=["first scheduler", "after a reload"])
def test_healthz_answers_503_once_the_scheduler_has_died(daemon, faults, is_reloaded):
    if is_reloaded:
        daemon.reload()
    wait_until(lambda: daemon.health_a_minute_later() == HEALTHY)
    faults.dies = True
    wait_until(lambda: daemon.health_a_minute_later() == UNHEALTHY)


def test_healthz_answers_503_for_as_long_as_the_scheduler_hangs(daemon, faults):
    faults.hangs = True
    wait_until(lambda: daemon.health_a_minute_later() == UNHEALTHY)
    faults.hangs = False
    wait_until(lambda: daemon.health_a_minute_later() == HEALTHY)
