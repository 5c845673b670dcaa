"""A value far from all others is refused as a mistyped year, in either direction."""

import pytest

import trendwatch as tw
from tests.office import as_csv, monthly, wave


def long_csv(*rows):
    return "series,period,value\n" + "".join(f"{name},{period},{value}\n" for name, period, value in rows)


def rows_of(series):
    return [(series.name, period, value) for period, value in series.items()]


@pytest.mark.parametrize(
    ("name", "period"),
    [("a", "1600-01"), ("a", "1917-07"), ("a", "2107-07"), ("new", "1600-01"), ("new", "2117-07")],
)
@pytest.mark.parametrize("is_first_file", [True, False])
def test_a_far_value_is_refused_and_nothing_is_stored(office, name, period, is_first_file):
    rows = rows_of(wave(30)) + rows_of(wave(30, "b"))
    if not is_first_file:
        office.ingest(long_csv(*rows))
        rows = []
    with pytest.raises(tw.InputError, match=f"series {name} .*{period}.*is the year mistyped"):
        office.ingest(long_csv(*rows, (name, period, 100)))
    assert len(office.store.releases()) == (not is_first_file)


def test_one_value_among_many_series_is_refused_before_any_panel_is_built(office, monkeypatch):
    monkeypatch.setattr("trendwatch.pipeline.merge.Merger.merge", lambda *_: pytest.fail("a panel was built"))
    rows = [row for number in range(200) for row in rows_of(wave(14, f"s{number}"))]
    with pytest.raises(tw.InputError, match="s150 has a value for 1600-01"):
        office.ingest(long_csv(*rows, ("s150", "1600-01", 1)))


def test_a_period_far_after_a_past_release_is_refused(office):
    office.ingest(wave(30), "2017-07-15")
    with pytest.raises(tw.InputError, match="jumps from 2017-06 to 2019-07, which is after its release"):
        office.ingest(long_csv(("a", "2019-07", 100)), "2017-08-15")


def test_force_admits_an_old_value_and_the_series_goes_on(office):
    office.ingest(wave(30))
    assert "is the year mistyped" in office.ingest(long_csv(("a", "1990-01", 90)), force=True).notices[0]
    assert office.ingest(long_csv(("a", "1990-01", 91), *rows_of(wave(31)))).notices == []


@pytest.mark.parametrize(
    "data",
    [
        as_csv(monthly(range(100, 3100), "1756-01", "old")),
        as_csv(monthly([99] * 24, "1950-01")),
        long_csv(("a", "2010-01", 99)),
    ],
    ids=["a long series", "an earlier stretch", "a census"],
)
def test_genuine_old_values_are_stored(office, data):
    office.ingest(wave(30))
    assert office.ingest(data).values["new"]


def test_a_series_may_resume_after_many_years(office):
    office.ingest(monthly(range(100, 130), "1990-01"), "2020-01-01")
    assert office.ingest(long_csv(("a", "2020-01", 131)), "2020-02-15").values["new"] == 1
