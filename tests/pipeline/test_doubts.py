"""Which files are suspect, and which are not. The datasets here are strict, so a doubt is a refusal."""

import io

import pandas as pd
import pytest

from tests.office import as_csv, monthly, wave
from tests.statements import counting_statements
from trendwatch._errors import InputError
from trendwatch.pipeline.corrections import retract
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.scope import CHANGES_ONLY, Span, window

pytestmark = pytest.mark.slow

STRICT = '[[datasets]]\nname = "d"\nstrict = true\n'
SDMX_HEADER = "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,GEO,TIME_PERIOD,OBS_VALUE\n"


@pytest.fixture
def strict(office):
    office.configure(STRICT)
    return office


def vintage(periods, revision=0.0, names="ab"):
    """Each vintage has its last three values too low, so that the next one revises them."""
    frame = pd.concat([wave(periods, name) + 10 * number for number, name in enumerate(names)], axis=1)
    frame.iloc[-3:] += revision - 0.1
    return frame


def as_quarters(frame):
    return frame.set_axis(pd.period_range("2010Q1", periods=len(frame), freq="Q"))


def as_long_csv(frame):
    rows = frame.rename_axis("period").reset_index().melt("period", var_name="series")
    return rows[::-1].to_csv(index=False)


def as_sdmx(frame):
    rows = [
        f"dataflow,X:F(1.0),I,M,{name},{period},{value}\n" for (period, name), value in frame.stack().items()
    ]
    return SDMX_HEADER + "".join(rows)


def sdmx_deletion(geo, period=""):
    return f"{SDMX_HEADER}dataflow,X:F(1.0),D,M,{geo},{period},\n"


def as_triangle(*vintages):
    dates = pd.date_range("2020-01-15", periods=len(vintages), freq="30D").strftime("%Y-%m-%d")
    return as_csv(*(series.rename(date) for series, date in zip(vintages, dates, strict=True)))


def assert_refused(office, data, reason, **options):
    before = office.rows("SELECT count(*) FROM tw_release"), office.rows("SELECT count(*) FROM tw_series")
    with pytest.raises(InputError, match=reason) as raised:
        office.ingest(data, **options)
    assert "--force" in str(raised.value)
    after = office.rows("SELECT count(*) FROM tw_release"), office.rows("SELECT count(*) FROM tw_series")
    assert after == before


def assert_sound(office, data, **options):
    result = office.ingest(data, **options)
    assert result.releases
    assert result.suspicion is None


# A file that ends early


@pytest.mark.parametrize(
    ("data", "mode", "end"),
    [
        (vintage(29), None, "2017-05"),
        (vintage(29), "snapshot", "2017-05"),
        (vintage(30)[:8], None, "2015-08"),
        (vintage(28)[-14:], None, "2017-04"),
    ],
    ids=["old", "snapshot", "cut off", "old rolling window"],
)
def test_a_file_that_ends_before_the_stored_data_is_suspect(strict, data, mode, end):
    strict.ingest(vintage(30))
    assert_refused(strict, data, f"ends in {end}, before the stored data, which end in 2017-06", mode=mode)


def test_an_old_quarterly_file_is_suspect(strict):
    strict.ingest(as_quarters(vintage(20)))
    assert_refused(strict, as_quarters(vintage(19)), "ends in 2014-Q3, before the stored data")


def test_stopped_series_do_not_hide_an_old_file(strict):
    stopped = [wave(14, name) for name in "xyz"]
    strict.ingest(as_csv(wave(30), *stopped))
    assert_refused(strict, as_csv(wave(29), *stopped), "ends in 2017-05")


@pytest.mark.parametrize(
    "data",
    [
        vintage(30)[:3] + 0.5,
        vintage(30)[12:24] + 0.5,
        vintage(30).iloc[[0, 20]] + 0.5,
        as_csv(monthly([99.0] * 24, "2013-01"), monthly([109.0] * 24, "2013-01", "b")),
        as_csv(pd.concat([monthly([99.0] * 24, "2013-01"), wave(20)])),
        as_csv(vintage(31)["a"], vintage(28)["b"]),
        as_csv(vintage(30, 0.3)["a"], vintage(29)["b"]),
        as_csv(wave(14, "stopped") + 0.5),
    ],
    ids=[
        "first months corrected",
        "a year corrected",
        "scattered corrections",
        "earlier history",
        "earlier history with an overlap",
        "ragged edge",
        "ragged edge without a new period",
        "stopped series",
    ],
)
def test_corrections_and_ragged_edges_are_sound(strict, data):
    strict.ingest(as_csv(vintage(30), wave(14, "stopped")))
    assert_sound(strict, data)


