"""Tells from the parameters of a URL which periods it asks for.

A reply need not say that it is only a part, so the source says it. Where a parameter leaves a doubt, the
narrower reading is taken: a value that is kept by mistake does less harm than one that is withdrawn.
"""

import calendar
import re
from functools import reduce
from urllib.parse import parse_qsl, urlsplit

from trendwatch._periods import months_of
from trendwatch.readers.scope import ALL_PERIODS, NO_PERIODS, Scope, Span

# With one of these parameters, a value may be left out whatever its period.
_SELECTING_PARAMETER = re.compile(
    r"""
    updatedafter | (first|last)nobservations | lasttimeperiod
    | reportingyearstartday          # The query's periods are not those of the calendar.
    | c\[(obs_\w+|\w+_status)\]      # A filter on the values or on their attributes.
    """,
    re.VERBOSE,
)

# So may it with one of these values.
_SELECTING_VALUES = {
    "includehistory": ("true",),
    "detail": ("serieskeysonly", "nodata"),
    "measures": ("none",),
}

_PAGING_PARAMETERS = ("limit", "offset")

# The parameters that set one end of the span, each with the operator of c[TIME_PERIOD] that does the same.
_OPERATOR_BY_PARAMETER = {
    "startperiod": "ge",
    "starttime": "ge",
    "sincetimeperiod": "ge",
    "observation_start": "ge",
    "endperiod": "le",
    "endtime": "le",
    "untiltimeperiod": "le",
}

_HALF_YEAR = re.compile(r"(\d{4})-?S([12])")
_DAY = re.compile(r"\d{4}-\d\d-(\d\d)")
_TIME_OF_DAY = re.compile(r"T\d\d:.*")
_LETTER_OF_MONTH = re.compile(r"-?M(?=\d\d$)")


def requested_scope(url: str) -> Scope:
    """Return the scope of a reply to this URL. It covers no period that the URL may have left out."""
    parameters = [(name.lower(), value) for name, value in parse_qsl(urlsplit(url).query)]
    if any(name == "series_id" for name, _ in parameters):
        # FRED's reply says itself whether it is one page of several.
        parameters = [(name, value) for name, value in parameters if name not in _PAGING_PARAMETERS]
    spans = (_requested_span(name, value) for name, value in parameters)
    return Scope(covered=reduce(Span.intersect, spans, ALL_PERIODS))


def has_parameter(url: str, name: str) -> bool:
    return any(other.lower() == name.lower() for other, _ in parse_qsl(urlsplit(url).query))


def _requested_span(name: str, value: str) -> Span:
    """Return the months of which one parameter leaves no value out."""
    is_selecting = _SELECTING_PARAMETER.fullmatch(name) or value.lower() in _SELECTING_VALUES.get(name, ())
    if is_selecting or name in _PAGING_PARAMETERS:
        return NO_PERIODS
    if name in _OPERATOR_BY_PARAMETER:
        return _span_of_condition(f"{_OPERATOR_BY_PARAMETER[name]}:{value}")
    if name == "observation_end":
        # FRED dates a value by the first day of its period, so that any day includes its month and quarter.
        months = _parse_period(value)
        return Span(last=months[-1]) if months else NO_PERIODS
    if name in ("c[time_period]", "time_period") or (name == "time" and _parse_period(value)):
        # A plus sign joins conditions that must all hold. It is decoded as a space unless it was escaped.
        conditions = re.split("[+ ]", value)
        return reduce(Span.intersect, map(_span_of_condition, conditions))
    return ALL_PERIODS


def _span_of_condition(condition: str) -> Span:
    """Return the months that certainly meet a condition such as "ge:2020-Q1", or "2020" for equality."""
    has_operator = condition[:1].isalpha()
    operator = condition[:2].lower() if has_operator else "eq"
    period = condition[3:] if has_operator else condition
    months = _parse_period(period)
    if months is None:
        return NO_PERIODS

    inner = _whole_months(period, months)
    spans = {
        "ge": Span(first=inner.first),
        "gt": Span(first=months[-1] + 1),
        "le": Span(last=_end_of_whole_quarter(inner.last)),
        "lt": Span(last=_end_of_whole_quarter(months[0] - 1)),
        "eq": Span(inner.first, _end_of_whole_quarter(inner.last)),
    }
    return spans.get(operator, NO_PERIODS)


def _parse_period(text: str) -> range | None:
    """Return the months of a period in one of SDMX's or Eurostat's spellings. A day has its month."""
    text = _TIME_OF_DAY.sub("", text.strip().upper()).removesuffix("-A1")
    if half_year := _HALF_YEAR.fullmatch(text):
        first = 12 * int(half_year[1]) + 6 * (int(half_year[2]) - 1)
        return range(first, first + 6)
    return months_of(_LETTER_OF_MONTH.sub("-", text))


def _whole_months(period: str, months: range) -> Span:
    """Return the months from a period's start to its end. A day counts only if it starts or ends one."""
    match = _DAY.match(period)
    if not match:
        return Span(months[0], months[-1])
    month = months[0]
    day = int(match[1])
    year, months_before = divmod(month, 12)
    _, days_in_month = calendar.monthrange(year, months_before + 1)
    return Span(month if day == 1 else month + 1, month if day >= days_in_month else month - 1)


def _end_of_whole_quarter(month: int) -> int:
    """Return the last month of the last quarter that ends by this month.

    A span holds a quarter if it holds its first month, whereas a service may leave out a quarter that the
    query only begins.
    """
    return month - (month + 1) % 3
