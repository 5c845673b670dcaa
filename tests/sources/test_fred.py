"""The fred source, against a local server that follows FRED's documentation."""

import json

import pytest

from tests.office import LOG_CHANNEL
from tests.server import Answer
from tests.sources.polling import poll, source, state
from trendwatch.reports.status import status
from trendwatch.sources import fred_api


class Fred:
    """Answers requests as FRED does, given each series' vintages as {day: {period: value}}."""

    def __init__(self, **series):
        self.series = series
        self.updated = "1"

    def __call__(self, request):
        query = request.query
        if query["api_key"] != "abcd1234":
            reason = "Bad Request.  The value for variable api_key is not registered."
            return Answer(400, {}, json.dumps({"error_message": reason}))
        if query["series_id"] not in self.series:
            return Answer(400, {}, json.dumps({"error_message": "Bad Request. The series does not exist."}))
        vintages = self.series[query["series_id"]]
        if request.path == "/series":
            about = {"title": "Output", "units": "Index", "frequency_short": query["series_id"][0]}
            return Answer(200, {}, json.dumps({"seriess": [about | {"last_updated": self.updated}]}))
        start = query["realtime_start"]
        end = query["realtime_end"]
        name = "vintage_dates"
        rows = [day for day in vintages if start <= day <= end]
        if request.path == "/series/observations":
            if len(rows) > fred_api._MAX_VINTAGES_PER_REQUEST:
                return Answer(400, {}, "too many vintage dates")
            name = "observations"
            rows = list(self.periods(vintages, start, end))
        page = rows[int(query["offset"]) :][: int(query["limit"])]
        return Answer(200, {}, json.dumps({"count": len(rows), name: page}))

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


@pytest.mark.slow
def test_fred_brings_every_vintage_across_pages_and_windows(office, serve, monkeypatch):
    monkeypatch.setattr(fred_api, "_MAX_VINTAGES_PER_REQUEST", 2)
    monkeypatch.setattr(fred_api, "_PAGE_SIZES", {"vintage_dates": 3, "observations": 2})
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

    monthly["2020-07-10"]["2020-06"] = 8
    api.updated = "3"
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


def vintages(*months):
    """Return a vintage on the tenth of each of these months of 2020, with a value for each earlier month."""
    return {f"2020-{m:02}-10": {f"2020-{k:02}": 100 + k for k in range(1, m)} for m in months}


def configure(office, server, *series, more="", key="abcd1234"):
    keys = f'series = {json.dumps(series)}\napi_key = "{key}"\n{more}'
    office.configure(LOG_CHANNEL + source("fred", server.url, keys))


def incidents(office):
    """Return the incident events that the channel was sent, each with its series or else the address."""
    events = [event for message in office.messages() for event in message["data"]["events"]]
    return [
        (event["event"], event["subject"].partition(" ")[2].strip("()"), event["state"])
        for event in events
        if not event["series"]
    ]


def release_days(office):
    return office.store.releases()["released_at"].dt.strftime("%F").tolist()


