"""``ingest --backfill`` takes older releases and corrections, and keeps what was shown before."""

import getpass

import pytest

import trendwatch as tw
from tests.office import LOG_CHANNEL, Office, as_csv, wave
from tests.pipeline.test_backfill_property import COMPARED, assert_same_views
from tests.storage.test_schemas import kept  # noqa: F401
from trendwatch.pipeline import corrections
from trendwatch.pipeline.verify import verify

pytestmark = pytest.mark.slow

DAYS = {f"2020-01-0{day}": 17 + day for day in range(1, 6)}


@pytest.fixture
def expected(new_url, tmp_path):
    with Office(new_url(), tmp_path) as office:
        yield office


def deliver(office, **replaced):
    """Deliver five releases. ``day2=None`` leaves the second out, and a series takes its place."""
    for day, periods in DAYS.items():
        y = replaced.get(f"day{day[-1]}", wave(periods))
        if y is not None:
            office.ingest(y, day, force=True)


def test_without_the_flag_an_older_release_is_refused(office):
    deliver(office, day2=None)
    with pytest.raises(tw.InputError, match="--backfill"):
        office.ingest(wave(19), "2020-01-02")


def test_a_corrected_file_takes_the_place_of_the_wrong_one(office, expected):
    deliver(expected)
    deliver(office, day2=wave(30) + 3)
    alerts = office.store.alerts()
    before = {
        view: office.rows(f"SELECT * FROM {view}")
        for view in ("observation_history", "trend_history", "turning_point_history", "releases")
    }

    result = office.ingest(wave(19), "2020-01-02", backfill=True, reason="the wrong file")
    assert (result.replayed, result.alerts) == (3, 0)
    assert "11 more values" in result.notices[0]
    assert_same_views(office.store, expected.store)
    assert office.store.alerts().equals(alerts)
    assert office.rows("SELECT action, changed_by, reason FROM changes") == [
        ("backfill", getpass.getuser(), "the wrong file")
    ]
    formers = ("former_observations", "former_trends", "former_turning_points", "former_releases")
    for rows, former in zip(before.values(), formers, strict=True):
        assert {row[:-1] for row in office.rows(f"SELECT * FROM {former} WHERE change_id = 1")} == set(rows)

    assert office.ingest(wave(19), "2020-01-02", backfill=True).is_repeat
    assert office.ingest(wave(30) + 3, "2020-01-02").is_repeat


def test_a_few_corrected_values_are_laid_over_the_release(office, expected):
    deliver(expected)
    wrong = wave(19)
    wrong.iloc[5] += 2
    deliver(office, day2=wrong)
    office.ingest(wave(19)[5:6], "2020-01-02", backfill=True)
    assert_same_views(office.store, expected.store, [view for view in COMPARED if view != "releases"])


def test_each_change_keeps_the_history_that_it_replaced(office):
    deliver(office, day2=None, day4=None)
    office.ingest(wave(21), "2020-01-04", backfill=True)
    office.ingest(wave(19), "2020-01-02", backfill=True)
    counts = office.rows("SELECT change_id, count(*) FROM former_releases GROUP BY change_id ORDER BY 1")
    assert counts == [(1, 3), (2, 4)]


def test_a_wrong_release_can_be_taken_out(office, expected, in_process):
    deliver(expected, day2=None)
    deliver(office, day2=wave(30, "stranger"))
    in_process("retract", "d", "--release=2", "--backfill", "--reason=another dataset's", "--db", office.url)
    assert_same_views(office.store, expected.store)


def test_settings_retirements_and_retractions_keep_their_places(office, expected):
    for each in (office, expected):
        each.ingest(as_csv(wave(18), wave(18, "b")), "2020-01-01")
        if each is expected:
            each.ingest(wave(19), "2020-01-02")
        each.ingest(wave(20) + 1, "2020-01-03")
        corrections.retract(each.pipeline, "d", None, "wrong")
        corrections.retire(each.pipeline, "d", ["b"], "ended", True)
        each.configure("[defaults]\nlength = 9")
        each.pipeline.apply_settings("d")
        each.ingest(wave(21), "2020-01-05")
    office.ingest(wave(19), "2020-01-02", backfill=True)
    assert_same_views(office.store, expected.store)


def test_a_release_does_not_come_between_a_wrong_one_and_its_retraction(office, expected):
    for each in (office, expected):
        each.ingest(wave(18), "2020-01-01")
        each.ingest(wave(19) + 1, "2020-01-02")
        corrections.retract(each.pipeline, "d", None, "wrong")
        if each is expected:
            each.ingest(wave(20)[-2:], "2020-01-03")
        each.ingest(wave(21)[-1:], "2020-01-05")
    office.ingest(wave(20)[-2:], "2020-01-03", backfill=True)
    assert_same_views(office.store, expected.store)


def test_a_backfill_that_would_splice_two_bases_is_refused_whole(office):
    office.ingest(wave(60)[20:], "2020-01-02")
    with pytest.raises(tw.InputError, match=r"stored release 1.*splice"):
        office.ingest(0.5 * wave(59), "2020-01-01", backfill=True)
    assert (len(office.store.releases()), office.rows("SELECT * FROM changes")) == (1, [])


def test_channels_are_not_told_again_and_still_hear_of_a_withdrawal(office):
    office.ingest(wave(19), "2020-01-02")
    office.ingest(wave(22), "2020-01-03")
    assert office.heard() == [("flagged", "trough", "2016-07")]
    turn_id = office.store.turning_points()["turn_id"].iloc[-1]
    office.ingest(200 - wave(18), "2020-01-01", backfill=True, force=True)
    assert office.store.turning_points().query("state == 'provisional'")["turn_id"].item() != turn_id

    falling = wave(23)
    falling.iloc[-4:] = [89, 87, 85, 83]
    office.ingest(falling, "2020-01-04")
    assert office.heard()[1:] == [("withdrawn", "trough", "2016-07")]


@pytest.mark.parametrize("kept", ["0001"], indirect=True)
def test_a_store_of_the_first_schema_takes_a_backfill(kept, url, tmp_path):  # noqa: F811
    with Office(url, tmp_path) as office:
        office.configure(LOG_CHANNEL)
        times = ["2020-01-01 08:45", "2020-01-02 08:45", "2020-01-03 08:45", None]
        before = [office.known("value", time) for time in times]
        office.ingest(wave(37).round(2) + 0.3, "2020-01-01 12:00", backfill=True)
        assert office.known("value", "2020-01-01 13:00").tolist() == pytest.approx(wave(37).round(2) + 0.3)
        for time, values in zip(times, before, strict=True):
            assert office.known("value", time).equals(values)
        assert office.store.series("d/short")["is_retired"].item()
        assert not verify(office.store, None, lambda *_: None).differences
