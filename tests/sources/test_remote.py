"""What all remote sources share: they hold up nothing else, and they keep their secrets."""

import logging

import pytest

import trendwatch as tw
from tests.processes import wait_until
from tests.sources.polling import FILE, poll, source, state
from trendwatch.config.loader import load_config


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
    recorded = [str(lite.rows("SELECT * FROM tw_source")), state(lite)[1]]
    server.answer = lambda _: (302, {"location": other.url}, "")
    assert poll(lite)
    assert server.requests[0].headers["x-token"] == "hush+TOKEN"
    assert not {"x-token", "authorization"} & {name.lower() for name in other.requests[0].headers}
    assert "are wrong" in caplog.text
    assert "hush" not in str([*recorded, caplog.text, lite.rows("SELECT * FROM releases")])
    monkeypatch.delenv("KEY")
    assert load_config(tmp_path / "trendwatch.toml").sources[0].key == lite.config.sources[0].key
    with pytest.raises(tw.TrendwatchError, match="url needs the environment variable KEY"):
        load_config(tmp_path / "trendwatch.toml", sending=True)
