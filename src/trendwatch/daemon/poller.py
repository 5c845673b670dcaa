"""Polls one source when it is due, tries again while it fails, and keeps its state in the store."""

import itertools
import json
import logging
import math
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property, partial
from threading import Event
from typing import Any

from trendwatch._errors import TrendwatchError, public_reason
from trendwatch._times import iso, now
from trendwatch.daemon import incidents, retries
from trendwatch.daemon.series_incidents import replace_incidents
from trendwatch.pipeline.bundles import bundle_files
from trendwatch.pipeline.dry_run import dry_run_database
from trendwatch.pipeline.incoming import IngestOptions
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.pipeline.result import IngestResult
from trendwatch.readers.scope import UNSTATED, Scope
from trendwatch.sources import PartialFailureError, PollContext, Source, SourceError
from trendwatch.sources.base import ArrivedFile
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.source_state import Failure, FailureKind, SourceState, load_state, save_state

logger = logging.getLogger(__name__)

# A poll starts no later than this after it is due.
_MAX_CHECK_INTERVAL_SECONDS = 1.0

# `run --once` has to end soon, so it gives up rather than make more attempts or wait for longer.
_ONCE_MAX_ATTEMPTS = 3
_ONCE_MAX_WAIT_SECONDS = 30

# If a schedule was served further into the future than this, the clock was wrong and has been put right.
_MAX_CLOCK_ERROR = timedelta(days=1)


