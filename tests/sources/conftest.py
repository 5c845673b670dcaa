from contextlib import ExitStack

import pytest

from tests.office import Office
from tests.server import Server
from trendwatch.daemon import retries
from trendwatch.sources import extraction, fred, fred_api


@pytest.fixture(autouse=True)
def _no_waits(monkeypatch):
    monkeypatch.setattr(retries, "_FIRST_WAIT_SECONDS", 0.001)
    monkeypatch.setattr(fred_api, "_SECONDS_BETWEEN_REQUESTS", 0)
    monkeypatch.setattr(fred, "_RETRY_PAUSES_SECONDS", (0, 0))
    monkeypatch.setattr(extraction, "_SHORTEST_PAUSE_SECONDS", 0.001)
    monkeypatch.setattr(extraction, "_LONGEST_PAUSE_SECONDS", 0.001)


@pytest.fixture
def lite(tmp_path):
    """An office on SQLite alone."""
    with Office(f"sqlite:///{tmp_path}/store.db", tmp_path) as office:
        yield office


@pytest.fixture
def serve():
    """A function that starts a server, which lasts until the end of the test."""
    with ExitStack() as stack:
        yield lambda answer, tls=None: stack.enter_context(Server(answer, tls))
