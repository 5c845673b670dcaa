import re

import pandas as pd
import pytest

import trendwatch as tw
from tests.readers.conftest import triples

EXPECTED = [("a", "2001-01", 1.5), ("a", "2001-02", 1234.5), ("é", "2001-02", -3.0)]
WIDE = "period,a,é\n2001-01,1.5,\n2001-02,1234.5,-3\n"


def column(periods):
    return "date,a\n" + "".join(f'"{period}",{k}\n' for k, period in enumerate(periods))


@pytest.mark.parametrize(
    "data",
    [
        WIDE,
        WIDE.replace("\n", "\r\n"),
        WIDE.replace("\n", "\r"),
        WIDE.replace("\n", ",,\n") + ",,,,\n\n",
        WIDE.replace(",", " , "),
        WIDE.replace(",", "\t"),
        WIDE.replace("é", "e\u0301"),
        WIDE.replace("period", ""),
        WIDE.replace(",\n", ",.\n"),
        WIDE.replace(",\n", ",#N/A\n"),
        WIDE.replace("1234.5", '"1,234.5"'),
        "sep=;\n" + WIDE.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        WIDE.encode("utf-8-sig"),
        WIDE.encode("utf-16"),
        "period,a,é\n2001-02,1234.5,-3\n2001-01,1.5,NA\n2001-02,1234.5,-3\n",
        '"","time","a","é"\n"1",2001,1.5,NA\n"2",2001.08333333333,1234.5,-3\n',
        "sasdate,a,é\nTransform:,5,2\n1/1/2001,1.5,\n2/1/2001,1234.5,-3\n,,\n",
        "series,period,value\na,2001-02,1234.5\né,2001-02,-3\na,2001-01,1.5\n",
        "Value;Date;Series\n1,5;2001-01-01;a\n1 234,5;2001-02-01; a\n−3;2001-02-01;é\n",
    ],
)
def test_same_table_saved_in_many_ways(read, data):
    frame = read(data)
    assert list(frame.columns) == ["series", "period", "value", "status", "released_at"]
    assert triples(frame) == EXPECTED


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


def test_quarterly_column_in_a_monthly_table(read):
    text = "period,m,q\n" + "".join(f"2020-{m:02d},{m},{m if m % 3 == 0 else ''}\n" for m in range(1, 13))
    assert [period for name, period, _ in triples(read(text)) if name == "q"] == [
        f"2020Q{q}" for q in (1, 2, 3, 4)
    ]
    assert triples(read(text, periods_per_year=12))[-1] == ("q", "2020-12", 12)


def test_flags_missing_values_and_odd_names(read):
    frame = read("period,NA,010768237\n2020-01,19.3 b,: c\n2020-02,..,2 (p)\n")
    assert frame[["series", "value", "status"]].to_numpy().tolist() == [
        ["NA", 19.3, "b"],
        ["010768237", 2.0, "p"],
    ]
    assert read("series,period,value\nNA,2020-01,1\n007,2020-01,1\n")["series"].tolist() == ["NA", "007"]


