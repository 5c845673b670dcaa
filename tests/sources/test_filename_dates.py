import re
from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

import trendwatch as tw
from trendwatch._times import iso
from trendwatch.sources.filename_dates import time_from_name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("2026-01-MD.csv", "2025-12-31T23:00:00Z"),
        ("2025_07.csv", "2025-06-30T22:00:00Z"),
        ("FRED-QD_2020m7.csv", "2020-06-30T22:00:00Z"),
        ("gdp2020Q3.csv", "2020-06-30T22:00:00Z"),
        ("ipi_v2_2024-06-05.csv", "2024-06-04T22:00:00Z"),
        ("2024-06-05_2.csv", "2024-06-04T22:00:00Z"),
        ("2024-06.v2.csv", "2024-05-31T22:00:00Z"),
        ("20240605T0845.csv", "2024-06-05T06:45:00Z"),
        ("x 2024-06-05_08-45-30Z.csv", "2024-06-05T08:45:30Z"),
    ],
)
def test_time_from_name(name, expected):
    assert iso(time_from_name(name, ZoneInfo("Europe/Paris"))) == expected


@pytest.mark.parametrize(
    "name",
    [
        "data.csv",
        "2024.csv",
        "2024-02-30.csv",
        "2023-01_to_2024-06.csv",
        "5.6.2024_10.csv",
        "2024-10-5.csv",
        "20240605T0845+0200.csv",
        "2024-06-05 8h45.csv",
        "2024-06-05T08.csv",
    ],
)
def test_name_without_one_clear_date_is_refused(name):
    with pytest.raises(tw.InputError, match=re.escape(name)):
        time_from_name(name, UTC)
