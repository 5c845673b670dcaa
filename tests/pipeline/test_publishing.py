"""Held releases: sign-off, the calendar, other times, and corrections before and during an embargo."""

from datetime import timedelta

import pytest

import trendwatch as tw
from tests.office import LOG_CHANNEL, as_csv, wave
from tests.pipeline.test_embargo import views
from trendwatch._errors import public_reason
from trendwatch._times import iso, now, to_time
from trendwatch.daemon.incidents import check_overdue
from trendwatch.pipeline import corrections
from trendwatch.pipeline.verify import verify

pytestmark = pytest.mark.slow


def with_dataset(office, keys):
    office.ingest(wave(18), "2020-01-01")
    office.configure(f'{LOG_CHANNEL}[[datasets]]\nname = "d"\n{keys}')


def publish(office, at=None, release_id=None):
    return corrections.publish(office.pipeline, "d", at and to_time(at), release_id, None)


def draft():
    y = wave(25)
    y.iloc[-1] = 98765
    return y


def held_times(office):
    with tw.connect(office.url, preview=True) as store:
        return [iso(time) for time in store.releases()["released_at"][1:]]


def test_a_release_waits_for_sign_off_and_channels_hear_only_that(office, in_process):
    with_dataset(office, "sign_off = true")
    assert "until it is signed off" in office.ingest(draft()).embargo
    assert [event for event, _, _ in office.heard()] == ["awaiting_sign_off"]
    assert "98765" not in str(views(office))
    report = in_process("report", "d", "--preview", "--db", office.url).stdout
    assert "98,765" in report
    assert "Under embargo until it is signed off" in report

    signed_at = now()
    assert "is public" in in_process("publish", "d", "--db", office.url).stdout
    released_at = office.store.releases()["released_at"].iloc[-1]
    assert released_at > signed_at
    assert office.known("value").iloc[-1] == 98765
    news = next(message for message in office.messages() if message["data"]["release_id"])
    assert to_time(news["data"]["released_at"]) == released_at
    assert office.store.incidents()["cleared_at"].notna().all()
    assert "no held release" in in_process("publish", "d", "--db", office.url, status=1).stderr


def test_sign_off_keeps_the_time_that_a_release_came_with(office):
    with_dataset(office, "sign_off = true")
    for day in ("2020-02-01", "2020-03-01", "2099-01-01"):
        office.ingest(wave(19 + len(held_times(office))), day)
    publish(office)
    assert len(office.store.releases()) == 3
    assert "until 2099-01-01" in publish(office)
    assert held_times(office) == [f"{day}T00:00:00Z" for day in ("2020-02-01", "2020-03-01", "2099-01-01")]
    assert "is public" in publish(office)


def test_the_reason_for_refusing_a_draft_is_withheld(office):
    with_dataset(office, "sign_off = true")
    with pytest.raises(tw.InputError) as refusal:
        office.ingest("period,a\n2020-01,98765\n2020-01,98766\n")
    assert "98765" not in public_reason(refusal.value)


def test_a_held_release_moves_with_its_settings_and_passes_no_other(office):
    with_dataset(office, "")
    office.ingest(wave(22), "2099-01-01")
    office.configure(LOG_CHANNEL + "[defaults]\nlength = 9")
    office.pipeline.apply_settings("d")
    office.ingest(wave(23), "2099-03-01")
    publish(office, "2099-02-01")
    assert [time[:7] for time in held_times(office)] == ["2099-02", "2099-02", "2099-03"]
    for at, release_id in (("2099-04-01", None), ("2099-01-01", 4)):
        with pytest.raises(tw.InputError, match="change places"):
            publish(office, at, release_id)
    for at in ("2019-01-01", "2021-01-01"):
        with pytest.raises(tw.InputError, match="has passed"):
            publish(office, at)
    publish(office)
    assert office.store.vintages("d/a")["length"].tolist() == [13, 13, 9]
    assert office.heard() == [("flagged", "trough", "2016-07")]


def test_a_held_file_with_a_later_time_is_postponed(office):
    with_dataset(office, "")
    office.ingest(wave(22), "2099-01-01")
    assert "2099-02-01" in office.ingest(wave(22), "2099-02-01").embargo
    assert office.ingest(wave(22), "2099-01-15").is_repeat
    assert held_times(office) == ["2099-02-01T00:00:00Z"]


@pytest.mark.parametrize(("keys", "at"), [("", "2099-01-01"), ("sign_off = true", None)])
def test_a_corrected_draft_is_never_shown_or_announced(office, keys, at):
    with_dataset(office, keys)
    office.ingest(draft(), at)
    office.ingest(wave(22), at)
    publish(office)
    office.ingest(wave(17), "2019-01-01", backfill=True)
    assert "98765" not in str(views(office))
    assert len(office.store.releases()) == 3
    assert [event for event in office.heard() if event[1]] == [("flagged", "trough", "2016-07")]
    assert not verify(office.store, None, lambda *_: None).differences


def test_a_source_that_serves_a_held_release_again_changes_nothing(office):
    with_dataset(office, "sign_off = true")
    for data in (as_csv(wave(22)), as_csv(wave(22)), as_csv(wave(22)) + b"\n"):
        office.ingest(data, is_polled=True)
    assert office.rows("SELECT count(*) FROM tw_release") == [(2,)]


