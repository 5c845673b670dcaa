"""The daemon's work under one configuration: once, or on a schedule."""

import logging
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC
from functools import partial
from threading import Event

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from trendwatch._arrays import group_positions
from trendwatch._errors import TrendwatchError
from trendwatch._times import now
from trendwatch.alerts.dispatcher import dispatch
from trendwatch.daemon import incidents
from trendwatch.daemon.memory import trim_memory
from trendwatch.daemon.poller import Poller
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.release_writer import datasets

logger = logging.getLogger(__name__)

# The outbox is polled, since other processes add to it and embargoes end.
_TICK_SECONDS = 1


@dataclass
class _Job:
    """Work that may fail for days. Each failure is logged when it starts, and when it ends."""

    name: str
    work: Callable[[], None]
    failure: str | None = None

    def run(self) -> bool:
        try:
            self.work()
        except Exception as error:
            if self.failure != repr(error):
                expected = isinstance(error, TrendwatchError | OSError)
                logger.error(
                    "%s failed, and will be tried again: %s", self.name, error, exc_info=not expected
                )
            self.failure = repr(error)
            return False
        if self.failure:
            logger.info("%s works again", self.name)
        self.failure = None
        return True


def run_once(pipeline: Pipeline, stop: Event) -> bool:
    """Poll every source and send what is due. False if one of them could not be done."""
    with closing(DaemonLocks(pipeline.database)) as locks:
        _prepare(pipeline, stop)
        polls = [Poller(pipeline, source, locks, stop, once=True) for source in pipeline.config.sources]
        # Datasets do not wait for each other, and the sources of one go in their order.
        groups = group_positions(source.dataset for source in pipeline.config.sources).values()
        with futures.ThreadPoolExecutor(max(1, len(groups))) as pool:
            polled = list(
                pool.map(
                    lambda numbers: all([polls[number].poll_with_retries() for number in numbers]), groups
                )
            )  # noqa: C419
        return all([*polled, *(job.run() for job in _chores(pipeline, stop))])


class Shift:
    """The scheduled work under one configuration."""

    def __init__(self, pipeline: Pipeline, locks: DaemonLocks) -> None:
        self._pipeline, self._locks, self._stop = pipeline, locks, Event()
        self._offset, self._ticked_at = time.time() - time.monotonic(), time.monotonic()
        self._scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None}
        )
        self._is_prepared = False

    def begin(self) -> None:
        pipeline, config = self._pipeline, self._pipeline.config
        jobs = [
            (_Job("sharing the work", self._share), 1.0),
            (_Job("applying the settings", self._prepare), 10.0),
        ]
        for job, _ in jobs:
            job.run()
        jobs += [(_Job("the pulse", self._pulse), _TICK_SECONDS), (_Job("the trim", trim_memory), 10.0)]
        jobs += [(job, _TICK_SECONDS) for job in _chores(pipeline, self._stop)]
        for source in config.sources:
            poller = Poller(pipeline, source, self._locks, self._stop)
            jobs.append((_Job(f"{source.dataset}: the schedule", poller.poll_if_due), poller.check_interval))
            zone = config.timing(source.dataset).zone
            rhythm = f"at {source.schedule} ({zone})" if source.schedule else f"every {source.every:g} s"
            logger.info("%s: polling its %s %s", source.dataset, source.type, rhythm)
        # It warns of every turn that a job skips while its last one is still going, which is normal here.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._scheduler.add_executor(ThreadPoolExecutor(len(jobs)))  # none waits for another
        for job, seconds in jobs:
            self._scheduler.add_job(job.run, "interval", seconds=seconds, next_run_time=now())
        self._pulse()
        self._scheduler.start()

    def end(self) -> None:
        self._stop.set()
        if self._scheduler.running:
            self._scheduler.shutdown()

    def is_alive(self) -> bool:
        return not self._scheduler.running or time.monotonic() - self._ticked_at < 60

    def mind_the_clock(self) -> None:
        """The scheduler waits by the wall clock, and would sleep for as long as that was set back."""
        offset, self._offset = self._offset, time.time() - time.monotonic()
        if abs(self._offset - offset) > 2:
            logger.warning("the clock has jumped by %+.0f s", self._offset - offset)
            for job in self._scheduler.get_jobs():
                job.modify(next_run_time=now())

    def _pulse(self) -> None:
        self._ticked_at = time.monotonic()

    def _prepare(self) -> None:
        if not self._is_prepared:
            _prepare(self._pipeline, self._stop)
        self._is_prepared = True

    def _share(self) -> None:
        locks, before = self._locks, self._locks.datasets
        locks.share({source.dataset for source in self._pipeline.config.sources})
        if locks.datasets != before and not self._pipeline.database.is_sqlite:
            logger.info("this daemon now polls: %s", ", ".join(sorted(locks.datasets)) or "nothing")


def _prepare(pipeline: Pipeline, stop: Event) -> None:
    with pipeline.database.reading() as connection:
        stored = datasets(connection)
    for dataset in stored:
        if not stop.is_set() and (outcome := pipeline.apply_settings(dataset)):
            outcome.log()
    for dataset in {source.dataset for source in pipeline.config.sources}:
        incidents.clear_orphans(pipeline, dataset)


def _chores(pipeline: Pipeline, stop: Event) -> list[_Job]:
    config = pipeline.config
    watched = dict.fromkeys(source.dataset for source in config.sources)
    checks = [
        _Job(f"the check on {each}", partial(incidents.check_overdue, pipeline, each)) for each in watched
    ]
    return checks + [
        _Job(f"channel {each.name}", partial(dispatch, pipeline.database, each, stop))
        for each in config.channels
    ]