@pytest.mark.parametrize(
    ("data", "notice"),
    [
        ("period,a\n", "a header and no rows"),
        ("period,a\n2020-01,12", "line 2, the last, has no line end"),
        ("period,a,Seen\n2020-01,1,checked\n", "column Seen is not used"),
        ("period,é\n2020-01,1\n".encode("cp1252"), "read as Windows-1252"),
        ("period,a\n2020,7\n2020-02,1\n", "annual, half-yearly or weekly values are skipped, in series a"),
        (
            "date,m,d\n2020-01-01,1,5\n2020-01-02,,6\n2020-01-03,,7\n",
            "daily or weekly values are skipped, in series d",
        ),
        ('{"observations": []}', "there are no observations"),
    ],
)
def test_notices(read, data, notice):
    with pytest.warns(tw.TrendwatchWarning, match=notice):
        assert len(read(data)) == ("2020" in str(data))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "the file is empty"),
        ("period,a,b\n2020-01,1,2\n2020-02,1", "line 3 has 2 of the header's 3 fields"),
        ("period,a\n2020-01,1,5\n", "line 2 has 3 fields"),
        ('period,a\n2020-01,"1\n', "quote"),
        (
            "series,period,value\na,2020-01,1\nb,2020-01,5\n\na,2020-01,2\n",
            "2020-01: 1 on line 2 and 2 on line 5",
        ),
        ("period,a,a\n2020-01,1,2\n", "the header has 'a' more than once"),
        ("period,a,\n2020-01,1,2.5\n", "column 3 has values and no name"),
        ("2020-01,1\n2020-02,2\n", "no header above it names the columns"),
        ("series,period,value\n,2020-01,1\n", "line 2: a series needs a name"),
        ("period,a\n2020-01,1\n2020-02,abc\n", "line 3, column a: 'abc' is not a number"),
        ("period,a,b\n2020-01,1,inf\n", "column b: 'inf' is not a number"),
        ("period,a,b\n2020-01,1,#REF!\n", "column b: '#REF!' is not a number"),
        ("period,a\n2020-01,1_000\n", "not a number"),
        ("period,a\n2020-01,1.5 m\n", "not a number"),
        ("period,a\n2020-01,1e999\n", "too large"),
        ('period,a\n2020-01,"1,234"\n', "three decimals or a thousands separator"),
        ("period;a\n2020-01;1.234\n", "three decimals or a thousands separator"),
        (
            "period;a\n2020-01;1,5\n2020-02;1.5\n",
            "line 3, column a: '1.5' has another decimal mark than '1,5'",
        ),
        (column(["01/02/2024"]), "may be in 2024-01 or in 2024-02"),
        (column(["2020-01", "2020-13"]), "line 3: '2020-13' is not a month"),
        (column(["2020-01", ""]), "line 3: '' is not a month"),
        (column(["2001.01", "2001.02"]), "is not a month"),
        (column(["jui 2020"]), "is not a month"),
        (column(["2019-12-31T23:00:00Z"]), "is not a month"),
        (column(["2020-01-01", "2020-01-02"]), "no monthly or quarterly series: daily"),
        (column(["2019", "2020"]), "no monthly or quarterly series: annual"),
        (column([f"{year}-01-01" for year in range(2000, 2005)]), "no monthly or quarterly series: annual"),
        (column(["2020-Q1", "2020-05"]), "a quarter on line 2 and a month on line 3"),
        (WIDE.encode() + b"2001-03,1,\xe9\n", "line 4 is not UTF-8"),
        ('{"a": []}', "this JSON is not SDMX-JSON"),
        ("<!DOCTYPE html><html>Sign in</html>", "a web page, not data"),
        ("period,2020-02-05,2020-03-05\n2021-01,1,2\n2019-01,1,2\n", "set vintages to across, down or none"),
        ("REF_AREA,period,value\nFR,2020-01,1\nDE,2020-02,1\n", "column REF_AREA may tell series apart"),
        ("period,a\n2020-01,108.2\n2020-02,109.1\n2020-03,10", "line 4 looks cut off"),
        ("period,a,b\n2020-01,1,2\n2020-02,1,2\n2020-03,1,", "line 4 looks cut off"),
        (
            column([f"{year}-0{q}" for year in (2000, 2001, 2002) for q in (1, 2, 3, 4)]),
            "only January to April",
        ),
        ("period\ta\n2020-01\t987\n2020-02\t1.012\n", "three decimals or a thousands separator"),
        *((f"period,a\n2020-01,1.2 {unit}\n", "not a number") for unit in ("mil", "th", "bn", "(K)", "(B)")),
        (b"PK\x03\x04", "cut off, damaged or locked"),
        (WIDE + "\0\0\0", "line 4 has a NUL"),
    ],
)
def test_refusal_names_the_file_and_the_cause(read, data, message):
    with pytest.raises(tw.InputError, match=r"file\.csv: .*" + re.escape(message)):
        read(data)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Производство"), ("cp932", "鉱工業生産")])
def test_legacy_text_that_is_not_western_is_refused_until_its_encoding_is_set(tmp_path, encoding, name):
    (path := tmp_path / "a.csv").write_bytes(f"period,{name}\n2020-01,1\n2020-02,2\n".encode(encoding))
    with pytest.raises(tw.InputError, match=r"line 1 .* encoding"):
        tw.read(path)
    assert set(tw.read(path, encoding=encoding)["series"]) == {name}
