import io

import pandas as pd
import pytest

from tests.engine.test_shock_detection import shocked
from tests.office import monthly, wave
from tests.web.offices import HOSTILE, fill
from trendwatch.config.web import series_path


@pytest.mark.slow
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
    names = [*(("d", series) for series in ("a", "walk", "short", HOSTILE)), ("q", "gdp")]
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


def test_the_latest_figures_name_the_interventions(office, visit):
    office.configure('[[series]]\nmatch = "d/a"\noutliers = ["2018-09"]\nlevel_shifts = ["2018-03"]')
    office.ingest(wave(48))
    page = " ".join(visit(office).get("/series/d/a").text.split())
    assert 'Sep 2018 <span class="tag">outlier</span>' in page
    assert 'Mar 2018 <span class="tag">level shift</span>' in page


@pytest.mark.slow
def test_pages_read_and_show_times_in_the_datasets_zone_and_the_api_in_utc(office, visit):
    office.configure('timezone = "America/New_York"\n[[datasets]]\nname = "d"\ntimezone = "Asia/Tokyo"')
    office.ingest(wave(30), "2024-05-05T01:00+09:00")
    office.ingest(wave(31), "2024-06-05T01:00+09:00")
    client = visit(office)
    for path in ("/", "/?dataset=d", "/releases", "/releases/2", "/releases/2/report", "/series/d/a"):
        page = client.get(path).text
        assert "5 Jun 2024, 01:00" in page, path
        assert "4 Jun 2024" not in page, path
        assert "Asia/Tokyo" in page, path
    assert "As of 2024-06-05 (Asia/Tokyo)" in client.get("/download/d/a?format=svg").text

    for time, vintage in (("2024-06-05 00:59", 1), ("2024-06-05 01:00", 2)):
        assert f"Vintage {vintage} of 2" in client.get("/series/d/a", params={"as_of": time}).text
        table = pd.read_csv(io.StringIO(client.get("/download/d/a", params={"as_of": time}).text))
        assert len(table) == 29 + vintage
    values = client.get("/api/values", params={"dataset": "d", "series": "a", "as_of": "2024-06-04 16:00"})
    assert len(values.json()["items"]) == 31


@pytest.mark.slow
def test_the_sentences_on_a_retraction_stand_apart(office, visit, in_process):
    office.ingest(wave(30))
    office.ingest(wave(31))
    in_process("retract", "d", "--reason", "a wrong file", "--db", office.url)
    page = " ".join(visit(office).get("/releases/3").text.split())
    assert ". It retracts release 2. <a" in page
    assert ">Reason: a wrong file</p>" in page


def test_the_series_page_tells_detected_shocks_from_declared_ones(office, visit):
    office.configure('[defaults]\ndetect_shocks = true\noutliers = ["2019-03"]')
    office.ingest(monthly(shocked(15, -12)[:85]))
    page = visit(office).get("/series/d/a").text
    assert "detected level shift<" in page
    assert "Declared outlier" in page
    assert "Detected outlier" not in page
