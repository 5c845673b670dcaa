"""Sends the messages in the outbox: each at least once, and in order within a channel."""

import logging
from datetime import UTC, timedelta
from threading import Event

import sqlalchemy as sa

from trendwatch._timeouts import backoff_seconds
from trendwatch._times import now
from trendwatch.channels import Alert, Channel, SendError
from trendwatch.config.loader import Config
from trendwatch.storage import outbox
from trendwatch.storage.database import Database

logger = logging.getLogger(__name__)

# The wait after a message's first failure. It doubles after each further one.
_FIRST_WAIT_SECONDS = 2

# With longer waits, a receiver that works again would get its messages too late.
_LONGEST_WAIT_SECONDS = 600

# No wait is longer than a day, even with Retry-After. One that seems this long was set by a wrong clock.
_IMPOSSIBLE_WAIT = timedelta(days=2)


def dispatch(database: Database, channel: Channel, stop: Event, config: Config | None = None) -> None:
    """Send a channel's messages that are due, oldest first.

    No message overtakes one that waits for a retry. Otherwise the withdrawal of a turn could arrive before
    the turn itself. ``config`` gives the datasets' time zones, which are otherwise UTC.
    """
    while not stop.is_set():
        with outbox.claim(database, channel.name) as claim:
            if claim is None:
                return
            message, connection = claim
            if _is_waiting_for_retry(message):
                return
            zone = config.timing(message.dataset).zone if config else UTC
            try:
                channel.send_with_timeout(Alert(message.alert_id, message.payload, zone))
            except SendError as error:
                _record_failure(database, connection, channel, message, error)
                continue
            outbox.record_attempt(database, message, connection, now(), error=None, retry_at=None)
        logger.info("channel %s: sent %s", channel.name, message.alert_id)


def _is_waiting_for_retry(message: outbox.Message) -> bool:
    if message.attempts == 0:
        return False
    return timedelta(0) < message.due_at - now() < _IMPOSSIBLE_WAIT


def _record_failure(
    database: Database,
    connection: sa.Connection | None,
    channel: Channel,
    message: outbox.Message,
    error: SendError,
) -> None:
    """Store the time of the message's next attempt, or give it up if it has failed for long enough."""
    failed_at = now()
    first_attempt_at = message.first_attempt_at or failed_at
    # The difference is negative if the clock was set back.
    seconds_failing = abs(failed_at - first_attempt_at).total_seconds()
    if seconds_failing >= error.give_up_after:
        retry_at = None
        next_step = "giving up"
    else:
        wait = backoff_seconds(
            message.attempts + 1,
            first=_FIRST_WAIT_SECONDS,
            longest=_LONGEST_WAIT_SECONDS,
            retry_after=error.retry_after,
        )
        retry_at = failed_at + timedelta(seconds=wait)
        next_step = f"trying again in {wait:.0f} s"
    outbox.record_attempt(database, message, connection, failed_at, error=str(error), retry_at=retry_at)
    logger.warning(
        "channel %s: %s was not delivered (%s); %s", channel.name, message.alert_id, error, next_step
    )
