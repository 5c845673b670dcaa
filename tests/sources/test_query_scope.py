"""A reply to a query for some periods withdraws nothing outside them."""

import pytest

from tests.office import as_csv, monthly
from tests.sources.polling import poll, source
from trendwatch._periods import label
from trendwatch.readers.scope import ALL_PERIODS, UNSTATED
from trendwatch.sources.query_scope import requested_scope


@pytest.mark.parametrize(
    ("query", "first", "last"),
    [
        ("startPeriod=2020&endPeriod=2021", "2020-01", "2021-12"),
        ("STARTPERIOD=2020-Q2", "2020-04", None),
        ("startPeriod=2020-M02&endPeriod=2020-S1", "2020-02", "2020-06"),
        ("startPeriod=2020-01-01T00:00:00&endPeriod=2020-06-30", "2020-01", "2020-06"),
        ("startPeriod=2020-01-15&endPeriod=2020-06-29", "2020-02", "2020-03"),
        ("endPeriod=2020-05", None, "2020-03"),  # The second quarter may be left out.
        ("sinceTimePeriod=2020M03&untilTimePeriod=2020Q4", "2020-03", "2020-12"),
        ("c[TIME_PERIOD]=ge:2020-02+le:2020-12", "2020-02", "2020-12"),
        ("c%5BTIME_PERIOD%5D=gt%3A2020-Q1%2Blt%3A2021", "2020-04", "2020-12"),
        ("c[TIME_PERIOD]=2020", "2020-01", "2020-12"),
        ("time=2020-Q3", "2020-07", "2020-09"),
        ("series_id=A&limit=9&observation_start=2020-01-01&observation_end=2020-04-01", "2020-01", "2020-04"),
    ],
)
def test_a_query_covers_the_periods_that_it_certainly_asks_for(query, first, last):
    scope = requested_scope(f"http://host/data?{query}")
    assert scope.complete.is_empty
    ends = zip(scope.covered, ALL_PERIODS, strict=True)
    assert [None if month == limit else label(month, 12) for month, limit in ends] == [first, last]


@pytest.mark.parametrize(
    "query",
    [
        "lastNObservations=3",
        "firstNObservations=3&startPeriod=2020",
        "lastTimePeriod=3",
        "updatedAfter=2020-01-01",
        "includeHistory=true",
        "detail=nodata",
        "limit=100",
        "c[OBS_STATUS]=A",
        "c[TIME_PERIOD]=2019,2021",
        "c[TIME_PERIOD]=ne:2020",
        "time=2019&time=2021",
        "startPeriod=2020-W05",
    ],
)
def test_a_query_that_may_leave_out_any_period_covers_none(query):
    assert requested_scope(f"http://host/data?{query}").is_changes_only


def test_other_parameters_state_nothing():
    query = "format=csv&includeHistory=false&c[FREQ]=M&detail=dataonly&time=1700000000&startPeriod="
    assert requested_scope(f"http://host/data?{query}") == UNSTATED


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["url", "sdmx"])
@pytest.mark.parametrize(
    ("query", "values"),
    [("", [4, 6]), ("?startPeriod=2015-03", [1, 2, 4, 6]), ("?lastNObservations=2", [1, 2, 3, 4, 5, 6])],
)
def test_a_snapshot_withdraws_only_what_was_asked_for(lite, serve, kind, query, values):
    lite.ingest(as_csv(monthly([1, 2, 3, 4, 5, 6])))
    server = serve(lambda _: (200, {}, "period,a\n2015-04,4\n2015-06,6\n"))
    lite.configure(source(kind, f"{server.url}/data{query}", 'mode = "snapshot"'))
    assert poll(lite)
    assert lite.known("value").tolist() == values
