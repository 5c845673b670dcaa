"""Pages link across a change of base, and routes do so on request."""

import json
import re

from tests.analysis.test_base_changes import deliver
from trendwatch.storage.dashboard_queries import changed_series
from trendwatch.storage.store import reading


def test_the_routes_link_on_request(office, visit):
    deliver(office, "d", 0.8)
    client = visit(office)
    for route, column in (("statistics", "mean"), ("split", "revised_history")):
        address = f"/api/revisions/{route}?dataset=d&series=a"
        assert min(row[column] for row in client.get(address).json()["items"]) < -10
        assert min(row[column] for row in client.get(address + "&linked=true").json()["items"]) > -2


def test_the_series_page_links_unless_asked_not_to(office, visit):
    deliver(office, "d", 0.8)
    client = visit(office)

    def highest_charted(query):
        page = client.get(f"/series/d/a{query}").text
        assert "(× 0.8)" in page
        figure = json.loads(re.search(r'data-chart="chart-successive">(.*?)</script>', page)[1])
        return max(value or 0 for trace in figure["data"] for value in trace["y"])

    assert highest_charted("") < 90 < highest_charted("?linked=False")
    assert "base-changes" not in client.get("/series/d/a?release=5").text


def test_the_release_page_marks_a_new_base_and_does_not_count_it(office, visit):
    deliver(office, "d", 0.8)
    client = visit(office)
    assert "new base" in client.get("/releases/6").text
    assert "new base" not in client.get("/releases/7").text
    with reading(office.store) as connection:
        assert changed_series(connection, "d", 6)["largest"].item() < 1e-9