@pytest.mark.parametrize("scope", [CHANGES_ONLY, window(Span(12 * 2015, 12 * 2015 + 19))])
def test_a_file_that_states_its_scope_may_end_early(strict, scope):
    strict.ingest(vintage(30))
    assert_refused(strict, vintage(20), "ends in 2016-08")
    assert_sound(strict, vintage(20), scope=scope)


def test_a_series_is_compared_in_every_batch(strict, monkeypatch):
    monkeypatch.setattr("trendwatch.storage.release_writer.SERIES_PER_BATCH", 1)
    strict.ingest(vintage(30, names="abc"))
    two_are_old = as_csv(vintage(30)["a"], vintage(29, names="abc")[["b", "c"]])
    assert_refused(strict, two_are_old, "ends in 2017-05")
    assert_sound(strict, as_csv(vintage(29)["a"], vintage(31, names="abc")[["b", "c"]]))


# A file that equals an older release


@pytest.mark.parametrize("write", [as_csv, as_long_csv])
@pytest.mark.parametrize("convert", [pd.DataFrame.copy, as_quarters], ids=["monthly", "quarterly"])
def test_an_older_release_is_known_by_its_values(strict, write, convert):
    for revision in (0.0, 0.2, 0.4):
        strict.ingest(convert(vintage(30, revision)))
    assert_refused(strict, write(convert(vintage(30, 0.0))), "equals the older release 1 ")
    assert_refused(strict, write(convert(vintage(30, 0.2))), "equals the older release 2 ")


def test_an_older_release_is_found_beneath_newer_periods(strict):
    strict.ingest(vintage(28))
    strict.ingest(vintage(29)[-4:])
    strict.ingest(vintage(30)[-4:])
    assert_refused(strict, as_long_csv(vintage(29)[-4:]), "equals the older release 2 ")


def test_the_tail_of_an_older_release_is_suspect(strict):
    strict.ingest(vintage(28))
    strict.ingest(vintage(30))
    assert_refused(strict, vintage(28)[-6:], "equals the older release 1 ")


def test_a_snapshot_that_only_withdraws_may_equal_an_older_release(strict):
    older = as_csv(wave(30), wave(30, "b"), wave(30, "c"))
    strict.ingest(older)
    strict.ingest(as_csv(wave(31), wave(30, "b"), wave(30, "c")))
    assert_refused(strict, older, "equals the older release 1 ", mode="snapshot")


def test_a_release_that_takes_back_some_revisions_is_sound(strict):
    strict.ingest(vintage(30))
    strict.ingest(vintage(30, 0.2))
    assert_sound(strict, as_csv(vintage(30)["a"], vintage(30, 0.2)["b"]))
    # Now the store is as after the first release, and yet this file is not that release.
    assert_sound(strict, vintage(30)["b"][-3:])


def test_one_restored_value_is_suspect_only_in_the_same_file(strict):
    strict.ingest(wave(30))
    strict.ingest("period,a\n2017-07,100\n")
    strict.ingest("period,a\n2017-07,101\n")
    assert_refused(strict, "period,a\n2017-07,100\n", "equals the older release 2 ")
    assert_sound(strict, "period,a\n2017-07,100.0\n")


def test_the_newest_file_is_no_doubt_in_any_form(strict):
    strict.ingest(vintage(30))
    strict.ingest(vintage(30, 0.2))
    assert strict.ingest(vintage(30, 0.2)).is_repeat
    assert_sound(strict, as_long_csv(vintage(30, 0.2)))


def test_a_retracted_file_may_be_sent_again(strict):
    strict.ingest(vintage(30))
    strict.ingest(vintage(30, 0.2))
    retract(strict.pipeline, "d", None, "too early")
    assert_sound(strict, vintage(30, 0.2))


def test_an_ordinary_release_reads_no_earlier_observations(strict):
    def count_reads(data):
        with counting_statements() as statements:
            strict.ingest(data)
        return sum("FROM tw_observation" in statement for statement in statements)

    strict.ingest(vintage(30))
    assert count_reads(vintage(31)) == 0
    assert count_reads(vintage(31, 0.2)) == 1  # the earlier values of one period of one series


# A file with no series in common


def test_another_datasets_file_is_suspect(strict):
    strict.ingest(vintage(30))
    reason = "no series in common with the dataset: it has v, w, x and 2 more, and the dataset has a, b"
    assert_refused(strict, vintage(31, names="vwxyz"), reason)
    assert_refused(strict, as_sdmx(vintage(31, names="xy")), "no series in common", scope=CHANGES_ONLY)
    assert_sound(strict, vintage(31, names="axyz"))


