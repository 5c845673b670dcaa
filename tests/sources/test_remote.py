"""The sources that fetch, over real sockets, from servers that follow each service's documentation."""

import gzip
import json
import logging
import ssl
from contextlib import ExitStack, closing
from datetime import datetime
from threading import Event

import pytest
import trustme

import trendwatch as tw
from tests.office import Office
from tests.processes import wait_until
from tests.readers import messages
from tests.server import Server
from trendwatch.config.loader import load_config
from trendwatch.daemon import poller, scheduler
from trendwatch.readers import limits
from trendwatch.reports.status import status
from trendwatch.sources import fred
from trendwatch.storage.locks import DaemonLocks

pytestmark = pytest.mark.one_database

FILE = "period,a\n2020-01,1\n2020-02,2\n"


@pytest.fixture(autouse=True)
def _no_waits(monkeypatch):
    monkeypatch.setattr(poller, "_FIRST_WAIT", 0.001)
    monkeypatch.setattr(fred, "_PAUSE", 0)


@pytest.fixture
def lite(tmp_path):
    with Office(f"sqlite:///{tmp_path}/store.db", tmp_path) as office:
        yield office


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda answer, tls=None: stack.enter_context(Server(answer, tls))


def source(kind, url, more="", dataset="d"):
    return f'[[sources]]\ndataset = "{dataset}"\ntype = "{kind}"\nurl = "{url}"\n{more}\n'


def poll(office):
    return scheduler.run_once(office.pipeline, Event())


def state(office):
    return status(office.store, office.config).query("kind == 'source'")[["state", "detail"]].iloc[0].tolist()


def test_url_asks_conditionally_and_stores_only_changes(office, serve):
    file = {"etag": '"1"', "body": FILE}
    modified = "Wed, 05 Feb 2020 08:45:00 GMT"

    def answer(request):
        if request.headers["if-none-match"] == file["etag"]:
            return 304, {}, ""
        headers = {"etag": file["etag"], "last-modified": modified, "content-encoding": "gzip"}
        return 200, headers, gzip.compress(file["body"].encode())

    server = serve(answer)
    text = source("url", f"{server.url}/a.csv", 'released_at = "last-modified"')
    office.configure(text)
    assert state(office)[0] == "new"
    assert poll(office)
    office.configure(text)
    assert poll(office)
    assert server.requests[-1].headers["if-modified-since"] == modified
    file.update(etag='"2"', body="Downloaded today\n" + FILE)
    assert poll(office)
    assert office.rows("SELECT source FROM releases") == [(f"{server.url}/a.csv",)]
    file.update(etag='"3"', body=FILE + "2020-03,3\n")
    assert poll(office)
    assert office.known("value", "2020-02-05 08:45").tolist() == [1, 2, 3]
    assert state(office)[0] == "ok"


