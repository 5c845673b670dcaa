"""The sdmx source, against a local server that follows the SDMX REST specification."""

from datetime import datetime

import pytest

from tests.cases import case
from tests.readers import messages
from tests.sources.polling import poll, source, state


def test_sdmx_asks_for_changes_and_applies_deletions(office, serve):
    update = messages.generic({"FR": [("2020-03", 7, "")]}, deleted={"FR": [("2020-01", "", "")], "DE": []})
    replies = [
        (404, {}, ""),
        (200, {}, messages.generic()),
        (204, {}, ""),
        (404, {}, "NoRecordsFound"),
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


NO_RESULTS = '<m:Error xmlns:m="urn:m"><m:ErrorMessage code="100">No Results Found</m:ErrorMessage></m:Error>'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((404, {}, "NoRecordsFound"), None),
        ((404, {}, NO_RESULTS), None),
        ((200, {}, NO_RESULTS), None),
        ((200, {}, messages.generic({})), None),
        ((404, {}, case("sdmx-404-hidden/gone.txt")), "Could not find Dataflow"),
        ((404, {}, ""), "HTTP 404"),
        ((404, {}, "<html><h1>No results found</h1></html>"), "HTTP 404"),
        ((400, {}, "No results: syntax error"), "HTTP 400"),
        ((200, {}, NO_RESULTS.replace("No Results Found", "Dataflow IP does not exist")), "does not exist"),
        ((200, {}, '{"errors": [{"code": 404, "title": "Dataflow not found"}]}'), "Dataflow not found"),
        ((200, {}, "<html>Maintenance</html>"), "a web page"),
        ((200, {}, ""), "empty"),
    ],
)
def test_only_no_results_is_no_news(lite, serve, reply, cause):
    server = serve(lambda _: (200, {}, case("sdmx-404-hidden/full.xml")))
    lite.configure(source("sdmx", server.url))
    assert poll(lite)
    server.answer = lambda _: reply
    assert poll(lite) == (cause is None)
    assert state(lite)[0] == ("failing" if cause else "ok")
    assert cause is None or cause in state(lite)[1]
    assert len(lite.store.releases()) == 1


@pytest.mark.slow
@pytest.mark.parametrize("status", [200, 404])
def test_blank_reply_is_no_news_if_the_whole_query_still_brings_data(lite, serve, status):
    server = serve(lambda request: (status, {}, "") if request.query else (200, {}, messages.generic()))
    lite.configure(source("sdmx", server.url))
    assert [poll(lite), poll(lite)] == [True, True]
    assert [list(request.query) for request in server.requests] == [[], ["updatedAfter"], []]


@pytest.mark.slow
@pytest.mark.parametrize(
    "reply",
    [(204, {}, ""), (404, {}, "NoRecordsFound"), (200, {}, NO_RESULTS), (200, {}, messages.generic({}))],
)
def test_query_for_everything_that_selects_nothing_is_failing(lite, serve, reply):
    server = serve(lambda _: reply)
    lite.configure(source("sdmx", server.url))
    assert [poll(lite), poll(lite)] == [False, False]
    assert state(lite)[0] == "failing"
    assert server.requests[-1].query == {}


@pytest.mark.slow
def test_updated_after_in_the_url_is_not_sent_twice(lite, serve):
    replies = [(200, {}, messages.generic()), (404, {}, "NoRecordsFound")]
    server = serve(lambda _: replies.pop(0))
    lite.configure(source("sdmx", f"{server.url}/data?updatedAfter=2020-01-01"))
    assert [poll(lite), poll(lite)] == [True, True]
    assert server.requests[-1].query == {"updatedAfter": "2020-01-01"}
