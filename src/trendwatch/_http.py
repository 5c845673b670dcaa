"""What sources and channels alike read in an HTTP reply."""

from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses

from trendwatch._times import now
from trendwatch._version import __version__

USER_AGENT = f"trendwatch/{__version__}"

_LONGEST_RETRY_AFTER = 86400


def status_line(status: int) -> str:
    return f"HTTP {status} {responses.get(status, '')}".strip()


def header_time(text: str) -> datetime | None:
    try:
        time = parsedate_to_datetime(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def retry_after(headers: Mapping[str, str]) -> float:
    """In seconds, up to a day. The header gives those, or a date."""
    text = headers.get("retry-after", "")
    seconds = float(text) if text.isdecimal() else ((header_time(text) or now()) - now()).total_seconds()
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER)
