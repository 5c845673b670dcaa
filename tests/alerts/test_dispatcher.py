import datetime
import logging
from email.utils import formatdate
from threading import Event

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.office import LOG_CHANNEL, wave
from tests.receiver import SECRET
from trendwatch._times import now
from trendwatch.alerts import dispatcher

pytestmark = pytest.mark.slow


class Desk:
    """An office with two messages queued for a webhook, and a clock that the test moves."""

    def __init__(self, office, receiver):
        self.office = office
        self.receiver = receiver
        self.time = now()
        office.configure(receiver.channel)
        for periods in (18, 24, 36):
            office.ingest(wave(periods))
        self.first, self.second = office.store.alerts()["alert_id"]

    def send(self, after=0):
        self.time += datetime.timedelta(seconds=after)
        dispatcher.dispatch(self.office.database, self.office.config.channels[0], Event())
        return self.office.rows("SELECT state, attempts FROM alerts ORDER BY release_id")

    @property
    def wait(self):
        return (self.office.store.alerts()["due_at"][0] - self.time).total_seconds()


@pytest.fixture
def desk(office, receiver, monkeypatch):
    desk = Desk(office, receiver)
    monkeypatch.setattr(dispatcher, "now", lambda: desk.time)
    return desk


def test_messages_pass_the_reference_verifier_and_are_sent_once(desk, receiver):
    assert desk.send() == desk.send(3600) == [("sent", 1), ("sent", 1)]
    assert receiver.ids == [desk.first, desk.second]
    assert [
        Webhook(SECRET).verify(request.body, request.headers) for request in receiver.requests
    ] == desk.office.messages()
    with pytest.raises(WebhookVerificationError):
        Webhook(SECRET).verify(receiver.requests[0].body + b" ", receiver.requests[0].headers)


def test_retries_back_off_across_restarts_under_one_id_and_in_order(desk, receiver):
    receiver.status = 503
    waits = [0]
    for attempt in range(1, 12):
        desk.office.configure(receiver.channel)
        assert desk.send(waits[-1]) == desk.send() == [("pending", attempt), ("pending", 0)]
        waits.append(desk.wait)
    assert waits[1:] == [2, 4, 8, 16, 32, 64, 128, 256, 512, 600, 600]
    assert desk.send(30 * 86400)[0] == ("pending", 12)
    assert desk.office.store.alerts()["last_error"][0] == "HTTP 503 Service Unavailable"
    receiver.status = 200
    assert desk.send(600) == [("sent", 13), ("sent", 1)]
    assert receiver.ids == [desk.first] * 13 + [desk.second]


@pytest.mark.parametrize("status", [None, 302, 404], ids=["hangs up", "redirects", "not found"])
def test_only_2xx_is_success(desk, receiver, status):
    receiver.replies = [(status, {"location": receiver.url})]
    assert desk.send() == [("pending", 1), ("pending", 0)]


@pytest.mark.parametrize(("spelling", "wait"), [("seconds", 120), ("date", 3600), ("nonsense", 2)])
def test_retry_after_is_heeded(desk, receiver, spelling, wait):
    header = {"seconds": "120", "date": formatdate(now().timestamp() + 3600, usegmt=True), "nonsense": "soon"}
    receiver.replies = [(429, {"retry-after": header[spelling]})]
    desk.send()
    assert desk.wait == pytest.approx(wait, rel=0.05)


def test_gone_is_not_retried(desk, receiver):
    receiver.status = 410
    assert desk.send() == desk.send(3600) == [("failed", 1), ("failed", 1)]


def test_message_that_is_refused_for_a_day_makes_way(desk, receiver):
    receiver.replies = [(413, {})] * 3
    desk.send()
    assert desk.send(86000) == [("pending", 2), ("pending", 0)]
    assert desk.send(400) == [("failed", 3), ("sent", 1)]


def test_outage_does_not_count_towards_the_day_of_a_refused_message(desk, receiver):
    receiver.replies = [(503, {}), (400, {})]
    desk.send()
    assert desk.send(3 * 86400) == [("pending", 2), ("pending", 0)]


def test_unexpected_error_is_recorded_and_loses_no_message(desk, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
    assert desk.send() == desk.send() == [("pending", 1), ("pending", 0)]
    assert desk.office.store.alerts()["last_error"][0].startswith("FileNotFoundError")


def test_crash_after_sending_sends_again(desk, receiver, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(dispatcher.outbox, "record_attempt", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            desk.send()
    desk.send()
    assert receiver.ids == [desk.first, desk.first, desk.second]


def test_log_channel_says_what_turned(desk, caplog):
    desk.office.configure(LOG_CHANNEL)
    with caplog.at_level(logging.WARNING):
        assert desk.send() == [("sent", 1), ("sent", 1)]
    assert "d/a: the trend had a major trough in July 2016" in caplog.text
