"""The ways to write one period."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from trendwatch._times import now

# What a spelling stands for. A NUMBERED period, as in 2005:1 or 200501, may be a month or a quarter.
MONTH, QUARTER, NUMBERED, OTHER = range(4)

# A year outside these is a typing error, or no year at all.
_YEARS = range(1600, 2200)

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
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_WHOLE_YEAR = re.compile(
    r"m13|q0?5|a01|(annual|year|total|average|jahr|insgesamt|ann[éeou]|año|anual|moyenne).*"
)

_Y, _M, _D, _NAME = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)", r"(?P<name>[^\W\d_]{3,})\.?"
_WORD = r"(?:quarter|quartal|quart|qtr|trimestre|trim|vierteljahr|vj|[qtk])\.?"
_QUARTERS = (
    rf"{_WORD} ?0?(?P<quarter>[1-4]|i{{1,3}}|iv)",
    rf"(?P<quarter>[1-4]|i{{1,3}}|iv)(?:\.|st|nd|rd|th|er|e|ème|º|°)? ?{_WORD}",
    r"(?P<quarter>i{1,3}|iv)",
)
# Midnight, or noon, is how programs write a bare date. A date at 23:00 may be the next day's in its own zone.
_TIME = r"(?:[t ](?:0?0|12):00(?::00(?:\.0+)?)?(?: ?[ap]m)?(?:z| ?utc|[+-]\d\d:?\d\d)?)?"
_SPELLINGS = [
    (re.compile(pattern, re.ASCII if _NAME not in pattern else 0), unit)
    for pattern, unit in (
        (rf"{_Y}(?:-(?P<month>\d\d))", MONTH),
        (rf"{_Y}[-: ]?m{_M}", MONTH),
        (rf"{_Y} ?[-/:_ ] ?{_M}", NUMBERED),
        (rf"{_Y}[-/.]{_M}[-/.]{_D}{_TIME}", MONTH),
        (rf"{_Y}(?P<month>\d\d)", NUMBERED),
        (rf"{_Y}(?P<month>\d\d)(?P<day>\d\d)", MONTH),
        (rf"m?{_M}[-/. ]{_Y}", MONTH),
        *((rf"{_Y} ?[-:_/.]? ?{quarter}", QUARTER) for quarter in _QUARTERS),
        *((rf"{quarter} ?(?:[-/.]|de)? ?{_Y}", QUARTER) for quarter in _QUARTERS),
        (rf"{_Y}[-/ ]?{_NAME}", MONTH),
        (rf"(?:{_D}[-. ]+(?:de )?)?{_NAME}(?:[-/ ]|, | de )?{_Y}", MONTH),
        (rf"{_NAME} {_D},? {_Y}", MONTH),
        (rf"(?:{_D}[- ])?{_NAME}[- ](?P<year>\d\d)", MONTH),
        (rf"{_Y}(?:[- ]?(?:[sh][12]|a1?|w[0-5]\d|m13))", OTHER),
    )
]
DAY_AND_MONTH = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}", re.ASCII | re.IGNORECASE)
DECIMAL_YEAR = re.compile(r"\d{4}(?:[.,]\d+)?", re.ASCII)
_FOOTNOTE = re.compile(r" ?(\*+|\([a-z]\)|\[[\w ]+\]| [pre])$")


class Period(NamedTuple):
    month: int  # its first, counted from January of year 0
    day: int = 0
    unit: int = MONTH


def is_period(cell: str) -> bool:
    return bool(parse_period(cell, True) or (cell.lstrip()[:1].isdigit() and parse_period(cell, False)))


def is_year(cell: str) -> bool:
    return len(cell) == 4 and is_period(cell)


@lru_cache(maxsize=16384)
def parse_period(cell: str, day_first: bool) -> Period | None:
    if len(cell) > 40:
        return None
    text = _FOOTNOTE.sub("", " ".join(cell.lower().replace("–", "-").split()))
    if DECIMAL_YEAR.fullmatch(text):
        # Three decimals at least, or 2001.08 would pass for February when it means August.
        months = 12 * float(text.replace(",", "."))
        fits = abs(months - round(months)) < 0.007 and round(months) // 12 in _YEARS
        return Period(round(months), 0, OTHER if len(text) == 4 else MONTH) if fits else None
    if match := DAY_AND_MONTH.fullmatch(text):
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        return _checked(match[3], int(month), day, MONTH)
    for spelling, unit in _SPELLINGS:
        if match := spelling.fullmatch(text):
            parts = match.groupdict()
            if quarter := parts.get("quarter"):
                number = 3 * (_ROMAN.get(quarter) or int(quarter)) - 2
            else:
                number = _month_named(parts["name"]) if "name" in parts else int(parts.get("month", 1))
            if period := _checked(parts["year"], number, parts.get("day"), unit):
                return period
    return None


def period_suffix(cell: str) -> str | None:
    """What follows the year in a period that a cell names without it: ``-M03``, ``-Q1`` or, for all of it,
    ``-A``.
    """
    text = _FOOTNOTE.sub("", " ".join(cell.lower().split())).removesuffix(".")
    if _WHOLE_YEAR.fullmatch(text):
        return "-A"
    if numbered := re.fullmatch(r"m(?:onat|onth)? ?(0?[1-9]|1[0-2])", text, re.ASCII):
        return f"-M{numbered[1]}"
    if len(text) >= 3 and (month := _month_named(text)):
        return f"-M{month}"
    quarters = (match["quarter"] for pattern in _QUARTERS if (match := re.fullmatch(pattern, text)))
    return next((f"-Q{_ROMAN.get(quarter, quarter)}" for quarter in quarters), None)


def _checked(year_text: str, month: int, day: str | None, unit: int) -> Period | None:
    year = int(year_text)
    if len(year_text) == 2:
        year += 2000 if 2000 + year <= now().year + 1 else 1900
    try:
        date(year, month, int(day or 1))
    except ValueError:
        return None
    return Period(12 * year + month - 1, int(day or 0), unit) if year in _YEARS else None


def _month_named(start: str) -> int:
    """The month whose name begins so in English, French, German, Spanish or Italian, or 0."""
    fits = [month for month, names in enumerate(_MONTH_NAMES, 1) if f" {start}" in f" {names}"]
    return fits[0] if len(fits) == 1 and " " not in start else 0
