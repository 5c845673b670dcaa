"""Reads the release times of a table: from the edge of a matrix, or from columns beside each value."""

import re
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError
from trendwatch.readers.grid import Column, Place
from trendwatch.readers.headings import normalize_heading
from trendwatch.readers.numbers import is_number
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.periods import Periods, read_periods
from trendwatch.readers.release_times import DAY, ISO_TIME, NEVER, ReleaseTimes, month_start_times, read_times
from trendwatch.readers.tables.body import Body
from trendwatch.readers.tables.column_plan import ColumnPlan
from trendwatch.readers.tables.header import Header

# ALFRED heads a vintage as in PAYEMS_20220107.
_ALFRED_HEADING = re.compile(r"(?P<series>.+)_(?P<date>(?:19|20)\d\d[01]\d[0-3]\d)")

# The Philadelphia Fed heads one as in IPT62M11. Its vintages begin in 1962, so years from 60 on are 19xx.
_PHILADELPHIA_HEADING = re.compile(r"(?P<series>[A-Za-z]\w*?)(?P<year>\d\d)(?P<period>M\d\d?|Q[1-4])")
_PHILADELPHIA_FIRST_YEAR = "60"

# A month's figure may seem to be released before the month begins, if that is in another time zone.
_TIME_ZONE_ALLOWANCE = DAY


class Matrix(NamedTuple):
    """What the edges of a matrix of vintages say. Its cells count column after column."""

    periods: Periods  # of each cell
    release_times: ReleaseTimes  # of each cell
    series: Column  # of each column; empty where a heading is just a date


class _DatedHeading(NamedTuple):
    series: str
    date: str


class _Edge(NamedTuple):
    """The dates along the top or down the side of a matrix."""

    dates: Column
    place: Place
    positions: Ints  # for each cell of the matrix, the position of its date


def read_matrix(body: Body, headings: list[str], values: Floats, options: ReadOptions) -> Matrix | None:
    """Read a table whose columns are headed by dates, or return None for any other.

    ``headings`` and ``values`` are those of the columns of values, column after column. The release times run
    along one edge and the periods along the other. Unless the file or an option says which is which, the
    right choice is the one in which no value is released before its period begins.
    """
    dated_headings = _parse_headings(headings, options)
    if dated_headings is None:
        return None
    series = Column.of([heading.series for heading in dated_headings])
    top = _Edge(
        dates=Column.of([heading.date for heading in dated_headings]),
        place=lambda column: f"column {headings[column]}",
        positions=np.repeat(np.arange(len(headings)), body.height),
    )
    side = _Edge(body.periods, body.place, np.tile(np.arange(body.height), len(headings)))

    # Each choice is the edge of the periods and that of the release times.
    choices = []
    if options.vintages != "down":
        choices.append((side, top))
    if options.vintages != "across" and not any(series.texts):
        choices.append((top, side))
    is_stated = bool(options.vintages) or _are_alfred_headings(headings)

    possible = []
    errors = []
    for period_edge, time_edge in choices:
        try:
            periods = read_periods(period_edge.dates, period_edge.place, options).take(period_edge.positions)
            times = read_times(time_edge.dates, time_edge.place, options)[time_edge.positions]
        except InputError as error:
            errors.append(error)
            continue
        if is_stated or not _is_any_released_early(periods, times, values):
            possible.append(Matrix(periods, ReleaseTimes(times, is_complete=True), series))

    if len(possible) == 1:
        return possible[0]
    if errors and not possible:
        raise errors[0]
    raise InputError(
        "rows and columns are both headed by dates, and the values do not show which are the vintages; "
        "set vintages to across, down or none"
    )


def _parse_headings(headings: list[str], options: ReadOptions) -> list[_DatedHeading] | None:
    """Return the series and date in each heading, or None if the headings are simply names of series."""
    if options.vintages == "none":
        return None
    parsed = [_parse_heading(heading, options) for heading in headings]
    dated = [heading for heading in parsed if heading]
    if not dated:
        return None

    # A name such as AB12M3 may just look like a vintage. Real ones repeat their series.
    series_repeat = len({heading.series for heading in dated}) < len(dated)
    is_bare_date = not dated[0].series
    if not (series_repeat or is_bare_date or options.vintages or _are_alfred_headings(headings)):
        return None
    if len(dated) == len(headings):
        return dated
    if len(dated) == 1:
        return None
    raise InputError(
        f"some columns are headed by dates, as vintages are, but not {headings[parsed.index(None)]}; "
        "set vintages to none if they are all series"
    )


def _parse_heading(heading: str, options: ReadOptions) -> _DatedHeading | None:
    if not heading[0].isdigit() and not heading[-1].isdigit():
        return None
    if match := _ALFRED_HEADING.fullmatch(heading):
        return _DatedHeading(match["series"], match["date"])
    if ISO_TIME.fullmatch(heading):
        return _DatedHeading("", heading)
    # Digits alone, as in 202401, are more likely the number of a series.
    if is_period(heading) and (options.vintages or not is_number(heading)):
        return _DatedHeading("", heading)
    if match := _PHILADELPHIA_HEADING.fullmatch(heading):
        century = "19" if match["year"] >= _PHILADELPHIA_FIRST_YEAR else "20"
        return _DatedHeading(match["series"], century + match["year"] + match["period"])
    return None


def _are_alfred_headings(headings: list[str]) -> bool:
    return all(map(_ALFRED_HEADING.fullmatch, headings))


def _is_any_released_early(periods: Periods, times: Ints, values: Floats) -> bool:
    """Return whether some value would have been released before its period began."""
    is_early = month_start_times(periods.months) > times + _TIME_ZONE_ALLOWANCE
    return bool((is_early & ~np.isnan(values)).any())


def read_time_columns(
    body: Body, header: Header, plan: ColumnPlan, keys: Column, options: ReadOptions
) -> ReleaseTimes | None:
    """Return each cell's release time from columns such as ``released_at``, or None if there are none.

    ALFRED gives every vintage whole. Any other table may have just the rows that changed.
    ``keys`` has the key of each row.
    """
    if options.vintages == "none" or "valid_from" not in plan.by_role:
        return None
    valid_from = body.column(plan.by_role["valid_from"])
    if not any(valid_from.texts):
        return None
    starts = read_times(valid_from, body.place, options)
    if (starts == NEVER).any():
        raise InputError(f"{body.place(int(starts.argmax()))}: the release time is missing")
    width = len(plan.values)
    if "valid_to" not in plan.by_role:
        return ReleaseTimes(np.tile(starts, width))

    end_column = plan.by_role["valid_to"]
    # ALFRED's realtime_end is the last day on which a value was valid, and our ends are exclusive.
    is_alfred = normalize_heading(header.headings[end_column]).startswith("realtime")
    ends = read_times(body.column(end_column), body.place, options, days_later=1 if is_alfred else 0)
    is_reversed = ends < starts
    if is_reversed.any():
        raise InputError(
            f"{body.place(int(is_reversed.argmax()))}: the real-time period ends before it starts"
        )
    if is_alfred:
        _reopen_last_ends(ends, keys)
    return ReleaseTimes(np.tile(starts, width), np.tile(ends, width), is_complete=is_alfred)


def _reopen_last_ends(ends: Ints, keys: Column) -> None:
    """Set each series' latest end to NEVER, in place. ALFRED clips ends to the window that was asked for."""
    latest = np.zeros(len(keys.texts), np.int64)
    np.maximum.at(latest, keys.codes, ends)
    ends[ends == latest[keys.codes]] = NEVER
