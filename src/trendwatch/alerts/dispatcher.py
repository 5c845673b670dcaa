"""Sends the messages in the outbox: each at least once, and in order for each recipient of a channel."""

import logging
import math
from datetime import UTC, timedelta
from threading import Event

from trendwatch._timeouts import backoff_seconds
from trendwatch._times import now
from trendwatch.channels import Alert, Channel, Recipient, SendError
from trendwatch.config.loader import Config
from trendwatch.storage import outbox
from trendwatch.storage.alert_progress import Progress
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

    No message overtakes one that waits for a retry to the same recipient. Otherwise the withdrawal of a turn
    could arrive before the turn itself. ``config`` gives the datasets' time zones, which are otherwise UTC.
    """
    sender = _Sender(database, channel, config)
    held_up: set[Recipient] = set()
    for message in outbox.load_queue(database, channel.name):
        missing = [
            recipient
            for recipient in channel.recipients
            if message.progress(recipient.key).state == "pending"
        ]
        if not missing:  # Those for whom it waited have been removed from the channel.
            sender.close(message)
        for recipient in missing:
            if stop.is_set():
                return
            if recipient not in held_up and not sender.send_if_due(message, recipient):
                held_up.add(recipient)


class _Sender:
    """Makes and records the attempts of one pass over a channel's queue."""

    def __init__(self, database: Database, channel: Channel, config: Config | None) -> None:
        self._database = database
        self._channel = channel
        self._config = config
        self._outage: SendError | None = None

    def send_if_due(self, message: outbox.Message, recipient: Recipient) -> bool:
        """Try a message unless it has to wait, and return whether the recipient's next one may follow."""
        if _is_waiting_for_retry(message.progress(recipient.key)):
            return False
        with outbox.claim(self._database, self._channel.name, message.id) as claim:
            if claim is None:
                return False
            # Another daemon may have tried it since the queue was loaded.
            before = claim.message.progress(recipient.key)
            if before.state != "pending" or _is_waiting_for_retry(before):
                return before.state != "pending"
            try:
                self._send(claim, recipient)
                after = Progress("sent", before.attempts + 1)
            except SendError as error:
                after = _after_failure(before, error)
            self._record(claim, {recipient.key: after})
        self._log(message, recipient, after)
        return after.state != "pending"

    def close(self, message: outbox.Message) -> None:
        """Mark a message that waits for no recipient as sent or failed."""
        with outbox.claim(self._database, self._channel.name, message.id) as claim:
            if claim:
                self._record(claim, {})

    def _send(self, claim: outbox.Claim, recipient: Recipient) -> None:
        # Trying a wrong password once for each recipient could get the account locked.
        if self._outage:
            raise self._outage
        zone = self._config.timing(claim.message.dataset).zone if self._config else UTC
        try:
            self._channel.send_with_timeout(Alert(claim.message.alert_id, claim.payload, zone), recipient)
        except SendError as error:
            if error.is_outage:
                self._outage = error
            raise

    def _record(self, claim: outbox.Claim, changes: dict[str, Progress]) -> None:
        keys = [recipient.key for recipient in self._channel.recipients]
        outbox.record_attempt(self._database, claim, keys, changes, now())

    def _log(self, message: outbox.Message, recipient: Recipient, progress: Progress) -> None:
        name = self._channel.name
        if progress.state == "sent":
            destination = f" to {recipient.label}" if recipient.label else ""
            logger.info("channel %s: sent %s%s", name, message.alert_id, destination)
            return
        next_step = "giving up"
        if progress.due_at:
            next_step = f"trying again in {(progress.due_at - now()).total_seconds():.0f} s"
        logger.warning(
            "channel %s: %s was not delivered (%s); %s", name, message.alert_id, progress.error, next_step
        )


def _is_waiting_for_retry(progress: Progress) -> bool:
    return progress.due_at is not None and timedelta(0) < progress.due_at - now() < _IMPOSSIBLE_WAIT


def _after_failure(before: Progress, error: SendError) -> Progress:
    """Set the time of the next attempt, or give the message up if it has been refused for long enough."""
    failed_at = now()
    attempts = before.attempts + 1
    refused_at = before.refused_at
    if math.isfinite(error.give_up_after):
        refused_at = refused_at or failed_at
        # The difference is negative if the clock was set back.
        if abs(failed_at - refused_at).total_seconds() >= error.give_up_after:
            return Progress("failed", attempts, refused_at=refused_at, error=str(error))
    wait = backoff_seconds(
        attempts, first=_FIRST_WAIT_SECONDS, longest=_LONGEST_WAIT_SECONDS, retry_after=error.retry_after
    )
    return Progress("pending", attempts, failed_at + timedelta(seconds=wait), refused_at, str(error))