@pytest.mark.parametrize(("keys", "at"), [("", "2099-01-01"), ("sign_off = true", None)])
def test_an_urgent_correction_goes_out_while_a_later_release_stays_held(office, keys, at):
    with_dataset(office, keys)
    office.ingest(draft()[-2:], at)
    before = views(office)
    with pytest.raises(tw.InputError, match="not public yet"):
        office.ingest(draft(), backfill=True)
    assert views(office) == before
    assert "correct it too" in office.ingest(wave(18) + 0.1, backfill=True).notices[-1]
    assert office.ingest(wave(22), backfill=True, force=True).alerts == 1
    assert office.known("value").tolist() == pytest.approx(wave(22))
    assert "98765" not in str(views(office))
    publish(office)
    assert office.known("value").iloc[-1] == 98765
    assert office.store.releases()["released_at"].is_monotonic_increasing
    assert office.heard().count(("flagged", "trough", "2016-07")) == 1


@pytest.mark.parametrize(("keys", "time"), [("", "00:00"), ('release_time = "08:45"', "08:45")])
def test_a_file_is_held_until_a_future_date_in_its_name(office, keys, time):
    with_dataset(office, keys)
    (result,) = office.ingest_all({"ipi_2099-01-15.csv": as_csv(wave(22))})
    assert result.embargo.endswith(f"2099-01-15T{time}:00Z, the date in its name")


def calendar(*days):
    return f"calendar = {[iso(now().replace(microsecond=0) + timedelta(days=day)) for day in days]}"


@pytest.mark.parametrize(("days", "hold"), [((-28, 2), 2), ((-1, 30), None), ((3, 40), 3)])
def test_an_undated_file_waits_for_the_calendar_unless_it_is_late(office, days, hold):
    with_dataset(office, calendar(*days))
    release = office.ingest(wave(22)).release
    assert release.is_embargoed == bool(hold)
    assert abs(release.released_at - now() - timedelta(days=hold or 0)) < timedelta(minutes=5)


def test_after_the_calendars_end_a_file_awaits_sign_off(office):
    with_dataset(office, calendar(-1))
    assert "no later time" in office.ingest(wave(22)).embargo


def test_a_day_of_the_calendar_has_its_time(office):
    with_dataset(office, 'timezone = "Europe/Paris"\ncalendar = ["2099-01-15 08:45"]')
    assert "07:45" in office.ingest(wave(22), "2099-01-15T00:00+01:00").embargo
    with pytest.raises(tw.TrendwatchError, match="needs a time of day"):
        office.configure('[[datasets]]\nname = "d"\ncalendar = ["2099-01-15"]')


def test_overdue_follows_the_calendar(office, monkeypatch):
    def is_overdue():
        check_overdue(office.pipeline, "d")
        return office.store.incidents()["cleared_at"].isna().any()

    with_dataset(office, calendar(-1, 30))
    assert is_overdue()
    office.ingest(wave(22))
    assert not is_overdue()

    office.ingest(wave(23))
    publish(office)
    monkeypatch.setattr("trendwatch.daemon.incidents.now", lambda: now() + timedelta(days=31))
    assert not is_overdue()


def test_a_dry_run_says_only_that_a_release_is_held(office, in_process, tmp_path):
    with_dataset(office, "")
    office.ingest(draft(), "2099-01-01")
    (tmp_path / "probe.csv").write_bytes(as_csv(wave(25)))
    command = [
        "ingest",
        "probe.csv",
        "--dataset=d",
        "--released-at=2099-02-01",
        "--dry-run",
        "--db",
        office.url,
    ]
    output = in_process(*command)
    assert "held under embargo" in output.stdout
    assert "revised" not in output.stdout + output.stderr
    assert "1 revised" in in_process(*command, "--preview").stdout


@pytest.mark.parametrize(
    ("schedule", "is_late"), [("45 8 * * mon-fri", True), ("0 9 * * *", True), ("0 7 * * *", False)]
)
def test_check_warns_of_a_poll_that_misses_the_release_time(office, in_process, schedule, is_late):
    source = f'[[sources]]\ndataset = "d"\ntype = "inbox"\npath = "in"\nschedule = "{schedule}"'
    with_dataset(office, f'release_time = "08:45"\n{source}')
    assert ("Warning" in in_process("check").stdout) == is_late


@pytest.mark.parametrize("keys", ["sign_off = true", 'calendar = ["2099-01-01 08:45", "2099-02-01 08:45"]'])
def test_an_undated_file_with_a_later_period_does_not_replace_the_held_release(office, keys):
    with_dataset(office, keys)
    office.ingest(wave(19) + 0.1)
    assert "follows another" in office.ingest(wave(20) + 0.2).embargo
    office.ingest(wave(20) + 0.3)
    with tw.connect(office.url, preview=True) as store:
        history = store.sql("SELECT * FROM observation_history WHERE period = '2015-01-01'")
    assert history.sort_values("release_id")["value"].tolist() == [100, 100.1, 100.3]
