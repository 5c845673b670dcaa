"""Polls one source, tries again while it fails, and keeps its state in the store."""

import json
import logging
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event

from trendwatch._errors import InputError, TrendwatchError, public_reason
from trendwatch._timeouts import backoff_seconds
from trendwatch._times import iso, now
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.daemon import incidents
from trendwatch.pipeline.ingest import IngestOptions, Pipeline
from trendwatch.sources import PollContext, Source, SourceError
from trendwatch.storage.incidents import Incident
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.source_state import SourceState, load_state, save_state

logger = logging.getLogger(__name__)

# In seconds. The wait doubles from the first, and `run --once` gives up rather than wait for long.
_FIRST_WAIT, _LONGEST_WAIT_ONCE, _TRIES_ONCE = 1.0, 30, 3

# A schedule that was kept further into the future than this was kept by a clock that has been put right.
_WRONG_CLOCK = timedelta(days=1)


@dataclass
class Poller:
    pipeline: Pipeline
    source: Source
    stop: Event
    once: bool
    locks: DaemonLocks
    _polled_at: float = -math.inf  # by the monotonic clock, which no change of the time disturbs
    _failure: str | None = None  # logged when it starts and when it ends, though it may last for days

    @property
    def interval(self) -> float:
        """Between ticks, in seconds."""
        return min(self.source.every, 1.0)

    def tick(self) -> None:
        if self.source.dataset in self.locks.datasets and self._is_due():
            self._polled_at = time.monotonic()
            self.run()

    def _is_due(self) -> bool:
        """The store knows how far a schedule was kept, so no tick is lost or doubled, whoever was down."""
        source, database = self.source, self.pipeline.database
        if not source.schedule:
            return time.monotonic() - self._polled_at > source.every - self.interval / 2
        state = load_state(database, source.key)
        if state.served_at is None or state.served_at > now() + _WRONG_CLOCK:
            save_state(database, source.key, state._replace(served_at=now()))
            return False
        return self._timing.next_tick(source.schedule, state.served_at) <= now()

    @property
    def _timing(self) -> ReleaseTiming:
        return self.pipeline.config.timing(self.source.dataset)

    def run(self) -> bool:
        """Whether the source was read. The daemon tries until it is, or is stopped, or loses the dataset."""
        tries = 0
        while (error := self._attempt()) and not self.stop.is_set():
            tries += 1
            passing = isinstance(error, SourceError) and error.is_transient
            retry_after = error.retry_after if isinstance(error, SourceError) else 0
            wait = backoff_seconds(
                tries, first=_FIRST_WAIT, longest=self.source.longest_wait_seconds, retry_after=retry_after
            )
            if self.once and (not passing or tries == _TRIES_ONCE or wait > _LONGEST_WAIT_ONCE):
                break
            if self.stop.wait(wait) or not (self.once or self.source.dataset in self.locks.datasets):
                break
        return error is None

    def _attempt(self) -> Exception | None:
        try:
            with self.locks.polling(self.source.key) as is_free:
                return self._poll() if is_free else None
        except TrendwatchError as error:
            self._report(error)
            return error

    def _poll(self) -> Exception | None:
        source, state, started = self.source, None, now()
        try:
            state = load_state(self.pipeline.database, source.key)
            if state.not_before and (left := (state.not_before - now()).total_seconds()) > 0:
                asked = SourceError(
                    f"the service asked not to be polled before {iso(state.not_before)}",
                    is_transient=True,
                    retry_after=left,
                )
                if not self._failure:
                    self._report(asked)
                return asked
            poll = PollContext(
                ingest=self._ingest,
                report_rejection=self._reject,
                timezone=self._timing.zone,
                stop=self.stop,
                once=self.once,
                cursor=json.loads(state.cursor),
                newest_release_time=self._newest,
            )
            source.poll(poll)
            if source.is_remote or source.schedule or state.error:
                # A poll that a stop cut short has not kept the schedule.
                served_at = (
                    state.served_at if self.stop.is_set() else max(started, state.served_at or started)
                )
                done = SourceState(json.dumps(poll.cursor), now(), served_at=served_at)
                save_state(self.pipeline.database, source.key, done)
            self._clear("source_failing")
        except Exception as error:
            if not self.stop.is_set():
                reason = self._report(error)
                with suppress(TrendwatchError):  # the database may be what failed
                    self._record(state, error, reason)
            return error
        if self._failure:
            logger.info("%s: the %s source works again", source.dataset, source.type)
        self._failure = None
        return None

    def _report(self, error: Exception) -> str:
        expected = isinstance(error, TrendwatchError | OSError)
        reason = self.source.redact(public_reason(error) or str(error) if expected else repr(error))
        if reason != self._failure:
            # A traceback would repeat the message with its secrets.
            logger.error(
                "%s: the %s source failed, and will be tried again: %s",
                *(self.source.dataset, self.source.type, reason),
                exc_info=not (expected or self.source.is_remote),
            )
        self._failure = reason
        return reason

    def _record(self, state: SourceState | None, error: Exception, reason: str) -> None:
        if state is None:
            return
        asked = error.retry_after if isinstance(error, SourceError) else 0
        not_before = now() + timedelta(seconds=asked) if asked > 0 else None
        failing = state._replace(
            failing_since=state.failing_since or now(), error=reason, not_before=not_before
        )
        if failing != state:
            save_state(self.pipeline.database, self.source.key, failing)
        # A wrong address or a bad file will not mend itself, and is told at once.
        source, failed_for = self.source, (now() - (failing.failing_since or now())).total_seconds()
        is_transient = isinstance(error, SourceError) and error.is_transient
        is_lasting = isinstance(error, InputError | SourceError) and not is_transient
        if failed_for >= source.failing_after or (
            is_lasting and "failing_after" not in source.model_fields_set
        ):
            incidents.start(
                self.pipeline, Incident(source.dataset, "source_failing", source.key, source.address, reason)
            )

    def _reject(self, name: str, reason: str) -> None:
        name, reason = (text.encode(errors="replace").decode().replace("\0", "") for text in (name, reason))
        incidents.start(
            self.pipeline, Incident(self.source.dataset, "file_rejected", self.source.key, name, reason)
        )

    def _clear(self, event: str) -> None:
        own = event, self.source.key
        incidents.clear(self.pipeline, self.source.dataset, lambda each: (each.event, each.source_key) == own)

    def _ingest(
        self, data: bytes, name: str, released_at: datetime | None, receipt: str | None = None
    ) -> None:
        source = self.source
        reading = source.reader_options(self._timing.zone)
        intake = IngestOptions(source.mode, reading, source.force, source.is_remote, receipt)
        outcome = self.pipeline.ingest(source.dataset, data, name, released_at, intake)
        if outcome.release or not source.is_remote:
            outcome.log()
        self._clear("file_rejected")

    def _newest(self) -> datetime | None:
        with self.pipeline.database.reading() as connection:
            newest = ReleaseWriter(connection, self.source.dataset).newest(with_file=True)
        return newest.released_at if newest else None
