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
        running = scheduler.Scheduler(office.pipeline, locks)
        running.start()
        try:
            # To the scheduler, a clock set back by an hour is every job put off by one.
            for job in running._apscheduler.get_jobs():
                job.modify(next_run_time=now() + timedelta(hours=1))
            running._clock_offset += 3600
            running.reschedule_if_clock_jumped()
            drop(tmp_path / "d", "a.csv", as_csv(wave(20)))
        finally:
            running.stop()
    assert len(office.known("value")) == 20
