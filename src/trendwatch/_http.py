"""The parts of HTTP that sources and channels both use."""

from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses

from trendwatch._times import now
from trendwatch._version import __version__

USER_AGENT = f"trendwatch/{__version__}"

# One day, so that a mistaken header cannot stop a source or a channel for longer than that.
_MAX_RETRY_AFTER_SECONDS = 86400


def status_line(status: int) -> str:
    """Return a status code with its standard phrase, as in "HTTP 404 Not Found"."""
    return f"HTTP {status} {responses.get(status, '')}".strip()


def parse_http_date(text: str) -> datetime | None:
    """Return the time that a header states, in UTC, or None if the text is not a date."""
    try:
        time = parsedate_to_datetime(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def retry_after_seconds(headers: Mapping[str, str]) -> float:
    """Return the wait that the Retry-After header asks for, up to a day, or 0 without a usable header.

    The header gives either a number of seconds or a date.
    """
    text = headers.get("retry-after", "")
    if text.isdecimal():
        seconds = float(text)
    elif retry_at := parse_http_date(text):
        seconds = (retry_at - now()).total_seconds()
    else:
        return 0
    return min(max(seconds, 0), _MAX_RETRY_AFTER_SECONDS)
