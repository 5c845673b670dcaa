"""Messages for people, through a real mail server and a real HTTP receiver."""

import json
from threading import Event

from tests.office import wave
from trendwatch.alerts.dispatcher import dispatch

NAME = "<b>Cafés & co</b>"


def channel(url):
    return f'[[channels]]\nname = "desk"\ntype = "apprise"\nurl = "{url}"\n'


def turn_and_send(office, url):
    office.configure(channel(url))
    for periods in (18, 24):
        office.ingest(wave(periods, NAME))
    dispatch(office.database, office.config.channels[0], Event())
    return office.store.alerts().iloc[0]


def test_mail_says_what_turned_and_names_stay_text(office, mail):
    alert = turn_and_send(office, mail.url())
    (message,) = mail.box
    assert (alert["state"], message["to"]) == ("sent", "desk@example.org")
    assert message["subject"].endswith("1 flagged turn")
    assert message.get_content_type() == "text/plain"
    assert f"d/{NAME}: the trend had a major trough in July 2016" in message.get_content()
    assert alert["alert_id"] in message.get_content()


def test_http_service_that_fails_is_retried_and_its_secret_is_kept(office, receiver, in_process):
    receiver.status = 500
    alert = turn_and_send(office, receiver.url.replace("http://", "json://user:hunter2@"))
    assert (alert["state"], alert["attempts"]) == ("pending", 1)
    assert "500" in alert["last_error"]
    assert "hunter2" not in alert["last_error"]

    receiver.status = 200
    assert in_process("alerts", "retry", "--db", office.url).stdout == "messages now due: 1\n"
    dispatch(office.database, office.config.channels[0], Event())
    (listed,) = in_process.json("alerts", "--db", office.url, "--state", "sent")
    assert (listed["alert_id"], listed["attempts"]) == (alert["alert_id"], 2)
    assert f"d/{NAME}: the trend had a major trough" in json.loads(receiver.requests[-1].body)["message"]
    assert "there is no message x" in in_process("alerts", "retry", "x", "--db", office.url, status=1).stderr


def test_trial_message_reaches_each_channel_and_reports_a_failure(in_process, mail, receiver, tmp_path):
    (tmp_path / "trendwatch.toml").write_text(
        channel(mail.url()).replace('desk"', 'mail"') + receiver.channel
    )
    assert in_process("alerts", "test").stdout == "mail: sent\ndesk: sent\n"
    assert (mail.box[0]["subject"], json.loads(receiver.requests[0].body)["type"]) == (
        "trendwatch: a test",
        "test",
    )
    receiver.status = 503
    assert "desk: not delivered" in in_process("alerts", "test", "desk", status=1).stdout
    assert not (tmp_path / "trendwatch.db").exists()
