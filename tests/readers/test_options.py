import pytest

import trendwatch as tw
from tests.readers.conftest import triples
from trendwatch.readers.options import OPTION_NAMES, ReadKeywords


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


def test_read_has_a_type_and_a_description_for_every_option():
    assert tuple(ReadKeywords.__annotations__) == OPTION_NAMES
    for name in OPTION_NAMES:
        assert f"{name} : " in tw.read.__doc__
