"""A recipient or a message that fails holds up no other, and does not show as ok."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from threading import Event

import httpx
import pytest

from tests.office import Office
from trendwatch._times import now
from trendwatch.alerts import dispatcher
from trendwatch.alerts.messages import build_test_message
from trendwatch.reports.status import status
from trendwatch.storage import outbox
from trendwatch.web.context import WebContext
from trendwatch.web.server import serving

pytestmark = pytest.mark.slow

GOOD = "good@example.org"
BAD = "bad@example.org"
BOTH = f"to={BAD},{GOOD}"
UNKNOWN_USER = f"550 5.1.1 <{BAD}>: no such user"
DAY = 86400


class Desk:
    """An office with two messages queued for an Apprise channel, and a clock that the test moves."""

    def __init__(self, office):
        self.office = office
        self.elapsed = timedelta(0)
        with office.database.writing(None) as connection:
            for _ in range(2):
                outbox.enqueue(connection, "d", None, "desk", build_test_message())
        self.ids = office.store.alerts()["alert_id"].tolist()

    def configure(self, url):
        self.table = f'[[channels]]\nname = "desk"\ntype = "apprise"\nurl = "{url}"\n'

    def send(self, after=0):
        """Restart, send what is due, and return the states of the messages."""
        self.elapsed += timedelta(seconds=after)
        self.office.configure(self.table)
        dispatcher.dispatch(self.office.database, self.office.config.channels[0], Event())
        return self.office.store.alerts()["state"].tolist()

    def status(self):
        (row,) = status(self.office.store, self.office.config).query("kind == 'channel'").itertuples()
        return row


@pytest.fixture
def desk(office, monkeypatch):
    desk = Desk(office)
    monkeypatch.setattr(dispatcher, "now", lambda: now() + desk.elapsed)
    return desk


@pytest.mark.parametrize(
    "recipients", [BOTH, f"to={GOOD},{BAD}", f"to={GOOD}&cc={BAD}", f"to={BAD}&bcc={GOOD}"]
)
def test_refused_recipient_is_tried_once_and_the_other_gets_each_message_once(desk, mail, recipients):
    mail.replies[BAD] = UNKNOWN_USER
    desk.configure(mail.url(recipients))
    assert desk.send() == desk.send(DAY) == ["failed", "failed"]
    assert mail.ids(GOOD) == desk.ids
    assert mail.asked.count(BAD) == 2
    assert desk.status().state == "failed"
    assert f"{BAD}: SMTP 550 5.1.1 <***>: no such user; sent to 1 of 2 recipients" in desk.status().detail


@pytest.mark.parametrize(
    "reply", ["450 4.2.0 greylisted", "530 log in first", "554 5.7.1 Relay access denied"]
)
def test_recipient_who_has_to_wait_catches_up_in_order(desk, mail, reply):
    mail.replies[BAD] = reply
    desk.configure(mail.url(BOTH))
    assert desk.send() == desk.send() == desk.send(30 * DAY) == ["pending", "pending"]
    assert mail.ids(GOOD) == desk.ids
    assert mail.asked.count(BAD) == 2
    assert desk.status().state == "pending"
    assert f"{BAD}: SMTP {reply}" in desk.status().detail

    mail.replies.clear()
    assert desk.send(600) == ["sent", "sent"]
    assert mail.ids(BAD) == mail.ids(GOOD) == desk.ids
    assert desk.status().state == "ok"


@pytest.mark.slow
def test_dashboard_and_metrics_show_the_refused_recipient(desk, mail):
    mail.replies[BAD] = UNKNOWN_USER
    desk.configure(mail.url(BOTH))
    desk.send()
    config = replace(desk.office.config, web=desk.office.config.web.with_listen("127.0.0.1:0"))
    with serving(WebContext(desk.office.store, config)) as url, httpx.Client(base_url=url) as client:
        assert f"2 failed; last error: {BAD}: SMTP 550" in client.get("/").text
        assert 'trendwatch_alerts{channel="desk",state="failed"} 2.0' in client.get("/metrics").text


def test_trial_message_reaches_the_others_and_names_the_refused_recipient(desk, mail, in_process):
    mail.replies[BAD] = UNKNOWN_USER
    desk.configure(mail.url(BOTH))
    desk.office.configure(desk.table)
    assert in_process("alerts", "test", status=1).stdout.startswith(f"desk: not delivered: {BAD}: SMTP 550")
    assert len(mail.mails[GOOD]) == 1


def test_copies_go_out_once_and_blind_ones_stay_hidden(desk, mail):
    desk.configure(
        mail.url("to=a@example.org,b@example.org&cc=c@example.org,a@example.org&bcc=d@example.org")
    )
    assert desk.send() == ["sent", "sent"]
    assert [mail.ids(f"{name}@example.org") for name in "abcd"] == [desk.ids] * 4
    assert [message["to"][0] for message in mail.box[:4]] == list("abaa")
    for message in mail.box:
        assert "c@example.org" in message["cc"]
        assert "d@example.org" not in message.as_string()


@pytest.mark.parametrize("refused", [[BAD], [BAD, GOOD]], ids=["one", "all"])
def test_retry_goes_to_those_who_lack_the_message(desk, mail, in_process, refused):
    mail.replies = dict.fromkeys(refused, UNKNOWN_USER)
    desk.configure(mail.url(BOTH))
    assert desk.send() == ["failed", "failed"]
    assert BAD in in_process.json("alerts", "--db", desk.office.url)[0]["last_error"]

    mail.replies.clear()
    in_process("alerts", "retry", "--db", desk.office.url)
    assert desk.send() == ["sent", "sent"]
    assert mail.ids(BAD) == mail.ids(GOOD) == desk.ids

    in_process("alerts", "retry", desk.ids[0], "--db", desk.office.url)
    desk.send()
    assert mail.ids(BAD) == mail.ids(GOOD) == [*desk.ids, desk.ids[0]]


@pytest.mark.parametrize("mended", [f"to={GOOD}", f"to={GOOD},new@example.org"], ids=["removed", "replaced"])
def test_mending_the_address_repeats_no_message(desk, mail, mended):
    mail.replies[BAD] = "452 mailbox full"
    desk.configure(mail.url(BOTH))
    desk.send()
    desk.configure(mail.url(mended))
    assert desk.send() == ["sent", "sent"]
    assert mail.mails.keys() == set(mended.removeprefix("to=").split(","))
    assert all(mail.ids(address) == desk.ids for address in mail.mails)


def test_message_that_failed_before_recipients_were_tracked_goes_to_all(desk, mail):
    desk.office.execute("UPDATE tw_alert SET attempts = 7, last_error = 'old' WHERE id = 1")
    desk.configure(mail.url(BOTH))
    assert desk.send() == ["sent", "sent"]
    assert mail.ids(BAD) == mail.ids(GOOD) == desk.ids


@pytest.mark.parametrize("part", ["url", "list", "address"])
def test_address_from_the_environment_is_neither_stored_nor_logged(desk, mail, monkeypatch, caplog, part):
    value = {"url": mail.url(BOTH), "list": f"{BAD},{GOOD}", "address": BAD}[part]
    monkeypatch.setenv("DESK", value)
    mail.replies[BAD] = UNKNOWN_USER.upper()
    desk.configure(mail.url(BOTH).replace(value, "${DESK}"))
    desk.send()
    assert "recipient 1 of 2: SMTP 550" in desk.status().detail
    stored = str(desk.office.rows("SELECT recipients, last_error FROM tw_alert"))
    assert "bad@" not in (stored + caplog.text).lower()
    assert "example" not in (stored + caplog.text).lower()


def test_refused_sender_loses_no_message_and_is_tried_once_for_all(desk, mail):
    mail.replies["MAIL"] = "550 5.7.1 not permitted"
    desk.configure(mail.url(BOTH))
    assert desk.send() == desk.send(30 * DAY) == ["pending", "pending"]
    assert len(mail.asked) == 2
    assert desk.status().detail.endswith("last error: SMTP 550 5.7.1 not permitted")


def test_mail_that_is_refused_for_a_day_makes_way(desk, mail):
    mail.replies["DATA"] = "554 5.6.0 looks like spam"
    desk.configure(mail.url())
    assert desk.send() == ["pending", "pending"]
    assert desk.send(DAY) == ["failed", "pending"]


@pytest.mark.parametrize("new_url", ["postgresql"], indirect=True)
def test_two_daemons_send_each_message_once_and_in_order(desk, mail, tmp_path):
    mail.replies[BAD] = "450 later"
    mail.delays["DATA"] = 0.1
    desk.configure(mail.url(BOTH))

    def run(office):
        for _ in range(3):
            dispatcher.dispatch(office.database, office.config.channels[0], Event())

    with Office(desk.office.url, tmp_path) as second, ThreadPoolExecutor() as pool:
        for office in (desk.office, second):
            office.configure(desk.table)
        list(pool.map(run, [desk.office, second]))
    assert mail.ids(GOOD) == desk.ids


@pytest.mark.slow
def test_failing_target_of_another_service_holds_up_no_other(desk, receiver):
    receiver.status = 200
    receiver.replies = [(403, {})]
    desk.configure(receiver.url.replace("http://", "ntfy://").replace("hook", "first/second?mode=private"))
    assert desk.send() == ["pending", "pending"]
    assert "recipient 1 of 2: " in desk.status().detail
    assert desk.send(600) == ["sent", "sent"]

    sent = [json.loads(request.body) for request in receiver.requests[1:]]
    expected = [(topic, alert_id) for topic in ("second", "first") for alert_id in desk.ids]
    assert [(body["topic"], body["message"].split()[-1]) for body in sent] == expected


@pytest.mark.parametrize(
    ("code", "states"),
    [(400, ["failed", "sent"]), (413, ["failed", "sent"]), (401, ["pending"] * 2), (503, ["pending"] * 2)],
)
def test_only_a_message_that_a_service_blames_is_given_up(desk, receiver, code, states):
    receiver.replies = [(code, {})] * 2
    desk.configure(receiver.url.replace("http://", "json://") + "?optional=yes")
    assert desk.send() == ["pending", "pending"]
    assert desk.send(DAY) == states
