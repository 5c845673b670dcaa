import re

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.surface.facts import REQUIRED, assert_kept

PAGES = [
    "/healthz",
    "/readyz",
    "/releases/2/report",
    *(f"/?show={word}" for word in ("rising", "falling", "problems", "retired")),
    *(f"/?sort={word}" for word in ("name", "last_period", "growth", "turn_period")),
    *(f"/releases/2?sort={word}" for word in ("name", "added", "revised", "trend_percent", "growth")),
    *(f"/download/d/a?format={word}" for word in ("csv", "xlsx", "png", "svg")),
    *(f"/download/d/a?triangle={word}" for word in ("observation", "trend")),
]
# A page ignores a parameter that it does not know. It shows that it knows one by refusing a bad value.
PAGE_PARAMETERS = {
    "/": ["dataset", "show", "sort", "order", "page"],
    "/releases": ["page"],
    "/releases/2": ["sort", "order", "page"],
    "/series/d/a": ["release", "as_of", "years", "measure", "growth", "value"],
    "/download/d/a": ["format", "as_of", "triangle", "years"],
}
# These parameters take any text, and narrow a list down. The text beside each is in the whole list only.
PAGE_FILTERS = [
    ("/", "q", "series/d/level"),
    ("/releases/2", "q", "series/d/level"),
    ("/releases", "dataset", "releases/2"),
]


@pytest.fixture(scope="module")
def client(office_in_use):
    trendwatch, _ = office_in_use
    server = trendwatch.start("serve", "--listen", "127.0.0.1:0", until="http://")
    address = re.search(r"http://127.0.0.1:\d+", server.log)[0]
    with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
        yield client
    server.stop()


def choices(schema):
    return [word for option in schema.get("anyOf", [schema]) for word in option.get("enum", ())]


def route_facts(path, operation):
    for parameter in operation.get("parameters", ()):
        name = parameter["name"]
        yield f"{path}: takes {name}"
        if parameter["required"]:
            yield f"{path}: {name}{REQUIRED}"
        for word in choices(parameter["schema"]):
            yield f"{path}: {name} takes {word}"


def test_api_routes_parameters_and_fields_are_kept(client):
    facts = []
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        parameters = operations["get"].get("parameters", ())
        facts += route_facts(path, operations["get"])
        known = {"dataset": "d", "series": "a"}
        query = {item["name"]: known[item["name"]] for item in parameters if item["name"] in known}
        facts += [f"{path}: replies with {key}" for key in client.get(path, params=query).json()]
        header = client.get(path, params={**query, "format": "csv"}).text.splitlines()[0]
        facts += [f"{path}: has field {field}" for field in header.split(",")]
    assert_kept("routes", facts)


def test_pages_and_their_parameters_are_kept(client):
    for path in [*PAGES, *PAGE_PARAMETERS]:
        assert client.get(path).status_code == 200, path
    for path, names in PAGE_PARAMETERS.items():
        for name in names:
            assert client.get(path, params={name: "nonsense"}).status_code in (404, 422), (path, name)
    for path, name, link in PAGE_FILTERS:
        assert client.get(path, params={name: "nonsense"}).text.count(link) < client.get(path).text.count(
            link
        )


def test_metrics_and_their_labels_are_kept(client):
    facts = []
    for family in text_string_to_metric_families(client.get("/metrics").text):
        if family.name.startswith("trendwatch_"):
            facts.append(f"{family.name}: is a {family.type}")
            facts += [
                f"{family.name}: has label {label}" for sample in family.samples for label in sample.labels
            ]
    assert_kept("metrics", facts)
