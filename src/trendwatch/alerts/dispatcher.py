"""Empties the outbox: each message at least once, and in order within a channel."""

import logging
from datetime import timedelta
from threading import Event

from trendwatch._times import now
from trendwatch.channels import Channel, DeliveryError
from trendwatch.storage import outbox
from trendwatch.storage.database import Database

logger = logging.getLogger(__name__)

# In seconds. The wait doubles after each attempt, until a receiver that is back would wait too long.
_FIRST_WAIT, _LONGEST_WAIT = 2, 600


def dispatch(database: Database, channel: Channel, stop: Event) -> None:
    """Send what is due. Nothing overtakes a message that waits, or a withdrawal could precede its turn."""
    while not stop.is_set():
        with outbox.claim(database, channel.name) as claimed:
            if claimed is None or _has_to_wait(message := claimed[0]):
                return
            try:
                channel.deliver(message.alert_id, message.payload)
            except DeliveryError as error:
                at = now()
                wait = max(min(_FIRST_WAIT * 2**message.attempts, _LONGEST_WAIT), error.retry_after)
                giving_up = abs(at - (message.first_attempt_at or at)).total_seconds() >= error.give_up_after
                retry_at = None if giving_up else at + timedelta(seconds=wait)
                outbox.record_attempt(database, *claimed, at, str(error), retry_at)
                sequel = "giving up" if giving_up else f"trying again in {wait:.0f} s"
                logger.warning(
                    "channel %s: %s was not delivered (%s); %s", channel.name, message.alert_id, error, sequel
                )
                continue
            outbox.record_attempt(database, *claimed, now(), None, None)
        logger.info("channel %s: sent %s", channel.name, message.alert_id)


def _has_to_wait(message: outbox.Message) -> bool:
    """No wait is longer than a day, so one that seems so was set by a clock that was wrong."""
    return message.attempts > 0 and timedelta(0) < message.due_at - now() < timedelta(days=2)
