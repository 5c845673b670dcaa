import pandas as pd
import pytest

from tests.readers.conftest import triples


@pytest.mark.parametrize("index", ["M", "Q", "MS"])
def test_parquet_with_its_periods_in_the_index(read, index):
    periods = (pd.date_range if index == "MS" else pd.period_range)("2020-01", periods=2, freq=index)
    second = "2020Q2" if index == "Q" else "2020-02"
    assert triples(read(pd.DataFrame({"a": [1.0, 2.125]}, periods).to_parquet()))[1] == ("a", second, 2.125)
