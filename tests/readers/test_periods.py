import pandas as pd
import pytest

from tests.readers.samples import column


@pytest.mark.parametrize(
    "spellings",
    [
        "2001M1|2001M2",
        "2001-M01|2001-M02",
        "2001 JAN|2001 FEB",
        "janv. 2001|févr. 2001",
        "200101|200102",
        "2001:01|2001:02",
        "2001-01-31|2001-02-28",
        "2001-01-01 00:00:00|2001-02-01T00:00:00Z",
        "2001|2001.08333",
        "01/01/2001|01/02/2001",
        "1/1/2001|2/1/2001",
        "31.01.2001|28.02.2001",
        "Jan 1, 2001|Feb 1, 2001",
    ],
)
def test_months(read, spellings):
    assert read(column(spellings.split("|")))["period"].tolist() == [
        pd.Period("2001-01"),
        pd.Period("2001-02"),
    ]


@pytest.mark.parametrize(
    "spellings",
    [
        "2013T4|2014T1",
        "2013:Q4|2014:Q1",
        "Q4 2013|Q1 2014",
        "2013-10-01|2014-01-01",
        "2013-11-15|2014-02-15",
        "2013-12-31|2014-03-31",
        "2013.75|2014",
    ],
)
def test_quarters(read, spellings):
    assert read(column(spellings.split("|")))["period"].tolist() == [pd.Period("2013Q4"), pd.Period("2014Q1")]
