"""Which columns of a table name its series."""

import pytest

import trendwatch as tw
from trendwatch.readers.files import read_bytes

YEARS_DOWN = "Year,geo,Jan,Feb,Mar,Apr\n2020,FR,1,2,3,4\n2021,FR,1,2,3,4\n"


def test_key_may_follow_the_column_of_years(read):
    assert set(read(YEARS_DOWN, key_columns="geo")["series"]) == {"FR"}


@pytest.mark.parametrize("heading", ["Year", "Jan"])
def test_years_and_values_are_no_keys(read, heading):
    with pytest.raises(tw.InputError, match=f"'{heading}', but that column holds years or values"):
        read(YEARS_DOWN, key_columns=heading)


def test_log_marks_go_to_every_series_of_their_column():
    table = b"sasdate,geo,a,b\nTransform:,,5,2\n1/1/2001,FR,1,2\n1/1/2001,DE,3,4\n"
    assert read_bytes(table, "file").newest().in_logs == {"FR/a", "DE/a"}
