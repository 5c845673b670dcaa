"""Sends the log to standard error, as text or as JSON lines."""

import json
import logging
import time
from enum import StrEnum

_TEXT_FORMAT = "%(asctime)s %(levelname)-7s %(message)s"
_TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"


class LogFormat(StrEnum):
    """The choices of ``--log-format``."""

    TEXT = "text"
    JSON = "json"


class _JsonFormatter(logging.Formatter):
    """Writes each record as one JSON object on one line."""

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": self.formatTime(record, self.datefmt),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        return json.dumps(fields)


def log_to_stderr(log_format: LogFormat = LogFormat.TEXT) -> None:
    """Log trendwatch's messages from INFO up, with times in UTC."""
    is_json = log_format is LogFormat.JSON
    # A warning that Python printed itself would be a line that is not JSON.
    logging.captureWarnings(is_json)
    formatter_class = _JsonFormatter if is_json else logging.Formatter
    formatter = formatter_class(_TEXT_FORMAT, _TIME_FORMAT)
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    # The libraries stay at WARNING: httpx would log each webhook's address, which may hold a token.
    logging.basicConfig(handlers=[handler])
    logging.getLogger("trendwatch").setLevel(logging.INFO)