@pytest.mark.parametrize(
    ("reply", "tries", "cause"),
    [
        ((404, {}, "<h1>No such file</h1>"), 1, "HTTP 404 Not Found: No such file"),
        ((503, {}, ""), 3, "HTTP 503"),
        ((206, {}, FILE), 1, "HTTP 206"),
        ((200, {"content-length": 999}, FILE), 3, "RemoteProtocolError"),
        ((200, {}, ""), 1, "the file is empty"),
        ((200, {}, "<html>Sign in</html>"), 1, "a web page"),
        ((200, {"content-length": 2**40}, FILE), 1, "larger than the limit"),
        ((200, {"content-encoding": "gzip"}, gzip.compress(bytes(10**6))), 1, "larger than the limit"),
        ((200, {}, [bytes(10**6)]), 1, "larger than the limit"),
        ((302, {"location": "/again"}, ""), 10, "redirects more than"),
        (None, 3, "no whole answer in 0.5 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_reply_stores_nothing_and_shows_until_it_is_over(
    lite, serve, monkeypatch, reply, tries, cause
):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**5)
    server = serve(lambda _: reply or (200, {}, server.trickle()))
    lite.configure(source("url", server.url, "" if reply else 'timeout = "0.5s"'))
    assert not poll(lite)
    assert reply is None or len(server.requests) == tries
    assert lite.store.releases().empty
    assert state(lite)[0] == "failing"
    assert cause in state(lite)[1]
    server.answer = lambda _: (200, {}, FILE)
    lite.configure(source("url", server.url))
    assert poll(lite)
    assert state(lite)[0] == "ok"


def test_waits_double_and_heed_retry_after(lite, serve, monkeypatch):
    class Clock(Event):
        def wait(self, timeout):
            waits.append(timeout)
            return len(waits) == 13

    monkeypatch.setattr(poller, "_FIRST_WAIT", 1)
    waits, replies = [], [(500, {}, "")] * 12 + [(429, {"retry-after": 7200}, "")]
    server = serve(lambda _: replies.pop(0))
    lite.configure(source("url", server.url))
    with closing(DaemonLocks(lite.database)) as locks:
        locks.share(["d"])
        assert not poller.Poller(lite.pipeline, lite.config.sources[0], Clock(), False, locks).run()
    assert waits == [*(2**k for k in range(10)), 900, 900, 7200]
    lite.configure(source("url", server.url))
    assert not poll(lite)
    assert len(server.requests) == 13


def test_hanging_source_holds_up_neither_another_nor_the_stop(trendwatch, tmp_path, serve):
    slow = serve(lambda _: (200, {}, slow.trickle()))
    good = serve(lambda _: (200, {}, FILE) if slow.requests else (503, {}, ""))
    (tmp_path / "trendwatch.toml").write_text(
        source("url", slow.url, dataset="slow") + source("url", good.url)
    )
    trendwatch.start()
    wait_until(lambda: "d: stored" in trendwatch.log)
    assert trendwatch.stop() == 0


def test_secrets_reach_their_host_and_nothing_else(lite, serve, monkeypatch, caplog, tmp_path):
    caplog.set_level(logging.INFO, "trendwatch")
    for name in ("TOKEN", "KEY"):
        monkeypatch.setenv(name, f"hush+{name}")
    other = serve(lambda _: (200, {}, FILE))
    server = serve(lambda request: (403, {}, f"{request.path} and {request.headers['x-token']} are wrong"))
    url = server.url.replace("//", "//me:hush-word@") + "/${KEY}/a.csv?apikey=hush-too"
    lite.configure(source("url", url, 'headers = { x-token = "${TOKEN}" }'))
    assert not poll(lite)
    said = [str(lite.rows("SELECT * FROM tw_source")), state(lite)[1]]
    server.answer = lambda _: (302, {"location": other.url}, "")
    assert poll(lite)
    assert server.requests[0].headers["x-token"] == "hush+TOKEN"
    assert not {"x-token", "authorization"} & {name.lower() for name in other.requests[0].headers}
    assert "are wrong" in caplog.text
    assert "hush" not in str([*said, caplog.text, lite.rows("SELECT * FROM releases")])
    monkeypatch.delenv("KEY")
    assert load_config(tmp_path / "trendwatch.toml").sources[0].key == lite.config.sources[0].key
    with pytest.raises(tw.TrendwatchError, match="url needs the environment variable KEY"):
        load_config(tmp_path / "trendwatch.toml", sending=True)


def test_proxy_and_certificates_of_the_environment(lite, serve, monkeypatch, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    lite.configure(source("url", serve(lambda _: (200, {}, FILE), tls).url))
    assert not poll(lite)
    assert "CERTIFICATE_VERIFY_FAILED" in state(lite)[1]
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    assert poll(lite)

    proxy, origin = serve(lambda _: (200, {}, FILE)), serve(lambda _: (500, {}, ""))
    monkeypatch.setenv("http_proxy", proxy.url)
    monkeypatch.setenv("no_proxy", "")
    lite.configure(source("url", origin.url))
    assert poll(lite)
    assert f"http://{proxy.requests[0].host}" == origin.url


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


class Fred:
    """Each series' vintages, as {day: {period: value}}."""

    def __init__(self, **series):
        self.series, self.updated = series, "1"

    def __call__(self, request):
        query = request.query
        if query["api_key"] != "abcd1234" or query["series_id"] not in self.series:
            return 400, {}, json.dumps({"error_message": "Bad Request. The series does not exist."})
        vintages = self.series[query["series_id"]]
        if request.path == "/series":
            about = {"title": "Output", "units": "Index", "frequency_short": query["series_id"][0]}
            return 200, {}, json.dumps({"seriess": [about | {"last_updated": self.updated}]})
        start, end = query["realtime_start"], query["realtime_end"]
        name, rows = "vintage_dates", [day for day in vintages if start <= day <= end]
        if request.path == "/series/observations":
            if len(rows) > fred._VINTAGES:
                return 400, {}, "too many vintage dates"
            name, rows = "observations", list(self.periods(vintages, start, end))
        page = rows[int(query["offset"]) :][: int(query["limit"])]
        return 200, {}, json.dumps({"count": len(rows), name: page})

    @staticmethod
    def periods(vintages, start, end):
        for period in sorted({period for values in vintages.values() for period in values}):
            spans = []
            for day, values in vintages.items():
                if not spans or spans[-1][1] != values.get(period):
                    spans.append((day, values.get(period)))
            lasts = [f"{day[:-2]}{int(day[-2:]) - 1:02}" for day, _ in spans[1:]] + ["9999-12-31"]
            for (first, value), last in zip(spans, lasts, strict=True):
                if value is not None and first <= end and last >= start:
                    clipped = {"realtime_start": max(first, start), "realtime_end": min(last, end)}
                    yield {"date": f"{period}-01", "value": str(value), **clipped}


def test_fred_brings_every_vintage_across_pages_and_windows(office, serve, monkeypatch):
    monkeypatch.setattr(fred, "_VINTAGES", 2)
    monkeypatch.setattr(fred, "_PAGES", {"vintage_dates": 3, "observations": 2})
    monthly = {
        f"2020-0{m}-10": {f"2020-0{k}": k + (k == m - 1) / 2 for k in range(1 + (m == 6), m)}
        for m in range(2, 7)
    }
    api = Fred(M=monthly, Q={"2020-04-20": {"2019-10": ".", "2020-01": 50}}, D={})
    server = serve(api)
    office.configure(source("fred", server.url, 'series = ["M", "Q", "D"]\napi_key = "abcd1234"'))
    assert [poll(office), poll(office)] == [True, True]
    assert "observations" not in str([request.path for request in server.requests[-5:]])
    monthly["2020-07-10"] = monthly["2020-06-10"] | {"2020-06": 9}
    api.updated = "2"
    assert poll(office)
    assert office.store.releases()["released_at"].dt.strftime("%F").tolist() == sorted(
        [*monthly, "2020-04-20"]
    )
    for day, values in monthly.items():
        assert office.known("value", day, "d/M").rename(str).to_dict() == values
    assert office.known("value", name="d/Q").rename(str).to_dict() == {"2020Q1": 50}

    monthly["2020-07-10"]["2020-06"], api.updated = 8, "3"
    assert poll(office)
    assert office.known("value", name="d/M").iloc[-1] == 8


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((200, {}, '{"count": 5, "observations": []}'), "do not add up"),
        ((200, {}, '{"count": 5, "obs'), "is not FRED's"),
        ((400, {}, "the key abcd1234 is bad"), "the key *** is bad"),
    ],
)
def test_fred_loses_nothing_to_a_broken_page(lite, serve, fault, cause):
    api = Fred(M={"2020-02-10": {"2020-01": 1}})
    server = serve(lambda request: fault if request.path.endswith("observations") else api(request))
    lite.configure(source("fred", server.url, 'series = ["M"]\napi_key = "abcd1234"'))
    assert not poll(lite)
    assert cause in state(lite)[1]
    server.answer = api
    assert poll(lite)
    assert lite.known("value", "2020-02-10", "d/M").tolist() == [1]


