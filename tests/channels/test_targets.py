"""Which addresses of other services than mail have several recipients. Nothing is sent."""

import pytest

from trendwatch.channels.apprise_service import create_service, list_targets

TELEGRAM = "tgram://123456789:abcdefg_hijklmnop"
SLACK = "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ"
CLICKSEND = "clicksend://user:password@15551230001/15551230002"


@pytest.mark.parametrize(
    "url",
    [
        f"{TELEGRAM}/100/200",
        f"{TELEGRAM}/100?to=200&retry=2",
        f"{SLACK}/#prices/#desk",
        "mmost://127.0.0.1/token?channels=prices,desk",
        CLICKSEND,
    ],
)
def test_each_target_gets_a_request_of_its_own(url):
    addresses = {create_service(url, 1, targets=[target]).url() for target in list_targets(url)}
    assert len(addresses) == 2
    assert create_service(url, 1).url() not in addresses


@pytest.mark.parametrize(
    "url",
    [
        f"{CLICKSEND}?batch=yes",
        f"{TELEGRAM}/100/200/!",
        "json://127.0.0.1/a/b",
        "mastodon://token@127.0.0.1/@prices/@desk",
        "dingtalk://12345678/15551230001/15551230002",
    ],
    ids=["batch", "invalid target", "path", "mastodon", "dingtalk"],
)
def test_address_that_cannot_be_divided_stays_whole(url):
    assert list_targets(url) == []
