"""Parses one cell as a period, in any of the ways that publishers write them."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from trendwatch._times import now

# The kinds of period.
MONTH = 0
QUARTER = 1
NUMBERED = 2  # as in 2005:1 or 200501, which may be a month or a quarter
OTHER = 3  # a year, a half-year or a week

# What follows the year in a period that covers all of it.
WHOLE_YEAR_SUFFIX = "-A"

# A year outside these is a typing error, or no year at all.
_YEARS = range(1600, 2200)

# No period is written with more characters.
_MAX_LENGTH = 40

# How far, in months, a decimal year may be from the start of a month. This asks for three decimals at least;
# with two, 2001.08 would pass for February when it means August.
_DECIMAL_YEAR_TOLERANCE = 0.007

# Each month in English, French, German, Spanish and Italian.
_MONTH_NAMES = (
    "january janvier januar jänner enero gennaio",
    "february février fevrier februar febrero febbraio",
    "march mars märz maerz mrz marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august août aout agosto",
    "september septembre septiembre setiembre settembre",
    "october octobre oktober octubre ottobre",
    "november novembre noviembre",
    "december décembre decembre dezember diciembre dicembre",
)
_ROMAN_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

# The parts of the patterns below, which are matched against text in small letters.
_YEAR = r"(?P<year>\d{4})"
_MONTH = r"(?P<month>\d\d?)"
_DAY = r"(?P<day>\d\d?)"
_MONTH_NAME = r"(?P<name>[^\W\d_]{3,})\.?"
_QUARTER_WORD = r"(?:quarter|quartal|quart|qtr|trimestre|trim|vierteljahr|vj|[qtk])\.?"
_QUARTERS = (
    rf"{_QUARTER_WORD} ?0?(?P<quarter>[1-4]|i{{1,3}}|iv)",  # q1
    rf"(?P<quarter>[1-4]|i{{1,3}}|iv)(?:\.|st|nd|rd|th|er|e|ème|º|°)? ?{_QUARTER_WORD}",  # 1st quarter
    r"(?P<quarter>i{1,3}|iv)",  # iv
)
# Midnight, or noon, is how programs write a bare date. A date at 23:00 may be the next day's in its own zone.
_TIME = r"(?:[t ](?:0?0|12):00(?::00(?:\.0+)?)?(?: ?[ap]m)?(?:z| ?utc|[+-]\d\d:?\d\d)?)?"

# Each pattern with the kind of period that it spells. The first that gives a valid date is taken.
_PATTERNS = (
    (rf"{_YEAR}(?:-(?P<month>\d\d))", MONTH),  # 2024-01
    (rf"{_YEAR}[-: ]?m{_MONTH}", MONTH),  # 2024m1
    (rf"{_YEAR} ?[-/:_ ] ?{_MONTH}", NUMBERED),  # 2024:1
    (rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}{_TIME}", MONTH),  # 2024-01-31
    (rf"{_YEAR}(?P<month>\d\d)", NUMBERED),  # 202401
    (rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)", MONTH),  # 20240131
    (rf"m?{_MONTH}[-/. ]{_YEAR}", MONTH),  # 1/2024
    *((rf"{_YEAR} ?[-:_/.]? ?{quarter}", QUARTER) for quarter in _QUARTERS),  # 2024-q1
    *((rf"{quarter} ?(?:[-/.]|de)? ?{_YEAR}", QUARTER) for quarter in _QUARTERS),  # q1 2024
    (rf"{_YEAR}[-/ ]?{_MONTH_NAME}", MONTH),  # 2024 jan
    (rf"(?:{_DAY}[-. ]+(?:de )?)?{_MONTH_NAME}(?:[-/ ]|, | de )?{_YEAR}", MONTH),  # 31 jan 2024
    (rf"{_MONTH_NAME} {_DAY},? {_YEAR}", MONTH),  # jan 31, 2024
    (rf"(?:{_DAY}[- ])?{_MONTH_NAME}[- ](?P<year>\d\d)", MONTH),  # jan-24
    (rf"{_YEAR}(?:[- ]?(?:[sh][12]|a1?|w[0-5]\d|m13))", OTHER),  # 2024-s1, 2024-a, 2024-w05
)
# Only the names of months may have characters beyond ASCII.
_SPELLINGS = [
    (re.compile(pattern, re.UNICODE if _MONTH_NAME in pattern else re.ASCII), kind)
    for pattern, kind in _PATTERNS
]

# A date such as 01/02/2024, which does not show whether the day or the month comes first.
DAY_AND_MONTH = re.compile(
    rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{{4}}|\d\d){_TIME}", re.ASCII | re.IGNORECASE
)

# A year, perhaps with a fraction, as R writes the time of a series: 2024.08333 is February.
DECIMAL_YEAR = re.compile(r"\d{4}(?:[.,]\d+)?", re.ASCII)

# A start and a duration, as SDMX writes them: 2024-01-01/P1M.
_TIME_RANGE = re.compile(
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:t00:00:00(?:\.0+)?)?(?:z|[+-]\d\d:\d\d)?"
    r"/p(?P<duration>\d+[ymwd])",
    re.ASCII,
)

_FOOTNOTE_MARK = re.compile(r" ?(\*+|\([a-z]\)|\[[\w ]+\]| [pre])$")
_NUMBERED_MONTH = re.compile(r"m(?:onat|onth)? ?(0?[1-9]|1[0-2])", re.ASCII)

# What stands among months or quarters for the annual figure. M13 is the thirteenth month, and Q5 likewise.
_WHOLE_YEAR = re.compile(
    r"m13|q0?5|a01|(annual|year|total|average|jahr|insgesamt|ann[éeou]|año|anual|moyenne).*"
)


class Period(NamedTuple):
    month: int  # the period's first month, counted from January of year 0
    day: int  # 0 if none is written
    kind: int


def is_period(cell: str) -> bool:
    """Return whether a cell is a period of any kind, with either the day or the month first."""
    if parse_period(cell, day_first=True):
        return True
    starts_with_digit = cell.lstrip()[:1].isdigit()
    return starts_with_digit and parse_period(cell, day_first=False) is not None


def is_year(cell: str) -> bool:
    return len(cell) == 4 and is_period(cell)


@lru_cache(maxsize=16384)  # the search for a table asks about the same cells many times
def parse_period(cell: str, *, day_first: bool) -> Period | None:
    """Return the period that a cell spells, or None. ``day_first`` settles dates such as 01/02/2024."""
    if len(cell) > _MAX_LENGTH:
        return None
    text = _normalize(cell.replace("–", "-"))
    if DECIMAL_YEAR.fullmatch(text):
        return _parse_decimal_year(text)
    if match := DAY_AND_MONTH.fullmatch(text):
        day = match["first"] if day_first else match["second"]
        month = match["second"] if day_first else match["first"]
        return _valid_period(match["year"], int(month), day, MONTH)
    if match := _TIME_RANGE.fullmatch(text):
        return _parse_time_range(match)
    for pattern, kind in _SPELLINGS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            if period := _valid_period(parts["year"], _first_month(parts), parts.get("day"), kind):
                return period
    return None


def period_suffix(cell: str) -> str | None:
    """Parse a period that is written without its year, and return what would follow the year.

    "March" gives "-M3", "1st quarter" gives "-Q1", "Annual" gives "-A", and any other text gives None.
    """
    text = _normalize(cell).removesuffix(".")
    if _WHOLE_YEAR.fullmatch(text):
        return WHOLE_YEAR_SUFFIX
    if match := _NUMBERED_MONTH.fullmatch(text):
        return f"-M{match[1]}"
    if month := _month_from_name(text):
        return f"-M{month}"
    for pattern in _QUARTERS:
        if match := re.fullmatch(pattern, text):
            return f"-Q{_quarter_number(match['quarter'])}"
    return None


def is_month_or_quarter(cell: str) -> bool:
    """Return whether a cell names a month or a quarter without its year, as "March" and "Q1" do."""
    return period_suffix(cell) not in (None, WHOLE_YEAR_SUFFIX)


def _normalize(cell: str) -> str:
    """Return a cell in small letters, with single spaces and without a footnote mark."""
    return _FOOTNOTE_MARK.sub("", " ".join(cell.lower().split()))


def _parse_decimal_year(text: str) -> Period | None:
    exact_month = 12 * float(text.replace(",", "."))
    month = round(exact_month)
    if abs(exact_month - month) >= _DECIMAL_YEAR_TOLERANCE or month // 12 not in _YEARS:
        return None
    is_bare_year = len(text) == 4
    return Period(month, day=0, kind=OTHER if is_bare_year else MONTH)


def _parse_time_range(match: re.Match[str]) -> Period | None:
    """Return the period, or None for a month or a quarter that is not one of the calendar."""
    month = int(match["month"])
    kind = {"1m": MONTH, "3m": QUARTER}.get(match["duration"], OTHER)
    if kind != OTHER and (match["day"] != "01" or (kind == QUARTER and month % 3 != 1)):
        return None
    return _valid_period(match["year"], month, None, kind)


def _first_month(parts: dict[str, str]) -> int:
    """Return the number of a period's first month, given the named groups of its pattern."""
    if "quarter" in parts:
        return 3 * _quarter_number(parts["quarter"]) - 2
    if "name" in parts:
        return _month_from_name(parts["name"])
    return int(parts.get("month", 1))


def _quarter_number(numeral: str) -> int:
    return _ROMAN_NUMERALS.get(numeral) or int(numeral)


def _month_from_name(prefix: str) -> int:
    """Return the number of the one month whose name starts with these three letters or more, or else 0."""
    if len(prefix) < 3 or " " in prefix:
        return 0
    # The leading spaces make the prefix match at the start of a word only.
    months = [month for month, names in enumerate(_MONTH_NAMES, 1) if f" {prefix}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


def _valid_period(year_text: str, month: int, day_text: str | None, kind: int) -> Period | None:
    """Return the period, or None if there is no such date. A two-digit year is next year at the latest."""
    year = int(year_text)
    if len(year_text) == 2:
        year += 2000 if 2000 + year <= now().year + 1 else 1900
    if year not in _YEARS:
        return None
    try:
        date(year, month, int(day_text or 1))
    except ValueError:
        return None
    return Period(12 * year + month - 1, int(day_text or 0), kind)
