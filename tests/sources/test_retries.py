"""How long the daemon waits before it asks a failing service again."""

from contextlib import closing
from datetime import timedelta
from threading import Event

import pytest

from tests.sources.polling import FILE, poll, source, state
from tests.sources.test_fred import Fred, vintages
from trendwatch._times import now, to_time
from trendwatch.daemon import poller, retries
from trendwatch.storage.locks import DaemonLocks

pytestmark = pytest.mark.slow

HOUR = 3600
DAILY = 'every = "1d"'


@pytest.fixture
def run(lite, monkeypatch):
    """A function that restarts the daemon's poller, stops it in its last wait, and returns its waits."""
    clock = [to_time("2024-06-03 12:00")]
    monkeypatch.setattr(poller, "now", lambda: clock[0])
    monkeypatch.setattr(retries, "_FIRST_WAIT_SECONDS", 1)

    def run(config, wait_count=1):
        class Stop(Event):
            def wait(self, timeout):
                waits.append(timeout)
                if len(waits) == wait_count:
                    return True
                clock[0] += timedelta(seconds=timeout)
                return False

        waits = []
        lite.configure(config)
        with closing(DaemonLocks(lite.database)) as locks:
            locks.offer_datasets(["d"])
            poller.Poller(lite.pipeline, lite.config.sources[0], locks, Stop()).poll_with_retries()
        return waits

    run.clock = clock
    return run


@pytest.mark.parametrize(
    ("reply", "when", "waits"),
    [
        ((503, {}, ""), DAILY, [1, 4, 16, 64, 256, 900, 900]),
        ((503, {}, ""), 'every = "1s"', [1, 4, 15, 15]),
        ((429, {"retry-after": 7200}, ""), DAILY, [7200, 7200]),
        ((400, {}, ""), DAILY, [300, 1200, 4800, 19200, 6 * HOUR, 6 * HOUR]),
        ((200, {}, "period,a\n2020-01,1\n2020-01,2\n"), DAILY, [300, 1200]),
        ((400, {}, ""), "", [300, 1200, HOUR, HOUR]),
        ((400, {}, ""), 'every = "2s"', [2, 4, 15, 15]),
        ((400, {}, ""), 'schedule = "0 13 * * *"', [300, 1200, HOUR - 1500, 19200]),
    ],
)
def test_waits_depend_on_the_fault_and_on_the_regular_polls(run, serve, reply, when, waits):
    server = serve(lambda _: reply)
    assert run(source("url", server.url, when), len(waits)) == waits
    assert len(server.requests) == len(waits)


@pytest.mark.parametrize("when", [DAILY, 'schedule = "0 11 * * *"'])
def test_a_restart_does_not_shorten_the_wait_but_run_once_tries(lite, run, serve, when):
    server = serve(lambda _: (400, {}, ""))
    config = source("url", server.url, when)
    assert run(config, 2) == [300, 1200]
    run.clock[0] += timedelta(seconds=200)
    assert run(config) == [1000]
    assert len(server.requests) == 2
    assert not poll(lite)
    assert len(server.requests) == 3
    assert run(config, 2) == [1000, 4800]

    server.answer = lambda _: (200, {}, FILE)
    assert poll(lite)
    assert run(config) == []
    assert state(lite)[0] == "ok"


def test_a_clock_that_was_set_back_does_not_lengthen_the_wait(run, serve):
    config = source("url", serve(lambda _: (400, {}, "")).url, DAILY)
    assert run(config) == [300]
    run.clock[0] -= timedelta(days=30)
    assert run(config) == [300]


def test_retry_after_holds_for_run_once_too(lite, run, serve):
    server = serve(lambda _: (429, {"retry-after": 7200}, ""))
    run(source("url", server.url))
    assert not poll(lite)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("token", "more"),
    [
        ("second", ""),
        ("first", "force = true"),
        ("first", '[[series]]\nmatch = "d/a"\nperiods_per_year = 12'),
        ("first", '[[datasets]]\nname = "d"\ntimezone = "Europe/Paris"'),
    ],
)
def test_a_mended_configuration_is_tried_at_once(lite, run, serve, monkeypatch, token, more):
    run.clock[0] = now()
    server = serve(lambda _: (403, {}, ""))
    config = source("url", server.url, 'headers = { x-token = "${TOKEN}" }')
    monkeypatch.setenv("TOKEN", "first")
    assert run(config) == [300]
    assert "next try at" in state(lite)[1]
    monkeypatch.setenv("TOKEN", token)
    server.answer = lambda _: (200, {}, FILE)
    assert run(config + more) == []
    assert state(lite)[0] == "ok"


def test_the_series_that_work_keep_their_regular_polls(run, serve):
    server = serve(Fred(M=vintages(3)))
    config = source("fred", server.url, 'series = ["M", "MX"]\napi_key = "abcd1234"\nevery = "2s"')
    assert run(config, 4) == [2, 2, 2, 2]
