"""From a column of cells to periods or release times. What one cell leaves open, the whole column settles."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Ints, Records
from trendwatch._errors import InputError
from trendwatch._periods import first_day, label
from trendwatch._times import to_time
from trendwatch.readers.grid import Column
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import (
    DAY_AND_MONTH,
    DECIMAL_YEAR,
    MONTH,
    NUMBERED,
    OTHER,
    QUARTER,
    parse_period,
)

EPOCH, NEVER = datetime(1970, 1, 1, tzinfo=UTC), np.iinfo(np.int64).max // 2
ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d\S*)?")
_SHORT_YEAR = re.compile(r"(?!.*\d{4}).*[^\W\d]{3}.*")

Refuse = Callable[[int, str], InputError]


class Periods(NamedTuple):
    months: Records
    days: Records
    kinds: Records  # MONTH, QUARTER or OTHER

    def take(self, cells: Ints | Bools) -> "Periods":
        return Periods(*(field[cells] for field in self))


def read_periods(column: Column, place: Callable[[int], str], options: ReadOptions) -> Periods:
    refuse = _refusal(column, place)
    readings = _readings(column.texts, options, refuse)
    # Monthly data have one date in a month. If neither order gives that, they are daily in either.
    monthly = [each for each in readings if len(np.unique(each[:, 0])) == len(np.unique(each, axis=0))]
    table = _agreed(monthly or readings[:1], refuse, 1)
    months, days, units = table.T
    if all(map(DECIMAL_YEAR.fullmatch, column.texts)):
        units[:] = MONTH if (months % 12).any() else OTHER
    short = np.flatnonzero([bool(_SHORT_YEAR.fullmatch(text)) for text in column.texts])
    if short.size > 1 and np.abs(np.diff(months[short])).max() > 600:
        raise refuse(short[0], "starts years of two digits whose centuries cannot be told; write all four")
    _settle_numbers(months, days, units, options, refuse)
    return Periods(months.astype(np.int16), days.astype(np.int8), units.astype(np.int8)).take(column.codes)


def read_times(
    column: Column, place: Callable[[int], str], options: ReadOptions, days_later: int = 0
) -> Ints:
    """Microseconds from 1970, or NEVER for an open end. A day, month or quarter means its start."""
    times = np.full(len(column.texts), NEVER)
    stated = [item for item, text in enumerate(column.texts) if text and not text.startswith(("9999", "."))]
    texts = dict(zip(stated, (column.texts[item] for item in stated), strict=True))
    if spelled := [item for item in stated if not ISO_TIME.fullmatch(texts[item])]:

        def refuse(item: int, reason: str) -> InputError:
            return _refusal(column, place)(spelled[item], reason)

        table = _agreed(_readings([texts[item] for item in spelled], options, refuse), refuse, 2)
        for item, (month, day, _) in zip(spelled, table.tolist(), strict=True):
            texts[item] = first_day(month, 12).replace(day=day or 1).isoformat()
    for item, text in texts.items():
        try:
            later = datetime.fromisoformat(text) + timedelta(days_later)
            times[item] = (to_time(later, options.zone) - EPOCH) // timedelta(microseconds=1)
        except (ValueError, OverflowError):
            raise _refusal(column, place)(item, "is not a time") from None
    return times[column.codes]


def _refusal(column: Column, place: Callable[[int], str]) -> Refuse:
    def refuse(item: int, reason: str) -> InputError:
        return InputError(
            f"{place(int(np.argmax(column.codes == item)))}: {column.texts[item][:40]!r} {reason}"
        )

    return refuse


def _readings(texts: list[str], options: ReadOptions, refuse: Refuse) -> list[Ints]:
    """Month, day and unit of each text, for each order of day and month under which all are periods."""
    swappable = {item: match for item, text in enumerate(texts) if (match := DAY_AND_MONTH.fullmatch(text))}
    if not options.date_order and (
        short := [item for item, match in swappable.items() if len(match[3]) == 2]
    ):
        raise refuse(short[0], "has a year of two digits, which could be first or last; set date_order")
    orders = [options.date_order == "dmy"] if options.date_order or not swappable else [False, True]
    parsed = [[parse_period(text, day_first=day_first) for text in texts] for day_first in orders]
    if all(None in periods for periods in parsed):
        item = max(periods.index(None) for periods in parsed)
        raise refuse(item, "is not a month or a quarter, such as 2024-01, 2024-01-01 or 2024-Q1")
    return [np.array(periods, np.int64).reshape(-1, 3) for periods in parsed if None not in periods]


def _agreed(readings: list[Ints], refuse: Refuse, fields: int) -> Ints:
    with suppress(IndexError):
        item = np.flatnonzero((readings[0] != readings[-1])[:, :fields].any(axis=1))[0]
        one, other = (label(reading[item, 0], 12) for reading in readings)
        raise refuse(item, f"may be in {one} or in {other}; set date_order to dmy or mdy")
    return readings[0]


def _settle_numbers(months: Ints, days: Ints, units: Ints, options: ReadOptions, refuse: Refuse) -> None:
    """Periods numbered 1 to 4, year after year, are quarters: X-13 writes them so."""
    chosen = (units == NUMBERED) | ((units == MONTH) & (days == 0))
    years, within = np.divmod(months[chosen], 12)
    are_numbered = chosen.any() and (units[chosen] == NUMBERED).all()
    if chosen.any() and within.max() < 4 and options.periods_per_year != 12:
        wraps = bool(set(years[within == 3] + 1) & set(years[within == 0]))
        if are_numbered and (wraps or options.periods_per_year == 4):
            months[chosen], units[chosen] = 12 * years + 3 * within, QUARTER
        elif len(set(within)) == 4 and len(set(years)) > 2:
            reason = "starts a column that has only January to April; write 2024-Q1, or set periods_per_year"
            raise refuse(int(chosen.argmax()), reason)
    units[units == NUMBERED] = MONTH
