"""What the overview warns of, and what the other pages, the API and the metrics say of the same."""

import pytest

import trendwatch as tw
from tests.office import as_csv, monthly, wave
from trendwatch._times import now
from trendwatch.reports.status import status
from trendwatch.storage import incidents

STOPPED_TAG = '<span class="tag warn">stopped</span>'


def rising(periods, name):
    return monthly(range(100, 100 + periods), name=name)


def stopped_in_api(client, **parameters):
    items = client.get("/api/series", params=parameters).json()["items"]
    return [f"{item['dataset']}/{item['series']}" for item in items if item["is_stopped"]]


@pytest.mark.slow
def test_a_stopped_series_is_marked_and_not_counted_until_it_resumes(office, visit):
    client = visit(office)
    assert stopped_in_api(client) == []
    office.ingest(as_csv(rising(60, "live"), rising(60, "old")), "2020-01-15")
    office.ingest(rising(60, "old"), "2020-01-15", dataset="e")
    office.ingest(rising(132, "live"), "2026-01-15")

    overview = client.get("/?dataset=d").text
    assert "1 of 1 with a trend" in overview
    assert "Stopped (1)" in overview
    assert overview.count(STOPPED_TAG) == 1
    assert "series/d/old" not in client.get("/?show=rising").text
    assert "series/d/old" in client.get("/?show=stopped").text
    assert "Its last value is for Dec 2019, 72 months" in " ".join(client.get("/series/d/old").text.split())
    for path in ("/series/d/live", "/series/e/old", "/releases/1"):
        assert STOPPED_TAG not in client.get(path).text
    assert stopped_in_api(client) == stopped_in_api(client, limit=1, offset=1) == ["d/old"]
    assert 'trendwatch_series_stopped{dataset="d"} 1.0' in client.get("/metrics").text

    office.ingest(rising(131, "old"), "2026-01-16")
    assert "2 of 2 with a trend" in client.get("/?dataset=d").text
    assert stopped_in_api(client) == []


@pytest.mark.slow
def test_a_report_does_not_call_a_stopped_series_rising(office, visit):
    office.ingest(as_csv(rising(132, "live"), rising(60, "old")))
    report = visit(office).get("/releases/1/report").text
    assert (report.count(STOPPED_TAG), report.count("</span> rising")) == (1, 1)


@pytest.mark.slow
def test_a_release_under_embargo_stops_no_series(office, visit):
    office.ingest(as_csv(rising(60, "live"), rising(60, "old")), "2020-01-15")
    office.ingest(rising(132, "live"), "2099-01-15")
    assert stopped_in_api(visit(office)) == []
    assert "stopped" not in set(status(office.store, office.config)["state"])
    with tw.connect(office.url, preview=True) as preview:
        assert "stopped" in set(status(preview, office.config)["state"])


@pytest.mark.slow
@pytest.mark.parametrize(("event", "state"), [("overdue", "overdue"), ("suspect_release", "suspect")])
def test_an_incident_of_a_dataset_heads_the_overview(office, visit, event, state):
    office.ingest(wave(30), dataset="d")
    office.ingest(wave(30), dataset="e")
    with office.database.writing("d") as connection:
        for number in range(7):
            incident = incidents.Incident("d", event, "", f"{number}.csv", f"reason <{number}>")
            incidents.start(connection, incident, now())
    client = visit(office)
    head = client.get("/").text.partition("Series rising")[0]
    assert f"d is {state}:</strong> reason &lt;0&gt;" in head
    assert "And 2 more" in head
    assert f"d is {state}" not in client.get("/?dataset=e").text
    assert f'trendwatch_open_incidents{{dataset="d",event="{event}"}} 7.0' in client.get("/metrics").text
