"""Reads the periods of an SDMX message, by its frequency codes and its reporting years."""

import re

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.grid import Column, Place
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import MONTH, OTHER, QUARTER
from trendwatch.readers.periods import Periods, read_periods
from trendwatch.readers.sdmx.components import FREQUENCY_IDS, YEAR_START_IDS
from trendwatch.readers.sdmx.records import Records

# The codes for annual, half-yearly (S and H), weekly, daily and business-daily series.
_OTHER_FREQUENCY_CODES = ("A", "S", "H", "W", "D", "B")

# Such a period counts from the start of the reporting year. 2024-01 is always January.
_REPORTING_PERIOD = re.compile(r"\d{4}-?[QM]\d\d?", re.IGNORECASE)
_YEAR_START = re.compile(r"(?:--|\d{4}-)?(?P<month>0[1-9]|1[0-2])-(?P<day>[0-3]\d)(?:Z|[+-]\d\d:\d\d)?")

# A year that starts after this day of a month is taken to start with the next month.
_MIDDLE_OF_MONTH = 15


def read_record_periods(records: Records, dated: Ints, options: ReadOptions) -> Periods:
    """Return the calendar periods of the records that have one. A quarter is given by its first month."""

    def place(position: int) -> str:
        return records.place(dated[position])

    def by_record(ids: tuple[str, ...]) -> Column:
        column = Column.of([series.code(ids) for series in records.series])
        return Column(column.codes[records.series_positions[dated]], column.texts)

    texts = records.periods.take(dated)
    periods = read_periods(texts, place, options)

    # Dates alone do not show the frequency.
    frequencies = by_record(FREQUENCY_IDS)
    periods.kinds[frequencies.equals(*_OTHER_FREQUENCY_CODES)] = OTHER
    periods.kinds[frequencies.equals("Q") & (periods.kinds == MONTH)] = QUARTER
    is_quarter = periods.kinds == QUARTER
    periods.months[is_quarter] -= periods.months[is_quarter] % 3

    year_starts = by_record(YEAR_START_IDS)
    if any(year_starts.texts):
        _move_to_calendar(periods, texts, year_starts, place)
    return periods


def shown_frequencies(periods: Periods) -> Ints:
    """Return the periods per year that each period shows: 12, 4, 1 for any other, and 0 for a mere date."""
    is_month = (periods.kinds == MONTH) & (periods.days == 0)
    kinds = [is_month, periods.kinds == QUARTER, periods.kinds == OTHER]
    return np.select(kinds, [np.int8(12), np.int8(4), np.int8(1)], np.int8(0))


def _move_to_calendar(periods: Periods, texts: Column, year_starts: Column, place: Place) -> None:
    """Change reporting periods into calendar periods, in place."""
    is_reporting = texts.where(_REPORTING_PERIOD.fullmatch) & (periods.kinds != OTHER)
    for code, text in enumerate(year_starts.texts):
        positions = np.flatnonzero(is_reporting & (year_starts.codes == code))
        if not (text and positions.size):
            continue
        start = _YEAR_START.fullmatch(text)
        if start is None:
            raise InputError(f"{place(positions[0])}: the reporting year starts on {text!r}, which is no day")
        months_later = int(start["month"]) - 1 + (int(start["day"]) > _MIDDLE_OF_MONTH)
        quarters = positions[periods.kinds[positions] == QUARTER]
        if quarters.size and months_later % 3:
            raise InputError(
                f"{place(quarters[0])}: the reporting year starts on {text}, so its quarters are no calendar "
                "quarters, and only those can be stored"
            )
        periods.months[positions] += months_later
