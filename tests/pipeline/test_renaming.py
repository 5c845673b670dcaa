"""A series keeps its history, turns and settings under a new code."""

import pytest

import trendwatch as tw
from tests.office import Office, as_csv, wave
from tests.pipeline.test_backfill_property import COMPARED, assert_same_views
from trendwatch.pipeline.renaming import rename

CONFIG = """
[[series]]
match = "d/old"
outliers = ["2015-05"]
[[channels]]
name = "desk"
type = "log"
match = "d/old"
"""


def release(office, day, name):
    return office.ingest(as_csv(wave(17 + day, "keep") + 50, wave(17 + day, name)), f"2020-01-0{day}")


@pytest.mark.parametrize("releases_before_renaming", [2, 3, 4])
def test_the_series_is_as_if_it_had_always_had_its_new_code(
    office, new_url, tmp_path, releases_before_renaming
):
    office.configure(CONFIG)
    with Office(new_url(), tmp_path) as expected:
        expected.configure(CONFIG.replace("old", "new"))
        for day in range(1, 7):
            release(expected, day, "new")
            result = release(office, day, "old" if day < 3 else "new")
            is_suggested = any("trendwatch rename d/old new" in notice for notice in result.notices)
            assert is_suggested == (day == 3 and releases_before_renaming > 2)
            if day == releases_before_renaming:
                rename(office.pipeline, "d", "old", "new", "a new classification")
        assert_same_views(office.store, expected.store, [view for view in COMPARED if view != "releases"])
        assert office.heard() == expected.heard() != []
    query = "SELECT series, former_name, reason FROM changes WHERE action = 'rename'"
    assert office.rows(query) == [("new", "old", "a new classification")]


def test_the_old_name_still_finds_it(office, in_process):
    release(office, 1, "old")
    in_process("rename", "d/old", "middle", "--reason=one", "--db", office.url)
    in_process("rename", "d/middle", "d/new", "--reason=two", "--db", office.url)
    release(office, 2, "old")
    assert office.store.series()["series"].tolist() == ["keep", "new"]
    assert office.store.latest("d/old").equals(office.store.latest("d/new"))
    assert len(in_process.frame("show", "d/old", "--db", office.url)) == 19
    assert len(tw.revision_statistics(office.store, "d/middle")) > 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("nothing", "x", "no series"), ("old", "old", "already"), ("old", "keep", "two series")],
)
def test_a_bad_rename_is_refused(office, old, new, cause):
    release(office, 1, "old")
    with pytest.raises(tw.InputError, match=cause):
        rename(office.pipeline, "d", old, new, "why")


def test_another_series_in_place_of_an_old_one_is_not_taken_for_it(office):
    release(office, 1, "old")
    result = office.ingest(as_csv(wave(19, "keep") + 50, wave(19, "new") + 7), "2020-01-02")
    assert not any("rename" in notice for notice in result.notices)
