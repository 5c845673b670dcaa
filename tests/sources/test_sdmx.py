"""The sdmx source, against a local server that follows the SDMX REST specification."""

from datetime import datetime

from tests.readers import messages
from tests.sources.polling import poll, source


def test_sdmx_asks_for_changes_and_applies_deletions(office, serve):
    update = messages.generic({"FR": [("2020-03", 7, "")]}, deleted={"FR": [("2020-01", "", "")], "DE": []})
    replies = [
        (404, {}, ""),
        (200, {}, messages.generic()),
        (204, {}, ""),
        (404, {}, ""),
        (304, {}, ""),
        (200, {}, update),
    ]
    server = serve(lambda _: replies.pop(0))
    office.configure(source("sdmx", f"{server.url}/data/IP/M.FR+DE?startPeriod=2020"))
    assert [poll(office) for _ in range(6)] == [False] + [True] * 5
    first, *later = (request.query for request in server.requests[1:])
    assert first == {"startPeriod": "2020"}
    assert len({query["updatedAfter"] for query in later}) == 1
    assert datetime.fromisoformat(later[0]["updatedAfter"]).utcoffset() is not None
    assert server.requests[-1].path == "/data/IP/M.FR+DE"
    assert office.known("value", name="d/M.FR").tolist() == [1.234, 7]
    assert office.known("value", name="d/M.DE").empty
    assert office.rows("SELECT title, unit FROM series ORDER BY title") == [
        ("France", "Index"),
        ("Germany", "Index"),
    ]
    assert len(office.store.releases()) == 2


def test_sdmx_snapshot_asks_for_everything(lite, serve):
    server = serve(lambda _: (200, {}, messages.CSV_2))
    lite.configure(source("sdmx", server.url, 'mode = "snapshot"'))
    assert [poll(lite), poll(lite)] == [True, True]
    assert [request.query for request in server.requests] == [{}, {}]
