"""The ``log`` channel."""

import logging

from trendwatch.channels.base import Alert, Channel, Recipient
from trendwatch.channels.text import render_text

logger = logging.getLogger(__name__)


class LogChannel(Channel):
    """Writes each message in plain words to the daemon's log, as a warning."""

    def send(self, alert: Alert, recipient: Recipient) -> None:
        text = render_text(alert.payload, alert.zone)
        heading = f"alert for {self.name} ({alert.id}): {text.title}"
        logger.warning("\n  ".join([heading, *text.paragraphs]))
