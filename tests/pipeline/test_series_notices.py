"""The notices on series that are new, are missing, or lose most of their values."""

import pytest

from tests.office import as_csv, wave
from tests.pipeline.test_doubts import as_triangle, vintage
from trendwatch.pipeline.corrections import retire
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.scope import CHANGES_ONLY

C_IS_MISSING = "1 series missing from file.csv, and kept as stored: c"


@pytest.fixture
def stored(office):
    assert office.ingest(vintage(30, names="abc")).notices == []
    return office


def test_new_series_get_a_short_notice_and_no_incident(stored):
    assert stored.ingest(vintage(31, names="abcvwxyz")).notices == [
        "file.csv has 5 new series: v, w, x and 2 more"
    ]
    assert stored.store.incidents().empty


def test_a_first_history_has_no_new_series(office):
    assert office.ingest(as_triangle(wave(20), wave(21)), reading=ReadOptions(series_name="a")).notices == []


def test_a_missing_series_gets_one_notice(stored):
    assert stored.ingest(vintage(31)).notices == [C_IS_MISSING]
    assert stored.ingest(vintage(32)).notices == []
    assert stored.ingest(vintage(33, names="abc")).notices == []


def test_a_series_that_did_not_change_last_time_is_missed_too(stored):
    stored.ingest(as_csv(vintage(31), vintage(30, names="abc")["c"]))
    assert stored.ingest(vintage(32)).notices == [C_IS_MISSING]


def test_an_empty_column_is_a_missing_series(stored):
    assert stored.ingest(as_csv(vintage(31), wave(0, "c"))).notices == [C_IS_MISSING]


def test_a_correction_neither_misses_series_nor_hides_a_missing_one(office):
    office.ingest(vintage(30, names="abdec"))
    assert office.ingest(vintage(30, 0.2, names="a")).notices == []
    assert office.ingest(vintage(31, names="abde")).notices == [C_IS_MISSING]


def test_a_retired_series_is_not_missing(stored):
    retire(stored.pipeline, "d", ["c"], "discontinued", is_retired=True)
    assert stored.ingest(vintage(31)).notices == []


@pytest.mark.parametrize(
    ("data", "options"), [(vintage(31), {"scope": CHANGES_ONLY}), (vintage(31)[-2:], {})]
)
def test_a_delta_misses_no_series(stored, data, options):
    assert stored.ingest(data, **options).notices == []


def test_files_that_feed_different_series_miss_none(stored):
    stored.ingest(vintage(30, names="xy"))
    for periods in (31, 32):
        assert stored.ingest(vintage(periods, names="abc")).notices == []
        assert stored.ingest(vintage(periods, names="xy")).notices == []


def test_one_of_many_series_that_loses_its_history_gets_a_notice(office):
    office.ingest(vintage(30, names="abcde"))
    short = vintage(31, names="abcde")
    short.loc[:"2017-01", "e"] = None
    result = office.ingest(short, mode="snapshot")
    assert result.notices == ["file.csv withdraws most values of 1 series: e"]
    assert result.suspicion is None
