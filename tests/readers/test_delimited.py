import pytest

from tests.readers.conftest import triples
from tests.readers.samples import WIDE

EXPECTED = [("a", "2001-01", 1.5), ("a", "2001-02", 1234.5), ("é", "2001-02", -3.0)]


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
