from contextlib import closing
from datetime import timedelta

from tests.daemon.test_service import drop, source
from tests.office import as_csv, wave
from trendwatch._times import now
from trendwatch.daemon import scheduler
from trendwatch.storage.locks import DaemonLocks


def test_scheduler_does_not_sleep_through_a_clock_that_is_set_back(office, tmp_path, monkeypatch):
    office.configure(source("d"))
    with closing(DaemonLocks(office.database)) as locks:
        shift = scheduler.Shift(office.pipeline, locks)
        shift.begin()
        try:
            # To the scheduler, a clock set back by an hour is every job put off by one.
            for job in shift._scheduler.get_jobs():
                job.modify(next_run_time=now() + timedelta(hours=1))
            shift._offset += 3600
            shift.mind_the_clock()
            drop(tmp_path / "d", "a.csv", as_csv(wave(20)))
        finally:
            shift.end()
    assert len(office.known("value")) == 20
