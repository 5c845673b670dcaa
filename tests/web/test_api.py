import io

import pandas as pd
import pytest
from prometheus_client.parser import text_string_to_metric_families

import trendwatch as tw
from tests.office import wave
from tests.web.offices import HOSTILE, fill
from trendwatch.config.web import series_path
from trendwatch.web import schemas

ONE = {"dataset": "d", "series": "walk"}
LISTS = {
    "releases": (schemas.Release, {}, lambda store: store.releases()),
    "series": (schemas.Series, {}, lambda store: store.series()),
    "values": (
        schemas.Value,
        ONE | {"as_of": "2020-01-15"},
        lambda store: store.as_of("d/walk", "2020-01-15"),
    ),
    "vintages": (schemas.Vintage, {"dataset": "d"}, lambda store: store.vintages("d")),
    "revisions": (
        schemas.Revision,
        ONE | {"since": "2020-01-16"},
        lambda s: s.revisions("d/walk", since="2020-01-16"),
    ),
    "revisions/split": (schemas.Split, ONE, lambda store: tw.split_revisions(store, "d/walk")),
    "revisions/statistics": (schemas.Statistics, ONE, lambda store: tw.revision_statistics(store, "d/walk")),
    "turns": (
        schemas.Turn,
        {"state": "confirmed"},
        lambda s: s.turning_points().query("state == 'confirmed'"),
    ),
    "turns/events": (schemas.TurnEvent, {}, lambda store: store.turning_point_events()),
}


def test_every_list_pages_through_the_stores_rows_as_json_and_csv(office, visit):
    client = visit(fill(office))
    assert set(client.get("/openapi.json").json()["paths"]) == {f"/api/{path}" for path in LISTS}
    for path, (row, given, ask) in LISTS.items():
        expected, items = ask(office.store), []
        reply = client.get(f"/api/{path}", params=given | {"limit": len(expected) // 3 + 1})
        while True:
            schemas.Page[row].model_validate(reply.json())
            items += reply.json()["items"]
            if not reply.json()["next"]:
                break
            reply = client.get(reply.url.join(reply.json()["next"]))
        as_text = client.get(f"/api/{path}", params=given, headers={"accept": "text/csv"}).text
        for frame in (pd.DataFrame(items), pd.read_csv(io.StringIO(as_text), dtype=str)):
            assert list(frame.columns) == list(row.model_fields)
            assert len(frame) == len(expected) > 2
            for column in frame.columns.intersection(expected.select_dtypes("number").columns):
                assert frame[column].astype(float).tolist() == pytest.approx(
                    expected[column].tolist(), 0, 0, True
                )
            assert (
                frame.get("series", frame["dataset"]).tolist()
                == expected.get("series", expected["dataset"]).tolist()
            )


def test_mistakes_are_named_and_nothing_can_be_written(office, visit):
    office.ingest(wave(30))
    client = visit(office)
    for query, status, reason in [
        ("values?dataset=d&series=b", 404, "did you mean d/a"),
        ("values?dataset=d&series=a&as_of=soon", 422, "is not a time"),
        ("values?dataset=d&series=a&asof=2020-01-01", 422, "unknown parameter 'asof'"),
        ("values?dataset=d&series=a%00", 404, "no series"),
        ("turns?series=a", 422, "needs its dataset"),
        ("turns?limit=0", 422, "limit"),
        ("nothing", 404, "Not Found"),
    ]:
        reply = client.get(f"/api/{query}")
        assert (reply.status_code, reason in reply.json()["detail"]) == (status, True), query
    assert client.post("/api/series").status_code == client.delete("/").status_code == 405
    for path in ("/series/d/b", "/releases/9", "/?dataset=e", "/series/d/a?as_of=1990-01-01"):
        assert client.get(path).status_code == 404


def test_every_page_and_download_answers_and_names_stay_text(office, visit):
    client = visit(office)
    assert "no release yet" in client.get("/").text
    fill(office)
    office.ingest("series,period,value\nshort,2015-01,\n", mode="snapshot")
    paths = [
        "/",
        "/releases",
        "/releases/2",
        "/releases/1",
        "/releases/8/report",
        "/?show=problems&sort=growth&page=9",
    ]
    names = [*(("d", each) for each in ("a", "walk", "short", HOSTILE)), ("q", "gdp")]
    paths += [series_path(*name) for name in names] + [
        "/series/d/walk?release=3&years=0&measure=observation&growth=1"
    ]
    for path in paths:
        reply = client.get(path)
        assert reply.status_code == 200, path
        assert "<img" not in reply.text
        assert not {"nan", "None", "nan%"} & set(reply.text.replace("<", " ").replace(">", " ").split()), path
    changes = office.store.latest().groupby("series")["trend"].agg(lambda trend: trend.diff().iloc[-1])
    assert f"{(changes > 0).sum()} of 4 with a trend" in client.get("/").text
    release = client.get("/releases/2").text
    assert '"added">3<' in release
    assert '"revised">1<' in release
    for name in names:
        assert (
            client.get(series_path(*name).replace("/series", "/download", 1) + "?format=svg").status_code
            == 200
        )
    then = pd.read_csv(io.StringIO(client.get("/download/d/a?as_of=2020-01-13").text))
    assert then["value"].tolist() == pytest.approx(wave(42).tolist())


def test_token_guards_all_but_health_and_a_foreign_host_name_is_refused(office, visit):
    assert visit(office).get("/", headers={"host": "evil.example"}).status_code == 403
    with pytest.raises(tw.TrendwatchError, match="set token"):
        visit(office, "192.0.2.1")
    office.configure('[web]\ntoken = "sésame"')
    client = visit(office)
    for path in ("/", "/api/series", "/metrics", "/openapi.json", "/static/site.css"):
        assert client.get(path).status_code == client.get(path, auth=("me", "wrong")).status_code == 401
        assert client.get(path, auth=("me", "sésame")).status_code == 200
        assert client.get(path, headers={"authorization": "Bearer sésame".encode()}).status_code == 200
    assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200


def test_metrics_and_readiness_follow_the_store(office, visit):
    client = visit(fill(office))

    def metrics():
        families = text_string_to_metric_families(client.get("/metrics").text)
        return {
            (each.name.removeprefix("trendwatch_"), *each.labels.values()): each.value
            for f in families
            for each in f.samples
        }

    found = metrics()
    assert (found["releases", "d"], found["series", "d"], found["series_without_trend", "d"]) == (7, 4, 1)
    assert found["last_release_timestamp_seconds", "d"] == pd.Timestamp("2020-01-18 08:45Z").timestamp()
    assert found["alerts", "desk", "pending"] == len(office.messages())
    with office.database.writing("test") as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '0999'")
        connection.exec_driver_sql("DROP VIEW alerts")
    assert (client.get("/healthz").status_code, client.get("/readyz").status_code) == (200, 503)
    assert (found["database_up",], metrics()["database_up",]) == (1, 0)
    assert client.get("/").status_code == 503
