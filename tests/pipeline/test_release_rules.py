"""Which releases are repeats."""

import io

import pandas as pd
import pytest

import trendwatch as tw
from tests.office import as_csv, wave
from trendwatch.readers.options import ReadOptions

VALIDITY = "series,period,value,valid_from,valid_to\n"


@pytest.fixture
def workbook():
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name in "ab":
            wave(24, name).rename(str).rename_axis("period").to_excel(writer, sheet_name=name)
    return buffer.getvalue()


@pytest.mark.parametrize("at", ["2017-01-10", None])
def test_each_sheet_of_one_workbook_is_stored_once(office, workbook, at):
    results = [office.ingest(workbook, at, reading=ReadOptions(sheet=sheet)) for sheet in "abab"]
    assert [result.is_repeat for result in results] == [False, False, True, True]
    assert office.store.series()["series"].tolist() == ["a", "b"]


def test_another_sheet_of_an_older_release_is_refused_and_not_skipped(office, workbook):
    office.ingest(workbook, "2017-01-10", reading=ReadOptions(sheet="a"))
    office.ingest(wave(25), "2017-02-10")
    with pytest.raises(tw.InputError, match="before the newest"):
        office.ingest(workbook, "2017-01-10", reading=ReadOptions(sheet="b"))


def test_file_that_is_read_again_with_a_corrected_option_corrects_its_values(office):
    data = 'period,a\n2020-01,"1,234"\n2020-02,"1,236"\n'
    office.ingest(data, "2020-03-10", reading=ReadOptions(decimal="."))
    office.ingest(data, "2020-03-10", reading=ReadOptions(decimal=","))
    assert office.known("value").tolist() == [1.234, 1.236]


def test_option_that_changes_no_value_makes_no_new_release(office):
    office.ingest(wave(24), "2017-01-10")
    assert office.ingest(wave(24), "2017-01-10", reading=ReadOptions(decimal=".")).is_repeat
    office.ingest(as_csv(wave(25)), "2017-02-10")
    assert office.ingest(wave(24), "2017-01-10", reading=ReadOptions(decimal=".")).is_repeat


def test_changed_rows_of_a_history_may_repeat_a_part_of_an_older_release(office):
    office.ingest(VALIDITY + "a,2020-01,1,2020-03-05,\na,2020-02,2,2020-03-05,\na,2020-03,3,2020-04-05,\n")
    rows = VALIDITY + "a,2020-02,{},2020-03-05,2020-05-05\na,2020-02,2.1,2020-05-05,\n"
    with pytest.raises(tw.InputError, match="before the newest"):
        office.ingest(rows.format(2.2))
    result = office.ingest(rows.format(2))
    assert (result.repeats, len(result.releases)) == (1, 1)
    assert office.known("value").tolist() == [1, 2.1, 3]
