"""Messages for services with a limit. Their addresses are fixed, so a mock takes the requests."""

import json
import re
from datetime import UTC

import pytest
import requests

from tests.channels.payloads import incident, payload, turn
from trendwatch.channels import Alert, Recipient
from trendwatch.channels.apprise import AppriseChannel
from trendwatch.channels.fitting import Limits, fit_message
from trendwatch.channels.text import outline_message

ALERT_ID = "msg_" + "0" * 32
DISCORD = f"discord://{'1' * 18}/{'a' * 64}"
TELEGRAM = "tgram://123456789:abcdefg_hijklmnop/100"
SLACK = "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ"

# For each address: the service's limit, and where its request has the text.
SERVICES = {
    "discord": (DISCORD, 2000, lambda sent: sent["content"]),
    "discord, ping": (f"{DISCORD}?ping=@everyone", 2000, lambda sent: sent["content"]),
    "discord, truncate": (f"{DISCORD}?overflow=truncate", 2000, lambda sent: sent["content"]),
    "telegram": (TELEGRAM, 4096, lambda sent: sent["text"]),
    "telegram, markdown": (f"{TELEGRAM}?format=markdown&mdv=2", 4096, lambda sent: sent["text"]),
    "slack": (f"{SLACK}?blocks=yes", 3000, lambda sent: sent["attachments"][0]["blocks"][1]["text"]["text"]),
    "rocket.chat": ("rocket://web/token@127.0.0.1/#desk", 1000, lambda sent: sent["text"]),
}

EVENTS = {
    "many": [turn(number) for number in range(45)],
    "long titles": [turn(number, title="<&>_📈" * 2000) for number in range(45)],
    "long links": [turn(number, url="https://example.org/" + "x" * 5000) for number in range(45)],
}


@pytest.fixture
def posted(monkeypatch):
    bodies = []

    def answer(_session, request, **_options):
        bodies.append(json.loads(request.body))
        reply = requests.Response()
        reply.status_code = 200
        reply._content = b"ok"
        return reply

    monkeypatch.setattr(requests.Session, "send", answer)
    return bodies


def send(url, *events):
    AppriseChannel(name="desk", type="apprise", url=url).send(Alert(ALERT_ID, payload(*events)), Recipient())


@pytest.mark.parametrize("events", EVENTS)
@pytest.mark.parametrize("service", SERVICES)
def test_message_keeps_its_first_events_and_counts_the_rest(posted, service, events):
    url, limit, find_text = SERVICES[service]
    send(url, *EVENTS[events])
    (text,) = map(find_text, posted)
    assert limit / 3 < len(text.encode("utf-16-le")) / 2 <= limit

    words = text.replace("\\", "")
    listed = [int(number) for number in re.findall(r"\(d/s(\d+)\)", words)]
    assert listed == list(range(max(len(listed), 1)))
    assert f"And {45 - len(listed)} less important ones." in words
    assert ALERT_ID in words


@pytest.mark.parametrize("service", SERVICES)
def test_long_detail_of_an_incident_is_cut(posted, service):
    url, limit, find_text = SERVICES[service]
    send(url, incident("source_failing", "<html> & " * 5000))
    (text,) = map(find_text, posted)
    assert limit - 50 < len(text) <= limit
    assert "The source file.csv is failing" in text.replace("\\", "")
    assert ALERT_ID in text.replace("\\", "")


def test_message_is_whole_if_the_address_asks_to_split_it(posted, monkeypatch):
    monkeypatch.setattr("apprise.URLBase.throttle", lambda *_, **__: None)
    send(f"{DISCORD}?overflow=split", *EVENTS["many"][:30])
    assert max(len(sent["content"]) for sent in posted) <= 2000
    assert "".join(sent["content"] for sent in posted).count("trends.example.org") == 30


@pytest.mark.parametrize("lines", [0, 2, 10])
@pytest.mark.parametrize("title_limit", [0, 20, 250])
def test_every_limit_is_kept(title_limit, lines):
    outline = outline_message(payload(*EVENTS["many"]), UTC)
    for limit in (40, 67, 140, 160, 256, 1000, 30000):
        limits = Limits(limit, title_limit, lines, is_title_in_body=not title_limit, measure=len)
        title, body = fit_message(outline, ALERT_ID, limits)
        text = body if title_limit else f"{title}\n{body}"
        assert "d/s0" in body
        assert len(text.replace("\n", "", not title_limit)) <= limit
        assert len(title) <= (title_limit or limit)
        assert len(text.splitlines()) <= (lines or 100)
        if limit >= 140 and (title_limit or lines != 2):
            assert re.search(rf"And \d+ less important ones\.\s+{ALERT_ID}$", body)
