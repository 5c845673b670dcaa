"""Points in time. Inside trendwatch they are always aware, and in UTC."""

from datetime import UTC, date, datetime, tzinfo

from trendwatch._errors import InputError
from trendwatch._periods import first_day, months_of


def now() -> datetime:
    return datetime.now(UTC)


def to_time(value: str | date, zone: tzinfo = UTC) -> datetime:
    """Convert ISO 8601 text or a date to a time in UTC.

    A time without an offset is in ``zone``. A day or a month stands for its start.
    """
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        months = months_of(text) if len(text) == len("YYYY-MM") else None
        if months:
            text = first_day(months[0], 12).isoformat()
        time = datetime.fromisoformat(text)
        if time.tzinfo is None:
            time = time.replace(tzinfo=zone)
        return time.astimezone(UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text!r} is not a time; write 2024-06-05, '2024-06-05 08:45' or 2024-06-05T08:45+02:00"
        ) from None


def is_bare_date(text: str) -> bool:
    """Say whether a valid time names a day or a month, without a time of day."""
    try:
        date.fromisoformat(text.strip())
    except ValueError:
        return months_of(text) is not None
    return True


def has_offset(text: str) -> bool:
    """Say whether a valid time states its offset from UTC."""
    return not is_bare_date(text) and datetime.fromisoformat(text.strip()).tzinfo is not None


def is_utc(zone: tzinfo) -> bool:
    """Say whether a zone is UTC, which the configuration and Python represent by different objects."""
    return str(zone) == "UTC"


def with_zone(time: datetime, zone: tzinfo) -> str:
    """Write a time in a zone, as in ``2024-06-05 08:45:00 Europe/Paris``."""
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M:%S} {zone}"


def iso(time: datetime) -> str:
    """Write a time in UTC, as in ``2024-06-05T06:45:00Z``."""
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")
