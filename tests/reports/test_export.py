import pytest

from trendwatch._times import to_time
from trendwatch.reports.export import export

MARCH = "2020-03-01T00:00:00Z"
APRIL = "2020-04-01T00:00:00Z"


@pytest.fixture
def exported_lines(office):
    """Store two releases, of which the second revises February and adds a provisional March."""
    office.ingest("series,period,value\na,2020-01,1\na,2020-02,2\n", MARCH, dataset="my-data")
    office.ingest("series,period,value,status\na,2020-02,2.5,\na,2020-03,3,p\n", APRIL, dataset="my-data")

    def exported_lines(time=None, is_triangle=False, style="csv"):
        time = to_time(time) if time else None
        return export(office.store, "my-data", time, None, is_triangle, style).decode().splitlines()

    return exported_lines


def test_a_plain_table_has_what_was_known_at_the_time(exported_lines):
    assert exported_lines("2020-03-15") == [
        "series,period,value,status,trend",
        "a,2020-01,1.0,,",
        "a,2020-02,2.0,,",
    ]


def test_a_triangle_has_a_column_for_each_release_and_statuses_only_where_there_are_some(exported_lines):
    assert exported_lines(is_triangle=True) == [
        f"series,period,{MARCH},{APRIL},{APRIL}_FLAGS",
        "a,2020-01,1.0,1.0,",
        "a,2020-02,2.0,2.5,",
        "a,2020-03,,3.0,p",
    ]


def test_a_triangle_does_not_reveal_a_later_revision(exported_lines):
    assert exported_lines("2020-03-15", is_triangle=True, style="sdmx-csv") == [
        "STRUCTURE,STRUCTURE_ID,ACTION,SERIES,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE,UNIT_MEASURE,"
        "VALID_FROM,VALID_TO",
        f"dataflow,TRENDWATCH:my_data(1.0),R,a,2020-01,1.0,,,,{MARCH},",
        f"dataflow,TRENDWATCH:my_data(1.0),R,a,2020-02,2.0,,,,{MARCH},",
    ]
