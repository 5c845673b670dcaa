"""Any name of a series leads to its page, from wherever it is linked."""

import html
import re
from urllib.parse import unquote

import pytest

from tests.office import LOG_CHANNEL, as_csv, wave

FILE_NAMES = {
    "..": "_.csv",
    ".": "_.csv",
    "...": "_.csv",
    "a/../b": "a_.._b.csv",
    "../..": "__...csv",
    "/a//b/": "_a__b_.csv",
    "%2e%2e": "%2e%2e.csv",
    "a?b=1": "a_b=1.csv",
    "#": "#.csv",
    "..\\b": "__b.csv",
    "excl.": "excl..csv",
    "con": "_con.csv",
    "é" * 300: "é" * 100 + ".csv",
}


def follow(client, page, pattern):
    """Get the first link that matches. Like a browser, the client removes . and .. from the path."""
    return client.get(page.url.join(html.unescape(re.search(pattern, page.text)[1])))


@pytest.mark.slow
def test_every_name_has_a_page_downloads_and_a_link_in_alerts_and_reports(office, visit):
    client = visit(office)
    office.configure(f'{LOG_CHANNEL}[web]\npublic_url = "{client.base_url}"')
    for periods in (18, 24):
        office.ingest(as_csv(*(wave(periods, name) for name in FILE_NAMES)), dataset="a..b")
    events = office.messages()[-1]["data"]["events"]
    alert_links = {event["series"].removeprefix("a..b/"): event["url"] for event in events}
    overview = client.get("/")
    report = visit(office).get("/releases/2/report")

    for name, file_name in FILE_NAMES.items():
        link = rf'href="([^"]*)">{re.escape(name)}</a>'
        page = follow(client, overview, link)
        for reply in (page, follow(client, report, link), client.get(alert_links[name])):
            assert f"<h1>{name}</h1>" in reply.text
        assert not alert_links[name].endswith(".")
        assert follow(client, page, r'href="([^"]*site\.css)"').status_code == 200
        download = follow(client, page, r'href="([^"]*format=csv)"')
        assert unquote(download.headers["content-disposition"].partition("''")[2]) == file_name
        assert (
            len(client.get("/api/values", params={"dataset": "a..b", "series": name}).json()["items"]) == 24
        )
    assert "<h1>excl.</h1>" in client.get("/series/a..b/excl.").text
