"""Reads a release time from a file's name."""

import re
from datetime import datetime, tzinfo

from trendwatch._errors import InputError
from trendwatch._times import to_time

_DATE = re.compile(
    r"""
    (?<!\d) (?P<year> (?:19|20)\d\d )
    (?:
        [-_]? [Qq] (?P<quarter> [1-4] )
    |
        (?: [-_.]?[Mm] | [-_.] )?
        (?P<month> 0[1-9] | 1[0-2] | (?<=[Mm])[1-9] )  # One digit is enough after an M, as in 2020m7.
        (?:
            [-_.]? (?P<day> \d\d )
            (?:
                [T_ -]? (?P<hour> \d\d )
                [-:.h]? (?P<minute> \d\d )
                (?: [-:.]? (?P<second> \d\d ) )?
                (?P<utc> Z )?
            )?
        )?
    )
    (?!\d)
    """,
    re.VERBOSE,
)

# A day and a month before the year, as in 5.6.2024_10, which must not be read as October 2024.
_DAY_AND_MONTH_BEFORE = re.compile(r"(?<!\d)\d\d?[-_.]\d\d?[-_.]$")

# A further number after the date, as in 2024-10-5 or T0845+0200, which may change what the date means.
_NUMBER_AFTER = re.compile(r"[-_.T+ ]\d")

# One digit after a whole date, as in 2024-06-05_2.csv, only counts the copies of a file.
_COPY_NUMBER_AFTER = re.compile(r"(?<=\d\d[-_]\d\d[-_]\d\d)[-_]\d\.")


def time_from_name(name: str, zone: tzinfo) -> datetime:
    """Return the time in a name such as 2024-06.csv, ipi_2024_06_05.csv or 20240605T0845.csv.

    A month or a quarter means its first day. The time is in ``zone``, unless it ends with Z. A name without
    exactly one clear date raises InputError.
    """
    matches = list(_DATE.finditer(name))
    if len(matches) != 1 or _is_part_of_longer_date(matches[0]):
        raise InputError(
            f"{name}: the name must hold exactly one date, as in 2024-06, 2024-06-05 or 20240605T0845"
        )
    match = matches[0]
    try:
        return to_time(_to_iso_text(match), zone)
    except InputError:
        raise InputError(f"{name}: {match.group()} in the name is not a date") from None


def _is_part_of_longer_date(match: re.Match[str]) -> bool:
    name = match.string
    if _DAY_AND_MONTH_BEFORE.search(name[: match.start()]):
        return True
    if _COPY_NUMBER_AFTER.match(name, match.end()):
        return False
    return _NUMBER_AFTER.match(name, match.end()) is not None


def _to_iso_text(match: re.Match[str]) -> str:
    parts = match.groupdict(default="")
    # Quarter q starts in month 3q - 2.
    month = 3 * int(parts["quarter"]) - 2 if parts["quarter"] else int(parts["month"])
    day = parts["day"] or "01"
    time_of_day = ":".join(parts[unit] or "00" for unit in ("hour", "minute", "second"))
    return f"{parts['year']}-{month:02d}-{day}T{time_of_day}{parts['utc']}"
