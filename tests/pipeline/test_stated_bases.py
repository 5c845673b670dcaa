"""A delivery that states another base, multiplier or currency is not spliced onto the stored values."""

import pytest

import trendwatch as tw
from tests.cases import case
from tests.office import monthly, wave
from tests.pipeline.test_scope import fred_reply
from trendwatch.readers.units import read_scale


def with_unit(series, unit):
    rows = [f'a,{period},{value},"{unit}"\n' for period, value in series.items()]
    return "series,period,value,unit\n" + "".join(rows)


def test_a_new_base_without_any_overlap_is_refused_unless_forced(office):
    office.ingest(case("stated-base-changes/1.csv"))
    with pytest.raises(
        tw.InputError, match="from '2015=100' to '2021=100', and a merge would splice it to 54"
    ):
        office.ingest(case("stated-base-changes/2.csv"))
    assert office.rows("SELECT unit FROM series") == [("2015=100",)]
    assert office.ingest(case("stated-base-changes/2.csv"), force=True).values["new"] == 2


@pytest.mark.parametrize(("first", "mode"), [(0, None), (6, "snapshot")])
def test_a_new_base_that_leaves_no_old_value_is_stored_with_a_notice(office, first, mode):
    office.ingest(with_unit(wave(30), "2015=100"))
    result = office.ingest(with_unit(wave(31)[first:] * 1.01, "2021=100"), mode=mode)
    assert "series a changes from '2015=100' to '2021=100', in file.csv" in result.notices


def test_two_bases_in_one_file_are_refused_unless_forced(office):
    both = case("stated-base-changes/1.csv") + case("stated-base-changes/2.csv").partition(b"\n")[2]
    with pytest.raises(tw.InputError, match="some values in '2015=100' and others in '2021=100'"):
        office.ingest(both)
    assert "some values in" in office.ingest(both, force=True).notices[0]


def test_a_corrected_label_on_the_same_values_is_no_new_base(office):
    office.ingest(with_unit(wave(30), "2015=100"))
    assert office.ingest(with_unit(wave(31)[-6:], "2021=100")).notices == [
        "series a changes from '2015=100' to '2021=100', in file.csv"
    ]


def test_one_unchanged_value_does_not_relabel_a_series(office):
    office.ingest(with_unit(wave(30), "2015=100"))
    with pytest.raises(tw.InputError, match="would splice"):
        office.ingest(with_unit(wave(30)[-1:], "2021=100"))


def test_freds_growth_rates_are_not_spliced_onto_its_levels(office):
    office.ingest(fred_reply(wave(30), "2020-01-10", units="lin"))
    with pytest.raises(tw.InputError, match=r"units=lin.* to .*units=pch.* would splice"):
        office.ingest(fred_reply(monthly([0.2], "2017-07"), "2020-02-10", "2017-07-01", units="pch"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Index 2015=100", "Index, 2021 = 100"),
        ("I15", "I21"),
        ("CLV10_MEUR", "CLV15_MEUR"),
        ("base 100 en 2015", "base 100 en 2021"),
        ("Billions of Chained 2012 Dollars", "Billions of Chained 2017 Dollars"),
        ("EUR × 10^6", "EUR × 10^3"),
        ("Millions of Dollars", "Billions of Dollars"),
        ("HRK", "EUR"),
        ("Dec 2015=100", "Jun 2015=100"),
        ("Index", "Percent"),
        ("tonnes", "barrels"),
        ("2015 prices", "current prices"),
    ],
)
def test_units_that_conflict(old, new):
    assert read_scale(new).conflicts_with(read_scale(old))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("I21", "Index, 2021=100"),
        ("Index 1982-84=100", "Index 1982-1984=100"),
        ("Index", "Index 2021=100"),
        ("MIO_EUR", "Million euro"),
        ("EUR × 10^6", "Millions d'euros"),
        ("USD", "Dollars"),
        ("December 2015=100", "2015=100"),
        ("Percent", "%"),
    ],
)
def test_units_that_say_the_same(old, new):
    assert not read_scale(new).conflicts_with(read_scale(old))
