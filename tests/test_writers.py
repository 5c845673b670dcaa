import io
from math import inf, nan

import pandas as pd
import pytest

from trendwatch._errors import InputError
from trendwatch._writers import csv_bytes, plain_columns, xlsx_bytes


def test_csv_escapes_text_that_looks_like_a_formula_but_not_numbers():
    rows = [["-a", -1.5], ["'@b", None], ["'c", "d=e"]]
    assert csv_bytes(["=name", "value"], rows) == b"'=name,value\n'-a,-1.5\n''@b,\n'c,d=e\n"


def test_xlsx_keeps_every_digit_and_writes_formulas_as_text():
    workbook = xlsx_bytes(["name", "value"], [["=1+1", 0.1 + 0.2]])
    frame = pd.read_excel(io.BytesIO(workbook), engine="calamine")
    assert frame.to_numpy().tolist() == [["=1+1", 0.30000000000000004]]


def test_xlsx_refuses_more_columns_than_a_sheet_holds():
    with pytest.raises(InputError, match="16,384 columns; write CSV instead"):
        xlsx_bytes(["a"] * 16_385, [])


def test_plain_columns_have_only_the_types_of_json():
    frame = pd.DataFrame(
        {
            "period": pd.PeriodIndex(["2024Q2", None, "2024Q2"], freq="Q"),
            "time": pd.to_datetime(["2024-06-05 08:45:01.5", None, None], utc=True),
            "value": [1.5, nan, inf],
        }
    )
    assert plain_columns(frame, whole_seconds=True) == [
        ["2024-Q2", None, "2024-Q2"],
        ["2024-06-05T08:45:01Z", None, None],
        [1.5, None, None],
    ]
