"""The fred source, against a local server that follows FRED's documentation."""

import json

import pytest

from tests.server import Answer
from tests.sources.polling import poll, source, state
from trendwatch.sources import fred


class Fred:
    """Answers requests as FRED does, given each series' vintages as {day: {period: value}}."""

    def __init__(self, **series):
        self.series = series
        self.updated = "1"

    def __call__(self, request):
        query = request.query
        if query["api_key"] != "abcd1234" or query["series_id"] not in self.series:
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
            if len(rows) > fred._MAX_VINTAGES_PER_REQUEST:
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
    monkeypatch.setattr(fred, "_MAX_VINTAGES_PER_REQUEST", 2)
    monkeypatch.setattr(fred, "_PAGE_SIZES", {"vintage_dates": 3, "observations": 2})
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
