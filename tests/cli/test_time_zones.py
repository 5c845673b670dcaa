"""A time without an offset is in the zone of its dataset, in every command, and so are the dates shown."""

import pytest

from tests.office import as_csv, wave

CONFIGURATION = """
timezone = "Europe/Paris"

[[datasets]]
name = "ny"
timezone = "America/New_York"

[[datasets]]
name = "tokyo"
timezone = "Asia/Tokyo"
release_time = "08:50"
"""
ZONES = {"paris": "Europe/Paris", "ny": "America/New_York", "tokyo": "Asia/Tokyo"}


@pytest.fixture
def release(in_process, tmp_path):
    """Stores an old release of 18 months, and one of 24 months at the given time."""
    (tmp_path / "trendwatch.toml").write_text(CONFIGURATION)

    def release(dataset, time):
        for periods, released_at in ((18, "2020-01-01"), (24, time)):
            (tmp_path / "a.csv").write_bytes(as_csv(wave(periods)))
            result = in_process("ingest", "a.csv", "--dataset", dataset, "--released-at", released_at)
        return result

    return release


@pytest.mark.slow
@pytest.mark.parametrize("dataset", ZONES)
@pytest.mark.parametrize(
    ("time", "before", "after"),
    [
        ("2024-06-05 08:45", "2024-06-05 08:44", "2024-06-05 08:46"),
        ("2024-06-05", "2024-06-04 23:59", "2024-06-05 08:51"),
        ("2024-06", "2024-05-31", "2024-06-02"),
        ("2024-06-05T08:45Z", "2024-06-05T08:44Z", "2024-06-05T08:46Z"),
    ],
)
def test_a_release_counts_from_the_time_that_it_was_given(in_process, release, dataset, time, before, after):
    release(dataset, time)
    name = f"{dataset}/a"
    for as_of, periods, next_period in ((time, 24, "2017-01"), (before, 18, "2016-07")):
        assert len(in_process.json("show", name, "--as-of", as_of)) == periods
        assert len(in_process.frame("export", dataset, "--as-of", as_of)) == periods
        assert f"{next_period} is taken as" in in_process("what-if", name, "--as-of", as_of).stderr
    for command in (["turns"], ["revisions"], ["revisions", "--table", "split"]):
        assert in_process.json(*command, name, "--since", time)
        assert in_process.json(*command, dataset, "--since", after) == []


@pytest.mark.slow
def test_the_zone_is_shown_and_all_datasets_together_have_the_offices(in_process, release):
    assert "America/New_York" in release("ny", "2024-06-05 08:45").stderr
    notice = in_process("show", "ny/a", "--as-of", "2024-06-05 08:45").stderr
    assert "2024-06-05 08:45:00 America/New_York, or 2024-06-05T12:45:00Z" in notice
    assert in_process("show", "ny/a", "--as-of", "2024-06-05T08:45Z").stderr == ""
    too_early = in_process("show", "ny/a", "--as-of", "2019-01-01").stderr
    assert "first released at 2020-01-01 00:00:00 America/New_York" in too_early

    assert "Europe/Paris" in in_process("turns", "--since", "2024-06-05 14:45").stderr
    (turn,) = in_process.json("turns", "--since", "2024-06-05 14:45")
    assert turn["flagged_at"] == "2024-06-05T12:45:00Z"
    assert in_process.json("turns", "--since", "2024-06-05 14:46") == []


@pytest.mark.slow
def test_a_time_of_day_is_not_moved_to_the_release_time(in_process, release):
    release("tokyo", "2024-06-05")
    for time in ("2024-06-05 00:00", "2024-06-05 08:49"):
        assert len(in_process.json("show", "tokyo/a", "--as-of", time)) == 18


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dataset", "time"), [("paris", "2024-06-05"), ("tokyo", "2024-06-05 01:00"), ("ny", "2024-06-05 23:00")]
)
def test_plots_and_reports_give_the_datasets_own_date(in_process, release, tmp_path, dataset, time):
    release(dataset, time)
    in_process("plot", f"{dataset}/a", "--as-of", time, "-o", "a.svg")
    assert f"As of 2024-06-05 ({ZONES[dataset]})" in (tmp_path / "a.svg").read_text("utf-8")
    report = in_process("report", dataset).stdout
    assert "release of 5 Jun 2024" in report
    assert f"Times are in {ZONES[dataset]}" in report
