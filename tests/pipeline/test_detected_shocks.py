"""The store records what ``detect_shocks`` finds in each vintage."""

import io

import pandas as pd
import pytest

import trendwatch as tw
from tests.engine.test_shock_detection import shocked
from tests.office import LOG_CHANNEL, monthly
from trendwatch._times import to_time
from trendwatch.channels.text import _describe_shock
from trendwatch.pipeline.corrections import retract
from trendwatch.pipeline.verify import verify
from trendwatch.reports.export import export

DETECTING = LOG_CHANNEL + "[defaults]\ndetect_shocks = true\n"
VALUES = monthly(shocked(15, -12))


@pytest.fixture
def shaken(office):
    """Three releases: before the level shift of 2021-09, with it, and a month later."""
    office.configure(DETECTING)
    for day, periods in enumerate((80, 81, 82), 1):
        office.ingest(VALUES[:periods], f"2022-01-0{day}")
    return office


def history(office):
    query = "SELECT period, kind, release_id, valid_to FROM detected_shocks ORDER BY period, release_id"
    return [
        (str(period)[:7], kind, release, end is None) for period, kind, release, end in office.rows(query)
    ]


def standing(office):
    return [(period, kind) for period, kind, _, stands in history(office) if stands]


def test_a_shock_is_recorded_and_revised_as_values_arrive(shaken):
    assert history(shaken) == [
        ("2019-03", "outlier", 1, True),
        ("2021-09", "outlier", 2, False),
        ("2021-09", "level_shift", 3, True),
    ]
    expected = tw.estimate(VALUES[:82], detect_shocks=True).trend
    assert shaken.known("trend").tolist() == pytest.approx(expected.tolist())
    assert not verify(shaken.store, None, lambda *_: None).differences


def test_a_shock_ends_when_it_is_declared_corrected_or_no_longer_sought(shaken):
    retract(shaken.pipeline, "d", None, "wrong")
    assert standing(shaken) == [("2019-03", "outlier"), ("2021-09", "outlier")]
    shaken.configure(DETECTING + 'level_shifts = ["2021-09"]')
    shaken.pipeline.apply_settings("d")
    assert standing(shaken) == [("2019-03", "outlier")]
    shaken.configure(LOG_CHANNEL)
    shaken.pipeline.apply_settings("d")
    assert standing(shaken) == []


def test_a_held_release_shows_no_shock(office):
    office.configure(DETECTING)
    office.ingest(VALUES[:40], "2022-01-01")
    office.ingest(VALUES[:82], "2999-01-01")
    assert history(office) == []


def test_a_detected_shock_is_still_announced_and_said_to_be_handled(shaken):
    (message,) = [m for m in shaken.messages() if any(e["event"] == "shock" for e in m["data"]["events"])]
    (shock,) = [event for event in message["data"]["events"] if event["event"] == "shock"]
    assert (shock["period"], shock["setting"], shock["is_detected"]) == ("2021-09", "outliers", True)
    assert "takes it for an outlier for now" in _describe_shock(shock)


@pytest.mark.parametrize(
    ("time", "last_kind"), [(None, "detected level shift"), ("2022-01-02", "detected outlier")]
)
def test_an_export_marks_them_and_reads_back(shaken, time, last_kind):
    data = export(shaken.store, "d", time and to_time(time), None, False, "csv")
    marks = pd.read_csv(io.BytesIO(data), index_col="period")["intervention"].dropna()
    assert marks.to_dict() == {"2019-03": "detected outlier", "2021-09": last_kind}
    shaken.ingest(data, dataset="copy")
    assert shaken.known("value", name="copy/a").equals(shaken.known("value", time))