@pytest.mark.slow
def test_a_series_that_does_not_exist_holds_up_no_other(office, serve):
    api = Fred(M=vintages(3, 4), M2=vintages(3, 4))
    server = serve(api)
    configure(office, server, "MX", "M", "M2")
    assert [poll(office), poll(office)] == [False, False]
    assert release_days(office) == ["2020-03-10", "2020-04-10"]
    assert [request.path for request in server.requests].count("/series/observations") == 2
    assert state(office)[0] == "failing"
    assert "MX: " in state(office)[1]
    assert "does not exist" in state(office)[1]
    assert incidents(office) == [("source_failing", "MX", "started")]

    del api.series["M2"]
    assert not poll(office)
    configure(office, server, "M", "M2")
    assert not poll(office)
    api.series["M2"] = vintages(3, 4)
    assert poll(office)
    assert state(office)[0] == "ok"
    assert incidents(office)[1:] == [
        ("source_failing", "M2", "started"),
        ("source_failing", "MX", "cleared"),
        ("source_failing", "M2", "cleared"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "reply",
    [
        (200, {}, '{"count": 5, "obs'),
        (200, {}, "[]"),
        (200, {}, '{"count": 0, "observations": []}'),
        (500, {}, ""),
    ],
)
@pytest.mark.parametrize("bad_replies", [2, 3])
def test_a_damaged_reply_is_asked_for_again_before_the_others_are_stored(lite, serve, reply, bad_replies):
    def answer(request):
        is_bad = request.path.endswith("observations") and request.query["series_id"] == "M2"
        return replies.pop() if is_bad and replies else api(request)

    replies = [reply] * bad_replies
    api = Fred(M=vintages(3, 4), M2=vintages(3, 4))
    configure(lite, serve(answer), "M2", "M")
    is_mended = bad_replies == 2
    assert poll(lite) == is_mended
    stored = lite.rows("SELECT series FROM series ORDER BY series")
    assert stored == ([("M",), ("M2",)] if is_mended else [("M",)])
    assert release_days(lite) == ["2020-03-10", "2020-04-10"]


@pytest.mark.slow
@pytest.mark.parametrize("bad_value", [{"2020-03": "many"}, {"2202-03": 103}], ids=["text", "year"])
def test_a_series_that_is_refused_holds_up_no_other(office, serve, bad_value):
    api = Fred(M=vintages(3), M2=vintages(3))
    configure(office, serve(api), "M2", "M")
    assert poll(office)
    api.series = {"M": vintages(3, 4), "M2": vintages(3, 4)}
    api.series["M2"]["2020-04-10"] |= bad_value
    assert [poll(office), poll(office)] == [False, False]
    assert office.known("value", name="d/M").tolist() == [101, 102, 103]
    assert office.known("value", name="d/M2").tolist() == [101, 102]

    api.series["M2"] = vintages(3, 4)
    assert poll(office)
    assert office.known("value", "2020-04-10", "d/M2").tolist() == [101, 102, 103]
    assert incidents(office) == [("source_failing", "M2", "started"), ("source_failing", "M2", "cleared")]


@pytest.mark.slow
def test_a_bad_key_fails_the_whole_source_at_the_first_request(lite, serve):
    server = serve(Fred(M=vintages(3), M2=vintages(3)))
    configure(lite, server, "M", "M2", key="wrong")
    assert not poll(lite)
    assert len(server.requests) == 1
    assert incidents(lite) == [("source_failing", "", "started")]


@pytest.mark.slow
def test_a_short_outage_is_no_alert_while_a_series_has_long_been_failing(lite, serve):
    server = serve(Fred(M=vintages(3)))
    configure(lite, server, "M", "MX")
    assert not poll(lite)
    lite.execute("UPDATE tw_source SET failing_since = (SELECT min(released_at) FROM tw_release)")
    server.answer = lambda _: (503, {}, "")
    assert not poll(lite)
    assert incidents(lite) == [("source_failing", "MX", "started")]


@pytest.mark.slow
def test_the_vintages_that_a_failure_costs_are_reported(office, serve):
    api = Fred(M=vintages(3), M2=vintages(3))
    configure(office, serve(api), "M", "M2")
    assert poll(office)
    api.series = {"M": vintages(3, 4, 5, 6)}
    assert not poll(office)
    api.series["M2"] = vintages(3, 4, 5, 6, 7)
    assert [poll(office), poll(office)] == [True, True]
    assert [len(office.known("value", f"2020-0{m}-10", "d/M2")) for m in (5, 6, 7)] == [2, 5, 6]
    assert incidents(office)[1:] == [
        ("suspect_release", "M2", "started"),
        ("source_failing", "M2", "cleared"),
    ]
    suspect = status(office.store, office.config).query("state == 'suspect'")
    assert "M2 joins without its 2 vintages of 2020-04-10 to 2020-05-10" in suspect["detail"].item()

    api.series["M"] = vintages(3, 4, 5, 6, 8)
    assert poll(office)
    assert incidents(office)[3:] == [("suspect_release", "M2", "cleared")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("since", "months"),
    [("2019-01-01", [3, 4, 5]), ("2020-04-10", [4, 5]), ("2020-04-25", [4, 5]), ("2021-01-01", [5])],
)
def test_since_starts_with_the_vintage_in_force(lite, serve, since, months):
    configure(lite, serve(Fred(M=vintages(3, 4, 5))), "M", more=f'since = "{since}"')
    assert [poll(lite), poll(lite)] == [True, True]
    assert release_days(lite) == [f"2020-0{month}-10" for month in months]
    assert lite.known("value", name="d/M").tolist() == [101, 102, 103, 104]


@pytest.mark.slow
@pytest.mark.parametrize(("mode", "values"), [("", [102, 103]), ('mode = "merge"', [101, 102, 103])])
def test_a_value_that_vanishes_on_the_day_of_its_vintage_is_withdrawn(lite, serve, mode, values):
    api = Fred(M=vintages(4))
    configure(lite, serve(api), "M", more=mode)
    assert poll(lite)
    del api.series["M"]["2020-04-10"]["2020-01"]
    api.updated = "2"
    assert poll(lite)
    assert lite.known("value", name="d/M").tolist() == values
