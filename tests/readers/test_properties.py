import csv
import re
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trendwatch as tw
from tests.readers import containers, messages
from trendwatch.readers.files import read_bytes
from trendwatch.readers.options import ReadOptions

MONTHS = [
    "January February March April May June July August September October November December",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gen feb mar apr mag giu lug ago set ott nov dic",
]
SPELLINGS = {
    12: [
        "{y}-{m:02}",
        "{y}M{m}",
        "{y}-M{m:02}",
        "{y}{m:02}",
        "{y}:{m:02}",
        "{name} {y}",
        "{y} {name}",
        "28.{m:02}.{y}",
        "{m}/1/{y}",
        "{y}-{m:02}-15",
    ],
    4: ["{y}-Q{q}", "{y}T{q}", "Q{q} {y}", "{y}:Q{q}", "{y}-{m:02}-01", "{q}. Quartal {y}"],
}
LETTERS = st.characters(categories=["Ll", "Nd"], max_codepoint=0xFF, include_characters=',;"/|')
# Four accented letters in a row are no Western word, and in Windows-1252 "ßµ" is also valid UTF-8.
WORDS = st.text(LETTERS, max_size=6).filter(lambda word: not re.search("[\x80-\xff]{4}|ßµ|µµ", word))
NAMES = st.lists(WORDS.map("z{}".format), min_size=1, max_size=4, unique=True)
VALUES = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**9), 10**9).map(
    lambda n: n / 100
)


class Table(NamedTuple):
    rows: list  # of cells
    per_year: int
    values: dict  # by series and month


@st.composite
def tables(draw, typed=False):
    """Draw a table in a random layout and spelling, with the observations that it holds."""
    names = draw(NAMES)
    per_year = draw(st.sampled_from([12, 4]))
    start = draw(st.integers(1900 * per_year, 2024 * per_year))
    months = [12 // per_year * (start + t) for t in range(draw(st.integers(5, 14)))]
    spelling = draw(st.sampled_from(SPELLINGS[per_year]))
    language = draw(st.sampled_from(MONTHS)).split()
    layout = draw(st.sampled_from(["wide", "long", "across", "split"]))
    values = {(name, month): draw(VALUES) for name in names for month in months}
    values[names[0], months[0]] = 1234.5  # shows the decimal mark
    del values[names[-1], months[2]]
    decimal = draw(st.sampled_from(".,"))
    missing = draw(st.sampled_from(["", ".", "..", "NA", "#N/A", ":"]))
    grouping = draw(st.sampled_from(["", " ", "\xa0", "," if decimal == "." else "."]))

    def cell(*key):
        if typed or key not in values:
            return values.get(key, missing)
        return f"{values[key]:,}".translate({ord(","): grouping, ord("."): decimal})

    def period(month):
        year, within = divmod(month, 12)
        return spelling.format(y=year, m=within + 1, q=within // 3 + 1, name=language[within])

    order = months[:: draw(st.sampled_from([1, -1]))]
    if layout == "long":
        rows = [["series", "period", "value"], *([n, period(m), cell(n, m)] for n in names for m in order)]
    elif layout == "across":
        rows = [["series", *map(period, order)], *([n, *(cell(n, m) for m in order)] for n in names)]
    elif layout == "wide":
        rows = [[draw(st.sampled_from(["date", "", "Zeit"])), *names]]
        rows += [[period(m), *(cell(n, m) for n in names)] for m in order]
    else:
        rows = [["year", "month" if per_year == 12 else "quarter", *names]]
        rows += [
            [str(m // 12), str(m % 12 * per_year // 12 + 1), *(cell(n, m) for n in names)] for m in order
        ]
    above = draw(st.sampled_from([[], [["Output by branch"], []], [["Table 2"], ["Source:", "the office"]]]))
    below = draw(st.sampled_from([[], [[], ["Note: adjusted data, base 2015"]]]))
    return Table(above + rows + below, per_year, values)


def assert_reads_back(data, table):
    delivery = read_bytes(data, "file", ReadOptions()).newest()
    keys = zip(np.array(delivery.names)[delivery.rows].tolist(), delivery.months.tolist(), strict=True)
    assert dict(zip(keys, delivery.values.tolist(), strict=True)) == table.values
    assert {delivery.frequency(row) for row in range(len(delivery.names))} == {table.per_year}


@settings(max_examples=300)
@given(
    tables(),
    st.fixed_dictionaries(
        {
            "separator": st.sampled_from(",;\t|"),
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
            "lineterminator": st.sampled_from(["\n", "\r\n"]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        }
    ),
    st.sampled_from(list(containers.PACKINGS.values())),
)
@pytest.mark.slow
def test_random_panel_in_a_random_dialect(table, dialect, pack):
    assert_reads_back(pack(containers.text(table.rows, **dialect)), table)


@settings(max_examples=25)
@given(tables(typed=True), st.sampled_from([containers.xlsx, containers.xls]))
@pytest.mark.slow
def test_random_panel_in_a_workbook(table, write):
    assert_reads_back(write(table.rows), table)


ROWS = [["period", "a", "b"], ["2020-01", 1.5, 2.0], ["2020-02", 3.0, 4.0]]
TEXTS = [
    "Title\nperiod,a,é\n2001-01,1.5,\n2001-02,1234.5,-3\nNote\n",
    "series;date;value;flag\na;01.02.2001;1,5;p\nb;01.03.2001;1.234,5 e;\n",
    "t,a\n2001,1\n2001.25,2\n",
    ",2020,2021\n,Dec,Jan\na,1.5,2.5\nb,3,4\n",
    "Year,Jan,Feb,Mar,Apr\n2020,1,2,3,4\n",
    "year,month,geo,a\n2020,12,x,1\n2020,12,y,2\n",
    "a;12;2020;12;2;1,5;2,5\n",
    "date,X_20200201,X_20200301\n2020-01-01,1,2\n",
    "date,X,realtime_start,realtime_end\n2020-01-01,1,2020-02-01,2020-02-29\n2020-01-01,2,2020-03-01,\n",
    '{"count": 1, "observations": [{"date": "2020-01-01", "value": "1"}]}',
    *messages.ALL.values(),
]
SAMPLES = [text.encode() for text in TEXTS] + [containers.parquet(ROWS)]
SAMPLES += [pack(containers.text(ROWS)) for pack in containers.PACKINGS.values()]
PIECES = (
    st.sampled_from([bytes([c]) for c in b',;"\n\r 09.-Qe{}[]<>'])
    | st.binary(max_size=3)
    | st.text(max_size=2).map(str.encode)
)
DAMAGES = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=4)


def assert_read_or_refused(data, damages):
    for share, size, new in damages:
        start = int(share * len(data))
        data = data[:start] + new + data[start + size :]
    try:
        verdict = np.isfinite(read_bytes(data, "file").newest().values).all()
    except tw.InputError as error:
        verdict = str(error).startswith("file: ")
    assert verdict


@settings(max_examples=1500)
@given(st.sampled_from(SAMPLES), DAMAGES)
@pytest.mark.slow
def test_damaged_file_is_read_or_refused_by_name(sample, damages):
    assert_read_or_refused(sample, damages)


@settings(max_examples=25)
@given(st.sampled_from([containers.xlsx, containers.xls, containers.ods]), DAMAGES)
def test_damaged_workbook_is_read_or_refused_by_name(write, damages):
    assert_read_or_refused(write(ROWS), [(share, len(new), new) for share, _, new in damages])
