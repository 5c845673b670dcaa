"""The release times of a table: in the headings of a matrix, or in columns beside each value."""

import re
from collections.abc import Callable

import numpy as np

from trendwatch._arrays import Bools
from trendwatch._errors import InputError
from trendwatch.readers.grid import Column
from trendwatch.readers.headings import normalize_heading
from trendwatch.readers.numbers import is_number
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.periods import Periods, read_periods
from trendwatch.readers.release_times import ISO_TIME, NEVER, ReleaseTimes, read_times
from trendwatch.readers.tables.column_plan import Plan
from trendwatch.readers.tables.header import Header

_ALFRED = re.compile(r"(.+)_((?:19|20)\d\d[01]\d[0-3]\d)")  # PAYEMS_20220107
_PHILADELPHIA = re.compile(r"([A-Za-z]\w*?)(\d\d)(M\d\d?|Q[1-4])")  # IPT62M11; its vintages begin in 1962

# A month's figure may be released in the last days before it, in another time zone.
_SLACK = 86_400_000_000


def matrix(
    headings: list[str], labels: Column, filled: Bools, place: Callable[[int], str], options: ReadOptions
) -> tuple[Periods, ReleaseTimes, Column] | None:
    """For a table headed by dates, each cell's period and release time, and each column's series."""
    parts = [] if options.vintages == "none" else [_split(heading, options) for heading in headings]
    found = [part for part in parts if part]
    is_alfred = all(map(_ALFRED.fullmatch, headings))
    if not found or (
        len(found) == len({name for name, _ in found})
        and not is_alfred
        and not options.vintages
        and found[0][0]
    ):
        return None
    if len(found) < len(headings):
        if len(found) < 2:
            return None
        raise InputError(
            f"some columns are headed by dates, as vintages are, but not {headings[parts.index(None)]}; "
            "set vintages to none if they are all series"
        )
    series, dates = (Column.of(texts) for texts in zip(*found, strict=True))
    width, height = filled.shape
    by_column, by_row = np.repeat(np.arange(width), height), np.tile(np.arange(height), width)
    axes = (dates, lambda column: f"column {headings[column]}", by_column), (labels, place, by_row)
    readings, errors = [], []
    for name, ((times, at, time_of), (periods, on, period_of)) in {
        "across": axes,
        "down": axes[::-1],
    }.items():
        if (options.vintages or name) == name and not (name == "down" and any(series.texts)):
            try:
                reading = (
                    read_periods(periods, on, options).take(period_of),
                    read_times(times, at, options)[time_of],
                )
            except InputError as error:
                errors.append(error)
                continue
            begins = (
                (reading[0].months.astype(np.int64) - 12 * 1970)
                .astype("M8[M]")
                .astype("M8[us]")
                .astype(np.int64)
            )
            if options.vintages or is_alfred or not (begins > reading[1] + _SLACK)[filled.ravel()].any():
                readings.append(reading)
    if not readings and errors:
        raise errors[0]
    if len(readings) != 1:
        raise InputError(
            "rows and columns are both headed by dates, and the values do not show which are the vintages; "
            "set vintages to across, down or none"
        )
    return readings[0][0], ReleaseTimes(readings[0][1]), series


def _split(heading: str, options: ReadOptions) -> tuple[str, str] | None:
    """The series and the date in a heading. Digits alone are more likely a series' number."""
    if not heading[-1].isdigit() and not heading[0].isdigit():
        return None
    if match := _ALFRED.fullmatch(heading):
        return match[1], match[2]
    if ISO_TIME.fullmatch(heading) or (is_period(heading) and (options.vintages or not is_number(heading))):
        return "", heading
    if match := _PHILADELPHIA.fullmatch(heading):
        return match[1], f"{19 if match[2] >= '60' else 20}{match[2]}{match[3]}"
    return None


def of_rows(
    plan: Plan,
    header: Header,
    cells: Callable[[int], Column],
    keys: Column,
    place: Callable[[int], str],
    options: ReadOptions,
) -> ReleaseTimes | None:
    """Real-time periods give every vintage whole. Release times alone may come with just what changed."""
    if (
        "valid_from" not in plan.roles
        or options.vintages == "none"
        or not any(cells(plan.roles["valid_from"]).texts)
    ):
        return None
    starts = read_times(cells(plan.roles["valid_from"]), place, options)
    if (starts == NEVER).any():
        raise InputError(f"{place(int(starts.argmax()))}: the release time is missing")
    if "valid_to" not in plan.roles:
        return ReleaseTimes(np.tile(starts, len(plan.values)), is_snapshot=False)
    is_alfred = normalize_heading(header.headings[plan.roles["valid_to"]]).startswith("realtime")
    ends = read_times(cells(plan.roles["valid_to"]), place, options, days_later=is_alfred)
    if (ends < starts).any():
        raise InputError(
            f"{place(int((ends < starts).argmax()))}: the real-time period ends before it starts"
        )
    if is_alfred:  # which clips the periods to the window that was asked for
        last = np.zeros(len(keys.texts), np.int64)
        np.maximum.at(last, keys.codes, ends)
        ends[ends == last[keys.codes]] = NEVER
    return ReleaseTimes(np.tile(starts, len(plan.values)), np.tile(ends, len(plan.values)))
