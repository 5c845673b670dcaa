"""When a source is polled."""

from contextlib import closing
from threading import Event

import pytest

from tests.daemon.test_service import source
from trendwatch._times import to_time
from trendwatch.daemon import poller
from trendwatch.sources import inbox
from trendwatch.storage.locks import DaemonLocks


@pytest.mark.parametrize(
    ("check_times", "polled"),
    [
        (["06-01T00:00", "06-01T00:29", "06-01T00:30", "06-01T00:31"], [2]),
        (["06-01T00:00", "06-04T12:00", "06-04T12:01"], [1]),  # down for days
        (["06-01T00:00", "06-01T00:31", "06-01T00:10", "06-01T00:31", "06-02T00:31"], [1, 4]),  # set back
        (["10-27T00:00", "10-27T00:30", "10-27T01:30", "10-28T01:30"], [1, 3]),  # 02:30 comes twice
        (["03-31T00:00", "03-31T01:00", "03-31T01:30"], [1]),  # and not at all
        (["12-31T00:00", "06-01T00:00", "06-01T00:30"], [2]),  # far ahead, and put right
    ],
)
def test_schedule_is_kept_once_across_restarts_and_clock_changes(
    office, tmp_path, monkeypatch, check_times, polled
):
    office.configure(
        '[[datasets]]\nname = "d"\ntimezone = "Europe/Paris"\n' + source("d", 'schedule = "30 2 * * *"')
    )
    seen = []
    monkeypatch.setattr(inbox.InboxSource, "poll", lambda *_: seen.append(number))
    with closing(DaemonLocks(office.database)) as locks:
        locks.offer_datasets(["d"])
        for number, check_time in enumerate(check_times):  # noqa: B007
            monkeypatch.setattr(poller, "now", lambda check_time=check_time: to_time(f"2024-{check_time}"))
            poller.Poller(office.pipeline, office.config.sources[0], locks, Event()).poll_if_due()
    assert seen == polled
