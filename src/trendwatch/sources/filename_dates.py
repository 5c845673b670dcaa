"""The release time that a file's name states."""

import re
from datetime import datetime, tzinfo

from trendwatch._errors import InputError
from trendwatch._times import to_time

_DATE = re.compile(
    r"(?<!\d)(?P<year>(?:19|20)\d\d)"
    r"(?:[-_]?[Qq](?P<quarter>[1-4])"
    r"|(?:[-_.]?[Mm]|[-_.])?(?P<month>0[1-9]|1[0-2]|(?<=[Mm])[1-9])"
    r"(?:[-_.]?(?P<day>\d\d)"
    r"(?:[T_ -]?(?P<hour>\d\d)[-:.h]?(?P<minute>\d\d)(?:[-:.]?(?P<second>\d\d))?(?P<utc>Z)?)?)?)"
    r"(?!\d)"
)

# Signs that the match is only part of what the name means, as in 5.6.2024_10, 2024-10-5 or T0845+0200.
# One digit after a whole date just counts the copies.
_BEFORE = re.compile(r"(?<!\d)\d\d?[-_.]\d\d?[-_.]$")
_AFTER = re.compile(r"(?!(?<=\d\d[-_]\d\d[-_]\d\d)[-_]\d\.)[-_.T+ ]\d")


def time_from_name(name: str, zone: tzinfo) -> datetime:
    """As in 2024-06.csv, ipi_2024_06_05.csv or 20240605T0845.csv. A month or quarter is its first day."""
    dates = list(_DATE.finditer(name))
    if len(dates) != 1 or _BEFORE.search(name[: dates[0].start()]) or _AFTER.match(name, dates[0].end()):
        raise InputError(
            f"{name}: the name must hold exactly one date, as in 2024-06, 2024-06-05 or 20240605T0845"
        )
    parts = dates[0].groupdict("")
    month = 3 * int(parts["quarter"]) - 2 if parts["quarter"] else int(parts["month"])
    clock = ":".join(parts[unit] or "00" for unit in ("hour", "minute", "second"))
    try:
        return to_time(f"{parts['year']}-{month:02d}-{parts['day'] or '01'}T{clock}{parts['utc']}", zone)
    except InputError:
        raise InputError(f"{name}: {dates[0][0]} in the name is not a date") from None
