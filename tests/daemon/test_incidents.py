"""An incident is reported once when it starts, and once when it clears."""

from datetime import timedelta
from threading import Event

import pytest

from tests.office import LOG_CHANNEL, as_csv, wave
from tests.server import Server
from trendwatch._times import now
from trendwatch.daemon import incidents, poller, scheduler
from trendwatch.pipeline import release_rules


@pytest.fixture
def later(monkeypatch):
    def later(days):
        for module in (incidents, release_rules, poller):
            monkeypatch.setattr(module, "now", lambda: now() + timedelta(days))

    return later


def poll(office, config):
    """Restart with this configuration, poll once, and return all incident events that were ever queued."""
    office.configure(config)
    scheduler.run_once(office.pipeline, Event())
    events = [event for message in office.messages() for event in message["data"]["events"]]
    return [(event["event"], event["state"]) for event in events if not event["series"]]


def remote(server, extra=""):
    return f'{LOG_CHANNEL}[[sources]]\ndataset = "d"\ntype = "url"\nurl = "{server.url}/a.csv"\n{extra}'


def test_same_data_for_70_days_is_one_alert(office, later):
    replies = [(200, {}, as_csv(wave(30)))]
    with Server(lambda request: replies[-1]) as server:
        for days in (0, 30, 59):
            later(days)
            assert poll(office, remote(server)) == []
        for days in (61, 65, 70):
            later(days)
            assert poll(office, remote(server)) == [("overdue", "started")]
        replies.append((200, {}, as_csv(wave(31))))
        assert poll(office, remote(server)) == [("overdue", "started"), ("overdue", "cleared")]
    assert office.store.incidents()["cleared_at"].notna().tolist() == [True]


@pytest.mark.parametrize(("extra", "quiet_polls"), [("", 0), ('failing_after = "2d"', 2)])
def test_failing_source_is_one_alert(office, later, extra, quiet_polls):
    replies = [(404, {}, b"")]
    with Server(lambda request: replies[-1]) as server:
        for days in range(4):
            later(days)
            events = [("source_failing", "started")] if days >= quiet_polls else []
            assert poll(office, remote(server, extra)) == events
        replies.append((200, {}, as_csv(wave(30))))
        for _ in range(2):
            assert poll(office, remote(server, extra))[1:] == [("source_failing", "cleared")]


def test_transient_failure_is_an_alert_only_after_ten_minutes(office, later):
    # The service asks for a wait that is too long for `run --once`, which therefore makes one attempt.
    with Server(lambda request: (503, {"retry-after": 60}, b"")) as server:
        assert poll(office, remote(server)) == []
        later(days=11 / (24 * 60))
        assert poll(office, remote(server)) == [("source_failing", "started")]


def test_rejected_file_is_told_with_its_reason_to_those_who_follow_the_dataset(office, tmp_path):
    config = LOG_CHANNEL + LOG_CHANNEL.replace("desk", "other") + 'match = "e/*"\n'
    config += '[[sources]]\ndataset = "d"\ntype = "inbox"\npath = "in"\nsettle = "0s"'
    (tmp_path / "in").mkdir()
    (tmp_path / "in/bad.csv").write_text("period,a\n2020-01,1\n2020-01,2\n")
    assert poll(office, config) == poll(office, config) == [("file_rejected", "started")]
    assert "bad.csv" in office.messages()[0]["data"]["events"][0]["detail"]
    (tmp_path / "in/good.csv").write_bytes(as_csv(wave(20)))
    assert poll(office, config)[1:] == [("file_rejected", "cleared")]
    assert office.messages("other") == []


def inbox(dataset, path, extra=""):
    return f'[[sources]]\ndataset = "{dataset}"\ntype = "inbox"\npath = "{path}"\n{extra}\n'


def test_source_that_is_mended_by_changing_it_clears_its_incident_at_the_next_start(office, tmp_path):
    (tmp_path / "file").write_text("a file where the folder should be")
    broken = LOG_CHANNEL + inbox("d", "file", 'failing_after = "0s"')
    assert poll(office, broken) == poll(office, broken) == [("source_failing", "started")]
    mended = LOG_CHANNEL + inbox("d", "folder")
    assert poll(office, mended) == [("source_failing", "started"), ("source_failing", "cleared")]
