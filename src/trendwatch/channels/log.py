"""The ``log`` channel."""

import logging

from trendwatch.channels.base import Channel
from trendwatch.channels.text import render_text

logger = logging.getLogger(__name__)


class LogChannel(Channel):
    """Writes each message in plain words to the daemon's log, as a warning."""

    def send(self, alert_id: str, payload: str) -> None:
        text = render_text(payload)
        heading = f"alert for {self.name} ({alert_id}): {text.title}"
        logger.warning("\n  ".join([heading, *text.paragraphs]))
