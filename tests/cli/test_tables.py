"""The alignment of printed tables."""

import numpy as np
import pandas as pd

from trendwatch.cli.arguments import Format
from trendwatch.cli.tables import print_table


def test_text_is_aligned_left_and_numbers_right_with_six_digits_of_a_typical_value(capsys):
    frame = pd.DataFrame(
        {
            "series": ["a", "longer name", "b"],
            "value": [1234.5678, np.nan, -1000.0],
            "change": [-0.001, 0.5, 12.0],
            "is_final": [True, False, True],
        }
    )
    print_table(frame, Format.TABLE, decimals={"change": 1})
    assert capsys.readouterr().out.splitlines() == [
        "series          value  change  is_final",
        "a             1234.57     0.0  yes",
        "longer name               0.5  no",
        "b            -1000.00    12.0  yes",
    ]
