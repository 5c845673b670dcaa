from xml.etree import ElementTree

import pandas as pd

import trendwatch as tw
from tests.office import wave
from tests.web.offices import HOSTILE
from trendwatch._times import to_time
from trendwatch.reports.plots import draw_series, plot_filters


def texts_of(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_the_plot_command_writes_a_png(office, in_process, tmp_path):
    office.ingest(wave(30, HOSTILE))
    in_process("plot", f"d/{HOSTILE}", "-o", "a.png", "--db", office.url)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_picture_names_its_vintage_and_only_what_it_shows(office):
    office.configure('[[series]]\nmatch = "d/*"\noutliers = ["2016-02"]')
    office.ingest(wave(40, "$a$"), "2020-01-01")
    office.ingest(wave(48, "$a$"), "2020-02-01")

    whole = set(texts_of(draw_series(office.store, "d/$a$", to_time("2020-01-15"), 0, "svg")))
    assert {"d/$a$", "As of 2020-01-01", "Provisional trend", "Confirmed peak", "Declared outlier"} <= whole
    assert "Level shift" not in whole

    last_year = texts_of(draw_series(office.store, "d/$a$", None, 1, "svg"))
    assert "As of 2020-02-01" in last_year
    assert "Declared outlier" not in last_year


def test_a_dozen_filters_are_drawn_from_the_concurrent_to_the_symmetric(tmp_path):
    weights = pd.DataFrame({"q": range(21), "offset": 0, "weight": 1.0})
    plot_filters(tmp_path / "a.svg", "title", weights, tw.response("lc", length=41), passband=0.5)
    legend = [text for text in texts_of((tmp_path / "a.svg").read_bytes()) if text.startswith("q = ")]
    assert (len(legend), legend[0], legend[-1]) == (12, "q = 0", "q = 20, symmetric")
