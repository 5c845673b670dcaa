"""An Apprise channel waits for as long as its settings say."""

import time

import pytest

from trendwatch.alerts.messages import build_test_message
from trendwatch.channels import Alert, SendError
from trendwatch.channels.apprise import AppriseChannel

pytestmark = pytest.mark.slow


def send(url, **settings):
    channel = AppriseChannel(name="desk", type="apprise", url=url, **settings)
    channel.send_with_timeout(Alert("msg_1", build_test_message()), channel.recipients[0])


def test_service_may_take_longer_than_apprise_would_wait(receiver):
    receiver.delay = 4.5
    send(receiver.url.replace("http://", "json://"), timeout="60s")
    assert len(receiver.requests) == 1


def test_mail_may_take_longer_than_apprise_would_wait(mail, monkeypatch):
    monkeypatch.setattr("apprise.plugins.email.NotifyEmail.socket_connect_timeout", 0.1)
    monkeypatch.setattr("apprise.plugins.email.NotifyEmail.socket_read_timeout", 0.1)
    mail.delays["DATA"] = 0.3
    send(mail.url(), timeout="60s")
    assert len(mail.box) == 1


@pytest.mark.parametrize(("option", "timeout"), [("rto=60&cto=60", "0.3s"), ("rto=0.3", "60s")])
def test_shorter_of_the_timeout_and_the_address_holds(receiver, mail, option, timeout):
    receiver.delay = 2
    mail.delays["DATA"] = 2
    for url in (f"{receiver.url.replace('http://', 'json://')}?{option}", f"{mail.url()}&{option}"):
        with pytest.raises(SendError, match=r"no whole answer|Connection error|timed out"):
            send(url, timeout=timeout)


def test_address_can_lengthen_the_default_timeout():
    assert AppriseChannel(name="desk", type="apprise", url="json://127.0.0.1?rto=90").time_limit == 90


def test_mail_is_not_sent_after_its_attempt_was_given_up(mail):
    send(mail.url())  # This loads Apprise, which would use up the time.
    mail.delays = {"MAIL": 0.4, "RCPT": 0.4}
    with pytest.raises(SendError, match=r"no whole answer in 0\.6 s"):
        send(mail.url(), timeout="0.6s")
    time.sleep(0.7)
    assert (len(mail.asked), len(mail.box)) == (4, 1)
