import numpy as np
import pandas as pd
import pytest

import trendwatch as tw
from tests.readers.conftest import triples
from trendwatch.readers import numbers

TWO = [("a", "2020-12", 1.5), ("a", "2021-01", 2.5), ("b", "2020-12", 3), ("b", "2021-01", 4)]


@pytest.mark.parametrize(
    "text",
    [
        "Output\nUpdated: 2021-02-05\n\nperiod,a,b\n2020-12,1.5,3\n2021-01,2.5,4\n\nSource: us, 2021\n",
        "year,month,a,b\n2020,12,1.5,3\n2021,1,2.5,4\n",
        "Jahr;Monat;a;b\n2020;Dezember;1,5;3\n2021;Januar;2,5;4\n___\nStand: 05.02.2021\n",
        "Año;Mes;a;b\n2020;diciembre;1,5;3\n2021;enero;2,5;4\n",
        "periodo|a|b\ndic 2020|1.5|3\ngen 2021|2.5|4\n",
        "series,2020-12,2021-01\na,1.5,2.5\nb,3,4\n",
        "Table 1\n\n,2020,2021\n,Dec,Jan\na,1.5,2.5\nb,3,4\nNote: adjusted\n",
        "geo\\time\t2021M01 \t2020M12 \na\t2.5 \t1.5 \nb\t4 \t3 \n",
        "date      a     b\n------  ----  ----\n202012  1.5   3\n202101  2.5   4\n",
        "a;12;2020;12;2;1,5;2,5\nb;12;2020;12;2;3;4\n",
        "series_id\tyear\tperiod\tvalue\na\t2020\tM12\t1.5\na\t2020\tM13\t9\na\t2021\tM01\t2.5\n"
        "b\t2020\tM12\t3\nb\t2021\tM01\t4\n",
        '[{"date": "2020-12", "a": 1.5, "b": 3}, {"date": "2021-01", "a": 2.5, "b": 4}]',
    ],
)
def test_same_series_in_many_layouts(read, text):
    assert triples(read(text, quiet=True)) == TWO


def test_x13_saved_table(read):
    rows = "".join(
        f"{date}\t+0.{k + 1}00000000000000E+03\n" for k, date in enumerate([202003, 202004, 202101])
    )
    assert triples(read(f"date\tgdp.d11\n------\t-----------------------\n{rows}")) == [
        ("gdp.d11", "2020Q3", 100),
        ("gdp.d11", "2020Q4", 200),
        ("gdp.d11", "2021Q1", 300),
    ]


def test_years_down_and_months_across(read):
    frame = read("Year,Jan,Feb,Mar,Apr,Annual\n2020,1,2,3,4,9\n2021,5,,,,\n", series_name="a", quiet=True)
    assert triples(frame)[-2:] == [("a", "2020-04", 4), ("a", "2021-01", 5)]


def test_keys_and_several_measures(read):
    frame = read("period,country,gdp,jobs\n2020-01,FR,1,2\n2020-01,DE,3,4\n")
    assert dict(zip(frame["series"], frame["value"], strict=True)) == {
        "FR/gdp": 1,
        "FR/jobs": 2,
        "DE/gdp": 3,
        "DE/jobs": 4,
    }


def test_flag_columns_and_metadata_rows(read):
    text = "Title,Orders,,Output\nUnit,EUR,,%\nSeries ID,a,a_FLAGS,b\n2020-01,1,p,2\n2020-02,3,,4\n"
    rows = read(text, titles=True)[["series", "value", "status", "title", "unit"]].to_numpy().tolist()
    assert rows[0] == ["a", 1, "p", "Orders", "EUR"]
    assert rows[-1] == ["b", 4, None, "Output", "%"]


@pytest.mark.parametrize(
    ("text", "option", "value", "expected"),
    [
        ("period;a\n2020-01;1.234\n", "decimal", ",", ("a", "2020-01", 1234)),
        ("period;a\n2020-01;1.234\n", "decimal", ".", ("a", "2020-01", 1.234)),
        ("period,a\n01/02/2020,1\n", "date_order", "dmy", ("a", "2020-02", 1)),
        ("period,a\n01/02/2020,1\n", "date_order", "mdy", ("a", "2020-01", 1)),
        ("2020-01,1\n", "series_name", "x", ("x", "2020-01", 1)),
        ("geo,period,value\nFR,2020-01,1\nDE,2020-02,2\n", "key_columns", ["geo"], ("FR", "2020-01", 1)),
        ("period,a\n2020-Q1,1\n2020-05,2\n", "periods_per_year", 4, ("a", "2020Q1", 1)),
    ],
)
def test_refusal_names_the_option_that_settles_it(read, text, option, value, expected):
    with pytest.raises(tw.InputError, match=option):
        read(text)
    assert triples(read(text, quiet=True, **{option: value}))[0] == expected


def test_encoding_can_be_set(read):
    assert read("period,Průmysl\n2020-01,1\n".encode("cp1250"), encoding="cp1250")["series"][0] == "Průmysl"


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


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ",")])
def test_large_table_is_read_in_pieces_as_a_small_one_is(read, monkeypatch, across, separator, decimal):
    monkeypatch.setattr(numbers, "_CHUNK_SIZE", 7001)
    values = np.random.default_rng(0).normal(size=(210, 205)).round(2)
    values[values > 1] = np.nan
    table = pd.DataFrame(values, pd.period_range("2000-01", periods=210, freq="M")).add_prefix("s")
    text = (table.T if across else table).to_csv(sep=separator, decimal=decimal, index_label="id")
    found = read(text).pivot(index="period", columns="series", values="value")
    np.testing.assert_array_equal(found.loc[table.index, table.columns], values)
    with pytest.raises(
        tw.InputError, match=rf"line {206 if across else 211}, column \S+: '1x2' is not a number"
    ):
        read(text.rpartition(separator)[0] + f"{separator}1x2\n")
