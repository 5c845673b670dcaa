import pytest

import trendwatch as tw


def test_token_guards_all_but_health_and_a_foreign_host_name_is_refused(office, visit):
    assert visit(office).get("/", headers={"host": "evil.example"}).status_code == 403
    with pytest.raises(tw.TrendwatchError, match="set token"):
        visit(office, "0.0.0.0")
    office.configure('[web]\ntoken = "sésame"')
    client = visit(office)
    for path in ("/", "/api/series", "/metrics", "/openapi.json", "/static/site.css"):
        assert client.get(path).status_code == client.get(path, auth=("me", "wrong")).status_code == 401
        assert client.get(path, auth=("me", "sésame")).status_code == 200
        assert client.get(path, headers={"authorization": "Bearer sésame".encode()}).status_code == 200
    assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200