def test_another_datasets_history_is_suspect(strict):
    strict.ingest(vintage(30), "2019-01-01")
    assert_refused(strict, as_triangle(wave(30), wave(31)), "no series in common")


def test_a_dataset_without_values_takes_any_file(strict):
    strict.ingest(vintage(30))
    retract(strict.pipeline, "d", None, "the wrong file")
    assert_sound(strict, vintage(30, names="xy"))


@pytest.mark.parametrize("at", [None, "2020-01-01"])
def test_each_sheet_of_a_workbook_may_bring_its_series(strict, at):
    def workbook(**sheets):
        buffer = io.BytesIO()
        with pd.ExcelWriter(buffer) as writer:
            for sheet, names in sheets.items():
                frame = vintage(20, names=names)
                frame.set_axis(frame.index.astype(str)).to_excel(
                    writer, sheet_name=sheet, index_label="period"
                )
        return buffer.getvalue()

    data = workbook(a="ab", b="xy")
    assert_sound(strict, data, at=at, reading=ReadOptions(sheet="a"))
    assert_sound(strict, data, at=at, reading=ReadOptions(sheet="b"))
    assert_refused(strict, workbook(b="pq"), "no series in common", reading=ReadOptions(sheet="b"))


def test_each_source_may_bring_its_series(strict):
    inboxes = [f'[[sources]]\ndataset = "d"\ntype = "inbox"\npath = "{path}"\n' for path in ("one", "two")]
    strict.configure(STRICT + "".join(inboxes))
    strict.ingest(vintage(20), receipt="1")
    assert_refused(strict, vintage(20, names="xy"), "no series in common")
    assert_sound(strict, vintage(20, names="xy"), receipt="2")
    assert_refused(strict, vintage(20, names="pq"), "no series in common", receipt="3")


def test_a_polled_list_of_changes_may_have_only_a_new_series(strict):
    strict.ingest(vintage(20))
    assert_refused(strict, wave(20, "x"), "no series in common", is_polled=True)
    assert_sound(strict, wave(20, "x"), is_polled=True, scope=CHANGES_ONLY)


def test_a_dataset_with_a_file_for_each_series_takes_more_of_them(strict):
    strict.ingest(wave(20))
    assert_refused(strict, wave(20, "b"), "no series in common")
    strict.ingest(wave(20, "b"), force=True)
    assert_sound(strict, wave(21))
    assert_sound(strict, wave(20, "c"))
    assert_refused(strict, vintage(20, names="xy"), "no series in common")


# A withdrawal of much of the history


def test_a_snapshot_of_a_short_file_is_suspect(strict):
    strict.ingest(vintage(30, names="abcdefgh"))
    assert_refused(strict, vintage(31)["a"][-7:], "withdraws 24 of the 30 stored values", mode="snapshot")
    assert_sound(strict, vintage(31)[-7:])


def test_a_snapshot_may_drop_its_first_periods(strict):
    strict.ingest(vintage(30))
    assert_sound(strict, vintage(31)[6:], mode="snapshot")


def test_a_deletion_is_measured_against_the_dataset(strict):
    strict.ingest(as_sdmx(vintage(20, names="abcde")))
    assert_refused(strict, sdmx_deletion(""), "withdraws 100 of the dataset's 100 values")
    assert_sound(strict, sdmx_deletion("", "2016-08"))
    assert_sound(strict, sdmx_deletion("a"))
    assert_refused(strict, sdmx_deletion("b"), "withdraws 19 of the dataset's 76 values")


@pytest.mark.parametrize(
    "vintages",
    [
        [wave(30), wave(31)[-2:], wave(32)[-2:]],
        [wave(30), wave(31)[-2:]],
        [wave(20), wave(21)[-2:], wave(22)[-1:], wave(23)[-2:], wave(24)],
    ],
    ids=["three", "two", "whole at the end"],
)
def test_a_matrix_of_only_new_and_revised_values_is_suspect(strict, vintages):
    assert_refused(strict, as_triangle(*vintages), "withdraws .* use mode merge")
    assert_sound(strict, as_triangle(*vintages), mode="merge")


def test_a_history_may_have_a_short_vintage_that_the_next_puts_right(strict):
    assert_sound(strict, as_triangle(wave(30), wave(29)[-8:], wave(31), wave(32)))


def test_the_last_vintage_of_a_history_is_judged_as_a_release(strict):
    assert_refused(strict, as_triangle(wave(30), wave(31), wave(29)), "ends in 2017-05")
