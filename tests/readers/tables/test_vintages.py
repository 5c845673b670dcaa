import pytest

from tests.readers.conftest import triples


@pytest.mark.parametrize(
    "text",
    [
        "observation_date,X_20200201,X_20200301\n2020-01-01,1,2\n2020-02-01,.,3\n",
        "DATE,X20M2,X20M3\n2020:01,1,2\n2020:02,#N/A,3\n",
        "series,period,2020-02-01,2020-03-01\nX,2020-01,1,2\nX,2020-02,,3\n",
        "period,01.02.2020,01.03.2020\n2020-01,1,2\n2020-02,,3\n",
        "vintage,2020-01,2020-02\n2020-02-01,1,\n2020-03-01,2,3\n",
        "period_start_date,X,realtime_start_date,realtime_end_date\n2020-01-01,1,2020-02-01,2020-02-29\n"
        "2020-01-01,2,2020-03-01,\n2020-02-01,3,2020-03-01,\n",
        "series,period,value,released_at\n"
        "X,2020-01,2,2020-03-01\nX,2020-02,3,2020-03-01\nX,2020-01,1,2020-02-01\n",
    ],
)
def test_histories(read, text):
    frame = read(text, quiet=True, series_name="X", date_order="dmy")
    assert triples(frame) == [("X", "2020-01", 1), ("X", "2020-01", 2), ("X", "2020-02", 3)]
    assert (
        frame["released_at"].dt.strftime("%F %R").tolist() == ["2020-02-01 00:00"] + ["2020-03-01 00:00"] * 2
    )
