"""Queries that the service answers with a job, against a server that follows Eurostat's documentation."""

import gzip
from datetime import datetime, timedelta
from threading import Event

import pytest

from tests.cases import case
from tests.readers import messages
from tests.sources.polling import poll, source, state
from tests.sources.test_service_messages import fault, footer
from trendwatch._times import now
from trendwatch.daemon import scheduler
from trendwatch.sources import extraction

pytestmark = pytest.mark.slow

QUEUED = case("eurostat-async/queued.xml")
JOB = "98de05ea-540a-43d3-903b-7c9e14faf808"
API = "/eurostat/api/comext/dissemination"
QUERY = f"{API}/sdmx/2.1/data/STS"
STATUS = f"{API}/1.0/async/status/{JOB}"
DATA = f"{API}/1.0/async/data/{JOB}"


class Eurostat:
    """Queues every query. The job goes through the given states, and stays in the last."""

    def __init__(self, *states, data=(messages.CSV_2,)):
        self.states = list(states)
        self.data = list(data)

    def __call__(self, request):
        if request.path == STATUS:
            status = next_of(self.states)
            if isinstance(status, int):
                return status, {}, ""
            about = f"<a:status><a:key>{JOB}</a:key><a:status>{status}</a:status></a:status>"
            return 200, {}, f'<Envelope xmlns:a="urn:a"><a:asyncResponse>{about}</a:asyncResponse></Envelope>'
        return 200, {}, next_of(self.data) if request.path == DATA else QUEUED


def next_of(items):
    return items.pop(0) if len(items) > 1 else items[0]


def paths(server):
    return [request.path for request in server.requests]


@pytest.mark.parametrize("kind", ["sdmx", "url"])
def test_a_job_is_followed_to_its_data(office, serve, kind):
    not_yet = fault("DATA_NOT_YET_AVAILABLE: Requested data is not yet available for download.")
    server = serve(Eurostat("SUBMITTED", 503, "PROCESSING", "AVAILABLE", data=[not_yet, messages.CSV_2]))
    office.configure(source(kind, server.url + QUERY + "?format=SDMX-CSV", 'headers = { x-token = "hush" }'))
    assert poll(office)
    assert paths(server) == [QUERY, *[STATUS] * 4, DATA, STATUS, DATA]
    assert {request.headers["x-token"] for request in server.requests} == {"hush"}
    assert office.rows("SELECT source FROM releases") == [(server.url + QUERY,)]
    assert office.known("value", name="d/M.FR").tolist() == [1.5, 1.234]
    assert state(office)[0] == "ok"


@pytest.mark.parametrize(
    ("query", "api"), [("/api/sdmx/3.0/data/STS", "/api"), ("/rest/data/STS", "/rest"), ("/sts.csv", "")]
)
def test_a_mirror_has_its_jobs_beside_its_queries(lite, serve, query, api):
    server = serve(
        lambda request: (200, {}, gzip.compress(QUEUED)) if request.path == query else (404, {}, "")
    )
    lite.configure(source("url", server.url + query))
    assert not poll(lite)
    assert paths(server) == [query, f"{api}/1.0/async/status/{JOB}"]
    assert "has no known status" in state(lite)[1]


def test_a_slow_job_is_resumed_after_a_restart(lite, serve, monkeypatch):
    monkeypatch.setattr(extraction, "_ONCE_MAX_WAIT_SECONDS", 0.01)
    api = Eurostat("PROCESSING")
    server = serve(api)
    lite.configure(source("sdmx", server.url + QUERY))
    with monkeypatch.context() as earlier:
        earlier.setattr(extraction, "now", lambda: now() - timedelta(hours=5))
        assert not poll(lite)
    assert state(lite)[0] == "failing"
    assert "still preparing" in state(lite)[1]

    api.states = ["AVAILABLE"]
    lite.configure(source("sdmx", server.url + QUERY))
    assert poll(lite)
    assert paths(server).count(QUERY) == 1

    # The next query asks for what has changed since the job was submitted, and may find nothing.
    api.data = [fault("NO_RESULTS: The query that has been sent did not return any results.")]
    assert poll(lite)
    updated_after = datetime.fromisoformat(server.requests[-3].query["updatedAfter"])
    assert updated_after < now() - timedelta(days=1, hours=5)


