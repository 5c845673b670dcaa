from math import nan
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from trendwatch.web.formatting import format_number, format_period, format_time, sparkline


@pytest.mark.parametrize(
    ("value", "options", "text"),
    [
        (1234.567, {}, "1,234.6"),
        (1234567.8, {}, "1,234,568"),
        (-0.5, {}, "−0.50000"),
        (0.5, {"like": 100, "signed": True}, "+0.50"),
        (-0.001, {"like": 100}, "0.00"),
        (0, {}, "0"),
        (1.5e-9, {}, "1.5e−09"),
        (2e15, {}, "2e+15"),
        (nan, {}, "–"),
        (None, {}, "–"),
    ],
)
def test_numbers_have_five_digits_or_the_decimals_of_another(value, options, text):
    assert format_number(value, **options) == text


def test_a_period_reads_the_same_as_a_number_of_months_and_as_a_period():
    april_2024 = 12 * 2024 + 3
    assert format_period(april_2024) == format_period(pd.Period("2024-04", "M")) == "Apr 2024"
    assert format_period(april_2024, 4) == format_period(pd.Period("2024Q2", "Q")) == "Q2 2024"
    assert format_period(nan) == "–"


def test_times_are_local_and_midnight_is_left_out():
    paris = ZoneInfo("Europe/Paris")
    assert format_time("2024-06-05T06:45Z", paris) == "5 Jun 2024, 08:45"
    assert format_time("2024-06-04T22:00Z", paris) == "5 Jun 2024"


def test_a_sparkline_fills_its_picture_and_breaks_at_gaps():
    assert 'd="M2.0 25.0L40.0 14.0M116.0 3.0"' in sparkline([1, 2, nan, 3])
    assert 'd="M2.0 14.0L116.0 14.0"' in sparkline([7, 7])
    assert sparkline([nan, 1]) == ""
