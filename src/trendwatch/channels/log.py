"""Alerts in the daemon's own log."""

import logging

from trendwatch.channels.base import Channel
from trendwatch.channels.text import render_text

logger = logging.getLogger(__name__)


class Log(Channel):
    def send(self, alert_id: str, payload: str) -> None:
        title, lines = render_text(payload)
        logger.warning("\n  ".join([f"alert for {self.name} ({alert_id}): {title}", *lines]))
