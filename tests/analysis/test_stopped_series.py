import pandas as pd
import pytest

from trendwatch._periods import months_of
from trendwatch.analysis.stopped_series import mark_stopped


def stopped_among(last_periods, released="2026-07"):
    """Return the last periods that count as stopped. * marks a retired series, and - an empty one."""
    texts = last_periods.split()
    months = [months_of(text.rstrip("*")) for text in texts]
    vintages = pd.DataFrame(
        {
            "series": texts,
            "last_period": [span[0] if span else float("nan") for span in months],
            "periods_per_year": [4 if "Q" in text else 12 for text in texts],
            "is_retired": [text.endswith("*") for text in texts],
        }
    )
    states = mark_stopped(vintages, months_of(released)[0])
    return " ".join(states["series"][states["is_stopped"]])


@pytest.mark.parametrize(
    ("last_periods", "stopped"),
    [
        pytest.param("2026-06 2019-12", "2019-12", id="one of two"),
        pytest.param("2026-06 2026-05 2026-01 2025-07", "", id="publication lags"),
        pytest.param("2026-06 2025-06", "2025-06", id="a year behind"),
        pytest.param("2026-06 2025-Q3 2025-Q2", "2025-Q2", id="quarters among months"),
        pytest.param("2026-Q2 2025-07 2025-06", "2025-06", id="months among quarters"),
        pytest.param("2026-Q3 2025-08", "", id="a quarter that has not ended"),
        pytest.param("2026-06 2019-12 2019-12 2020-Q1", "2019-12 2019-12 2020-Q1", id="most have stopped"),
        pytest.param("2019-12 2019-11", "", id="all have stopped"),
        pytest.param("2030-12 2026-06 2026-03", "", id="one runs ahead"),
        pytest.param("2030-12 2026-06", "", id="one of two runs ahead"),
        pytest.param("2030-12 2024-06 2024-05 2019-12", "2019-12", id="one runs ahead of old data"),
        pytest.param("2030-12 2030-12 2019-12", "2019-12", id="most are projections"),
        pytest.param("2030-12 2028-12", "", id="all are projections"),
        pytest.param("2026-06 2019-12*", "", id="retired"),
        pytest.param("2026-06* 2019-12", "", id="only a retired one goes on"),
        pytest.param("2026-06 -", "", id="no values"),
        pytest.param("2026-06* -", "", id="nothing to compare"),
    ],
)
def test_which_series_have_stopped(last_periods, stopped):
    assert stopped_among(last_periods) == stopped


def test_no_fred_md_series_that_is_merely_late_has_stopped(real_data):
    paths = sorted(real_data.glob("fred-md/*.csv"))
    assert len(paths) == 32
    for path in paths:
        frame = pd.read_csv(path, skiprows=[1], index_col=0).dropna(how="all")
        last_days = pd.to_datetime(frame.apply(pd.Series.last_valid_index), format="%m/%d/%Y")
        last_periods = " ".join(f"{day:%Y-%m}" for day in last_days)
        assert stopped_among(last_periods, released=path.name[:7]) == "", path.name
