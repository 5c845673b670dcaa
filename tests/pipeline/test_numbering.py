"""A short file whose period 202404 may be April or the fourth quarter."""

import pytest

import trendwatch as tw
from tests.cases import case

# Each spells the quarters from 2022-Q1 to 2024-Q3.
SPELLINGS = {
    "quarters": [f"{2022 + index // 4}0{index % 4 + 1}" for index in range(11)],
    "first months": [f"{2022 + index // 4}{index % 4 * 3 + 1:02}" for index in range(11)],
    "last months": [f"{2022 + index // 4}{index % 4 * 3 + 3:02}" for index in range(11)],
    "labels": [f"{2022 + index // 4}-Q{index % 4 + 1}" for index in range(11)],
}


def table(periods, value):
    return "period,a\n" + "".join(f"{period},{value}\n" for period in periods)


def changed_quarters(office, spelling, update):
    office.ingest(table(SPELLINGS[spelling], 100))
    office.ingest(table(update, 101))
    values = office.known("value")
    return values.index[values == 101].strftime("%Y-Q%q").tolist()


@pytest.mark.parametrize(
    ("spelling", "update", "expected"),
    [
        ("quarters", ["202404"], ["2024-Q4"]),
        ("quarters", ["2024:4"], ["2024-Q4"]),
        ("quarters", ["202402"], ["2024-Q2"]),
        ("quarters", ["202403", "202404"], ["2024-Q3", "2024-Q4"]),
        ("quarters", ["202401", "202404"], ["2024-Q1", "2024-Q4"]),
        ("first months", ["202404"], ["2024-Q2"]),
        ("first months", ["202401", "202404"], ["2024-Q1", "2024-Q2"]),
        ("last months", ["202403"], ["2024-Q1"]),
        ("labels", ["202404"], ["2024-Q4"]),
        ("labels", ["202402", "202403"], ["2024-Q2", "2024-Q3"]),
        ("labels", ["202401"], ["2024-Q1"]),
    ],
)
def test_update_is_read_as_the_stored_series_is_numbered(office, spelling, update, expected):
    assert changed_quarters(office, spelling, update) == expected


def test_number_that_nothing_settles_is_refused(office):
    with pytest.raises(tw.InputError, match="a month in 2024-Q1 or the number of 2024-Q3"):
        changed_quarters(office, "labels", ["202403"])


def test_monthly_series_takes_the_number_for_a_month(office):
    office.ingest(table(["202311", "202312", "202401", "202402", "202403"], 100))
    office.ingest(table(["202404"], 101))
    assert str(office.known("value").index[-1]) == "2024-04"


def test_single_new_quarter_leaves_the_second_quarter_alone(office):
    office.ingest(case("quarter-code-update/full.csv"))
    office.ingest(case("quarter-code-update/new.csv"))
    assert office.known("value", name="d/gdp")["2024Q2":].tolist() == [102.3, 104.2, 105.2]