@pytest.mark.parametrize("lost", ["EXPIRED", "UNKNOWN_REQUEST"])
def test_a_lost_job_is_submitted_again(lite, serve, lost):
    server = serve(Eurostat(lost, "AVAILABLE"))
    lite.configure(source("url", server.url + QUERY))
    assert poll(lite)
    assert paths(server) == [QUERY, STATUS, QUERY, STATUS, DATA]


@pytest.mark.parametrize(
    ("api", "cause"),
    [
        (Eurostat("ERROR"), f"{JOB} ended in an ERROR"),
        (Eurostat("AVAILABLE", data=[fault("NO_RESULTS: none")]), "NO_RESULTS"),
        (Eurostat("AVAILABLE", data=["<html>Sorry</html>"]), "a web page"),
        (lambda _: (413, {}, fault("EXTRACTION_TOO_BIG: too big", 413)), "EXTRACTION_TOO_BIG"),
    ],
)
def test_a_job_that_fails_is_reported_and_not_resumed(lite, serve, api, cause):
    server = serve(api)
    lite.configure(source("sdmx", server.url + QUERY))
    assert [poll(lite), poll(lite)] == [False, False]
    assert cause in state(lite)[1]
    assert paths(server).count(QUERY) == 2


def test_a_job_that_never_ends_is_given_up(lite, serve, monkeypatch):
    monkeypatch.setattr(extraction, "_MAX_JOB_AGE", timedelta(0))
    server = serve(Eurostat("PROCESSING"))
    lite.configure(source("url", server.url + QUERY))
    assert not poll(lite)
    assert "never finished" in state(lite)[1]
    assert paths(server).count(QUERY) == 3


def test_the_pauses_grow_and_end_with_a_stop(lite, serve, monkeypatch):
    class Stop(Event):
        def wait(self, timeout):
            pauses.append(round(timeout))
            if len(pauses) == 9:
                self.set()
            return self.is_set()

    pauses = []
    started_at = now()
    monkeypatch.setattr(extraction, "_SHORTEST_PAUSE_SECONDS", 1)
    monkeypatch.setattr(extraction, "_LONGEST_PAUSE_SECONDS", 60)
    monkeypatch.setattr(extraction, "_ONCE_MAX_WAIT_SECONDS", 300)
    monkeypatch.setattr(extraction, "now", lambda: started_at + timedelta(seconds=sum(pauses)))
    server = serve(Eurostat(*["PROCESSING"] * 8, "AVAILABLE"))
    lite.configure(source("url", server.url + QUERY))
    assert not scheduler.run_once(lite.pipeline, Stop())
    assert pauses == [1, 1, 2, 4, 8, 16, 32, 60, 60]
    assert poll(lite)
    assert paths(server).count(QUERY) == 1


@pytest.mark.parametrize("status", [200, 413])
def test_the_url_in_a_footer_is_followed_without_the_secrets(lite, serve, status):
    replies = [(404, {}, "not yet"), (200, {"etag": "1"}, messages.CSV_2)]
    files = serve(lambda _: next_of(replies))
    text = f"The response will be written to a file under URL: {files.url}/file/T7. Please check it."
    server = serve(lambda _: (status, {}, footer(text, 413)))
    lite.configure(source("url", server.url.replace("//", "//me:word@"), 'headers = { x-token = "hush" }'))
    assert [poll(lite), poll(lite)] == [True, True]
    assert paths(files) == ["/file/T7"] * 3
    assert [request.headers["x-token"] or request.headers["authorization"] for request in files.requests] == [
        None
    ] * 3
    assert "if-none-match" not in server.requests[-1].headers
    assert len(lite.store.releases()) == 1


@pytest.mark.parametrize("status", [200, 413])
def test_a_json_stat_query_is_repeated_until_it_is_ready(lite, serve, status):
    warning = '{"warning": {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Please try again later."}}'
    replies = [(status, {}, warning), (200, {}, messages.CSV_2)]
    lite.configure(source("url", serve(lambda _: replies.pop(0)).url))
    assert poll(lite)
    assert len(lite.store.releases()) == 1
