"""Crashes and other faults lose no release, and store none twice."""

from datetime import timedelta
from threading import Event

import pytest

from tests import faults
from tests.daemon.test_service import source
from tests.office import as_csv, wave
from trendwatch._times import now
from trendwatch.daemon import scheduler
from trendwatch.pipeline import release_rules
from trendwatch.sources import inbox_files


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
@pytest.mark.slow
def test_nothing_is_lost_to_kills_a_full_disk_a_restart_or_a_hanging_receiver(kind, request, tmp_path):
    cluster = request.getfixturevalue("new_postgresql") if kind == "postgresql" else None
    counts = faults.run(tmp_path, cluster, kills=8, rounds=1, seed=1)
    assert counts["kills with a file waiting"] > 0
    assert counts["repeated alerts"] > 0


def test_file_left_by_a_crash_is_not_stored_over_a_later_release(office, tmp_path, monkeypatch):
    office.configure(source("d"))
    (tmp_path / "d").mkdir()
    (tmp_path / "d/a.csv").write_bytes(as_csv(wave(20)))
    with monkeypatch.context() as patched:
        patched.setattr(inbox_files, "move_out", lambda *_: 1 / 0)
        assert not scheduler.run_once(office.pipeline, Event())
    office.ingest(wave(20) + 1)
    assert scheduler.run_once(office.pipeline, Event())
    assert office.known("value").iloc[0] == 101
    (tmp_path / "d/archive/a.csv").rename(tmp_path / "d/a.csv")
    scheduler.run_once(office.pipeline, Event())
    assert office.known("value").iloc[0] == 100


def test_release_after_the_clock_is_set_back_is_stored_and_shown(office, monkeypatch):
    for periods, hours in ((20, 1), (21, 0)):
        monkeypatch.setattr(release_rules, "now", lambda hours=hours: now() + timedelta(hours=hours))
        office.ingest(wave(periods))
    assert len(office.known("value")) == 21
