"""Pages link across a change of base, and routes do so on request."""

from tests.analysis.test_base_changes import deliver


def test_the_routes_link_on_request(office, visit):
    deliver(office, "d", 0.8)
    client = visit(office)
    for route, column in (("statistics", "mean"), ("split", "revised_history")):
        address = f"/api/revisions/{route}?dataset=d&series=a"
        assert min(row[column] for row in client.get(address).json()["items"]) < -10
        assert min(row[column] for row in client.get(address + "&linked=true").json()["items"]) > -2