class Poller:
    """Polls one source, for the daemon or, with ``once``, for ``run --once``.

    The daemon calls ``poll_if_due`` again and again. ``run --once`` calls ``poll_with_retries`` directly.
    """

    def __init__(
        self, pipeline: Pipeline, source: Source, locks: DaemonLocks, stop: Event, *, once: bool = False
    ) -> None:
        self._pipeline = pipeline
        self._database = pipeline.database
        self._timing = pipeline.config.timing(source.dataset)
        self._source = source
        self._locks = locks
        self._stop = stop
        self._once = once
        # By the monotonic clock, which no change of the time disturbs.
        self._last_polled_at = -math.inf
        # A failure may last for days, so it is logged only when its reason changes, and when it ends.
        self._logged_failure: str | None = None
        # The wait that the last attempt has put in the store, which also counts failures before a restart.
        self._recorded_wait_seconds: float | None = None

    # When to poll

    @property
    def check_interval(self) -> float:
        """The seconds between calls of ``poll_if_due``."""
        return min(self._source.every, _MAX_CHECK_INTERVAL_SECONDS)

    def poll_if_due(self) -> None:
        """Poll the source if its time has come, and its dataset is assigned to this daemon."""
        if self._is_assigned() and self._is_due():
            self.poll_with_retries()

    def _is_assigned(self) -> bool:
        return self._source.dataset in self._locks.datasets

    def _is_due(self) -> bool:
        if self._source.schedule:
            return self._is_due_by_schedule(self._source.schedule)
        # Without the tolerance, a check that comes an instant early would put the poll off to the next one.
        tolerance = self.check_interval / 2
        return time.monotonic() - self._last_polled_at > self._source.every - tolerance

    def _is_due_by_schedule(self, schedule: str) -> bool:
        """Return whether a scheduled time has passed since the schedule was last served.

        That time is kept in the store, so no poll is lost or doubled, whichever daemon was down. If the
        store has no usable time, the schedule starts now.
        """
        state = load_state(self._database, self._source.key)
        if state.served_at is None or state.served_at > now() + _MAX_CLOCK_ERROR:
            save_state(self._database, self._source.key, state._replace(served_at=now()))
            return False
        return self._timing.next_scheduled_time(schedule, state.served_at) <= now()

    def _seconds_to_regular_poll(self) -> float:
        if not self._source.schedule:
            return self._source.every
        current_time = now()
        next_time = self._timing.next_scheduled_time(self._source.schedule, current_time)
        return (next_time - current_time).total_seconds()

    # Retries

    def poll_with_retries(self) -> bool:
        """Poll the source until that succeeds, and return whether it did.

        The daemon gives up only when it stops, or when the dataset passes to another daemon.
        """
        if not self._finish_stored_wait():
            return False
        for attempts in itertools.count(1):
            self._last_polled_at = time.monotonic()
            error = self._poll_unless_locked()
            if error is None:
                return True
            if not self._wait_for_retry(error, attempts):
                break
        return False

    @property
    def _has_long_waits(self) -> bool:
        """Whether the waits after failures spare a service, and are kept in the store."""
        return self._source.is_remote and not self._once

    def _finish_stored_wait(self) -> bool:
        """Finish a wait that began before a restart, and return whether the source is still to be polled."""
        seconds = self._stored_wait_seconds() if self._has_long_waits else 0
        if seconds <= 0:
            return True
        logger.warning(
            "%s: the %s source is failing, and is tried again in %.0f s",
            self._source.dataset,
            self._source.type,
            seconds,
        )
        return self._wait(seconds)

    def _stored_wait_seconds(self) -> float:
        """Return what is left of the wait after the last failure, unless the configuration has changed."""
        failure = None
        with suppress(TrendwatchError):  # The attempt will report a database that is down.
            failure = load_state(self._database, self._source.key).failure
        if failure is None or failure.fingerprint != self._fingerprint:
            return 0
        # More than the whole wait is left only if the clock was set back.
        whole_wait = self._remote_wait_seconds(failure.kind, failure.attempts)
        return min((failure.retry_at - now()).total_seconds(), whole_wait)

    def _remote_wait_seconds(self, kind: FailureKind, attempts: int) -> float:
        return retries.remote_wait_seconds(kind, attempts, self._seconds_to_regular_poll())

    @cached_property
    def _fingerprint(self) -> str:
        return retries.configuration_fingerprint(self._source, self._pipeline.config)

    def _wait_for_retry(self, error: Exception, attempts: int) -> bool:
        """Wait until the next attempt is due and return True, or return False if there is to be none."""
        if self._stop.is_set():
            return False
        if not self._has_long_waits:
            seconds = retries.quick_wait_seconds(attempts)
        elif self._recorded_wait_seconds is not None:
            seconds = self._recorded_wait_seconds
        else:
            seconds = self._remote_wait_seconds(retries.failure_kind(error), attempts)
        self._recorded_wait_seconds = None
        seconds = max(seconds, _retry_after(error))
        if self._once:
            is_over_limit = attempts >= _ONCE_MAX_ATTEMPTS or seconds > _ONCE_MAX_WAIT_SECONDS
            if is_over_limit or not _is_transient(error):
                return False
        return self._wait(seconds)

    def _wait(self, seconds: float) -> bool:
        """Wait, and return whether the source is still to be polled afterwards."""
        was_stopped = self._stop.wait(seconds)
        return not was_stopped and (self._once or self._is_assigned())

    # One attempt

    def _poll_unless_locked(self) -> Exception | None:
        """Make one attempt, unless another daemon is polling the source. Return its error, if any."""
        try:
            with self._locks.polling(self._source.key) as has_lock:
                return self._poll() if has_lock else None
        except TrendwatchError as error:
            self._log_failure(error)
            return error

    def _poll(self) -> Exception | None:
        """Poll the source, and record how that went. Return the error, if there was one."""
        started_at = now()
        state = None
        try:
            state = load_state(self._database, self._source.key)
            postponement = _postponement_error(state)
            if postponement is not None:
                if not self._logged_failure:
                    self._log_failure(postponement)
                return postponement
            context = self._create_context(cursor=json.loads(state.cursor))
            self._source.poll(context)
            self._record_success(state, context.cursor, started_at)
        except Exception as error:
            if self._stop.is_set():  # The stop cut the poll short, which is not the source's fault.
                return error
            reason = self._log_failure(error)
            if state is not None:
                with suppress(TrendwatchError):  # The database may be what failed.
                    self._record_failure(error, reason)
            return error
        self._log_recovery()
        return None

    def _record_success(self, state: SourceState, cursor: dict[str, Any], started_at: datetime) -> None:
        source = self._source
        # An inbox has no cursor and is polled often, so its state is written only if there is a need.
        if source.is_remote or source.schedule or state.error:
            if self._stop.is_set():
                served_at = state.served_at  # A poll that a stop cut short has not served the schedule.
            else:
                served_at = max(started_at, state.served_at or started_at)
            new_state = SourceState(cursor=json.dumps(cursor), succeeded_at=now(), served_at=served_at)
            save_state(self._database, source.key, new_state)
        incidents.clear_for_source(self._pipeline, source, "source_failing")

    def _record_failure(self, error: Exception, reason: str) -> None:
        """Store the failure, and start an incident if it has lasted or will last."""
        source = self._source
        state = load_state(self._database, source.key)  # The poll may have saved its cursor.
        kind = retries.failure_kind(error)
        # However long one series has failed, a failure of the whole source is a new one.
        has_spread = state.failure is not None and state.failure.kind == "partial" and kind != "partial"
        failing_since = now() if has_spread or state.failing_since is None else state.failing_since
        retry_after = _retry_after(error)
        new_state = state._replace(
            succeeded_at=now() if kind == "partial" else state.succeeded_at,
            failing_since=failing_since,
            error=reason,
            not_before=now() + timedelta(seconds=retry_after) if retry_after > 0 else None,
            failure=self._count_failure(state.failure, kind, retry_after) if source.is_remote else None,
        )
        if new_state != state:
            save_state(self._database, source.key, new_state)

        has_lasted = (now() - failing_since).total_seconds() >= source.failing_after
        # A wrong address or a bad file will not mend itself. It is reported at once, unless the
        # configuration sets its own delay.
        has_configured_delay = "failing_after" in source.model_fields_set
        if not has_lasted and (kind == "transient" or has_configured_delay):
            return
        if isinstance(error, PartialFailureError):
            reasons = {series: source.redact(text) for series, text in error.reasons.items()}
            replace_incidents(self._pipeline, source, "source_failing", reasons)
        else:
            incidents.start_source_failing(self._pipeline, source, reason)

    def _count_failure(self, last: Failure | None, kind: FailureKind, retry_after: float) -> Failure:
        """Return the failure to store, with the time of the next attempt."""
        if self._once:
            # `run --once` neither heeds the daemon's wait nor changes it.
            return last if last and last.kind == kind else Failure(kind, 0, now(), fingerprint="")
        attempts = 1
        if last and last.kind == kind and last.fingerprint == self._fingerprint:
            attempts += last.attempts
        self._recorded_wait_seconds = self._remote_wait_seconds(kind, attempts)
        retry_at = now() + timedelta(seconds=max(self._recorded_wait_seconds, retry_after))
        return Failure(kind, attempts, retry_at, self._fingerprint)

    def _log_failure(self, error: Exception) -> str:
        """Log a failure unless it is the last one again, and return its reason without secrets."""
        is_known_error = isinstance(error, TrendwatchError | OSError)
        message = (public_reason(error) or str(error)) if is_known_error else repr(error)
        reason = self._source.redact(message)
        if reason != self._logged_failure:
            logger.error(
                "%s: the %s source failed, and will be tried again: %s",
                self._source.dataset,
                self._source.type,
                reason,
                # For a remote source, a traceback would repeat the message with its secrets.
                exc_info=not is_known_error and not self._source.is_remote,
            )
        self._logged_failure = reason
        return reason

    def _log_recovery(self) -> None:
        if self._logged_failure:
            logger.info("%s: the %s source works again", self._source.dataset, self._source.type)
        self._logged_failure = None

    # What the source calls during a poll

    def _create_context(self, cursor: dict[str, Any]) -> PollContext:
        return PollContext(
            ingest=self._ingest,
            report_rejection=partial(incidents.start_file_rejected, self._pipeline, self._source),
            timezone=self._timing.zone,
            stop=self._stop,
            once=self._once,
            cursor=cursor,
            ingest_together=self._ingest_together,
            check_file=self._check_file,
            report_missed_vintages=partial(
                replace_incidents, self._pipeline, self._source, "suspect_release"
            ),
            save_cursor=partial(self._save_cursor, cursor),
            newest_release_time=self._newest_release_time,
        )

    def _ingest(
        self,
        data: bytes,
        name: str,
        released_at: datetime | None,
        receipt: str | None = None,
        scope: Scope = UNSTATED,
    ) -> bool:
        source = self._source
        options = self._ingest_options(receipt, scope)
        result = self._pipeline.ingest(source.dataset, data, name, released_at, options)
        # Most polls of a remote source bring nothing new, and those are not logged.
        if result.release or not source.is_remote:
            result.log()
        incidents.clear_for_source(self._pipeline, source, "file_rejected")
        return _has_series(result)

    def _ingest_together(self, files: Sequence[ArrivedFile]) -> None:
        dataset = self._source.dataset
        readers = [
            partial(
                self._pipeline.read, dataset, data, name, released_at, self._ingest_options(receipt, UNSTATED)
            )
            for data, name, released_at, receipt in files
        ]
        for bundle in bundle_files(readers):
            self._pipeline.store(dataset, bundle).log()
        incidents.clear_for_source(self._pipeline, self._source, "file_rejected")

    def _check_file(self, data: bytes, name: str, scope: Scope) -> None:
        dataset = self._source.dataset
        config = self._pipeline.config
        with dry_run_database(config.database, dataset) as database:
            Pipeline(database, config).ingest(dataset, data, name, None, self._ingest_options(None, scope))

    def _ingest_options(self, receipt: str | None, scope: Scope) -> IngestOptions:
        source = self._source
        return IngestOptions(
            mode=source.mode if "mode" in source.model_fields_set else None,
            reading=source.reader_options(self._timing.zone),
            force=source.force,
            is_polled=source.is_remote,
            receipt=receipt,
            scope=scope,
        )

    def _save_cursor(self, cursor: dict[str, Any]) -> None:
        state = load_state(self._database, self._source.key)
        save_state(self._database, self._source.key, state._replace(cursor=json.dumps(cursor)))

    def _newest_release_time(self) -> datetime | None:
        with self._database.reading() as connection:
            release = ReleaseWriter(connection, self._source.dataset).newest_release(with_file=True)
        return release.released_at if release else None


def _postponement_error(state: SourceState) -> SourceError | None:
    """Return an error with the remaining wait, if the service asked not to be polled yet."""
    if state.not_before is None:
        return None
    seconds_left = (state.not_before - now()).total_seconds()
    if seconds_left <= 0:
        return None
    reason = f"the service asked not to be polled before {iso(state.not_before)}"
    return SourceError(reason, is_transient=True, retry_after=seconds_left)


def _has_series(result: IngestResult) -> bool:
    parts = result.contents.parts if result.contents else []
    return any(part.observations.names or part.observations.edits for part in parts)


def _is_transient(error: Exception) -> bool:
    return isinstance(error, SourceError) and error.is_transient


def _retry_after(error: Exception) -> float:
    return error.retry_after if isinstance(error, SourceError) else 0
