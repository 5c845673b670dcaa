"""Alerts in the daemon's own log."""

import logging

from trendwatch.channels.base import Channel
from trendwatch.channels.text import in_words

logger = logging.getLogger(__name__)


class Log(Channel):
    def send(self, alert_id: str, payload: str) -> None:
        title, lines = in_words(payload)
        logger.warning("\n  ".join([f"alert for {self.name} ({alert_id}): {title}", *lines]))