def test_sql_reads_and_cannot_write(lite, url, tmp_path):
    (tmp_path / "theirs").mkdir()
    with Office(url, tmp_path / "theirs") as theirs:
        theirs.execute("CREATE TABLE sa (code TEXT, month DATE, level NUMERIC(9, 3), flag TEXT)")
        theirs.execute(
            "INSERT INTO sa VALUES ('=a', '2020-01-01', 1.234, 'p'), ('=a', '2020-02-01', 987, NULL)"
        )
        query = "SELECT code AS series, month AS period, level AS value, flag FROM sa WHERE code LIKE '%a'"
        lite.configure(source("sql", url, f'query = "{query}"'))
        assert [poll(lite), poll(lite)] == [True, True]
        assert lite.rows("SELECT series, value, status FROM latest ORDER BY period") == [
            ("=a", 1.234, "p"),
            ("=a", 987, None),
        ]
        assert len(lite.store.releases()) == 1

        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
        for query, cause in (
            ("DELETE FROM sa RETURNING *", ""),
            ("SELECT * FROM nowhere", "nowhere"),
            (endless, "no whole answer"),
        ):
            lite.configure(
                source("sql", url, f'query = "{query}"\n' + 'timeout = "0.1s"' * (query == endless))
            )
            assert not poll(lite)
            assert cause in state(lite)[1]
        assert theirs.rows("SELECT count(*) FROM sa") == [(2,)]
