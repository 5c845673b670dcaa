"""Reads the tables [[datasets]] of the configuration file."""

from collections.abc import Sequence
from datetime import date, datetime, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field

from trendwatch._config_types import DatasetName, Section, TimeOfDay
from trendwatch._errors import InputError
from trendwatch._times import is_bare_date, now, to_time
from trendwatch.config.environment import expand_variables
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.config.tables import Table, errors_at, validate_table


class _DatasetTable(Section):
    """Lists the keys of one table [[datasets]]."""

    name: DatasetName
    timezone: str | None = None
    release_time: TimeOfDay | None = None
    strict: bool = False
    sign_off: bool = False
    calendar: list[str | datetime | date] = Field(default_factory=list)


class DatasetSettings(NamedTuple):
    """What the tables [[datasets]] say."""

    timings: dict[str, ReleaseTiming]  # by the name of the dataset
    strict_names: frozenset[str]


def read_datasets(tables: Sequence[Table], default_zone: tzinfo) -> DatasetSettings:
    """Return the time zone and the release time of each dataset that has a table, and which are strict."""
    timings = {}
    strict_names = set()
    for number, table in enumerate(tables, 1):
        with errors_at(f"[[datasets]] number {number}"):
            dataset = validate_table(_DatasetTable, expand_variables(table))
            if dataset.name in timings:
                raise InputError(f"the name {dataset.name!r} is used twice")
            zone = find_zone(dataset.timezone) if dataset.timezone else default_zone
            timings[dataset.name] = _read_timing(dataset, zone)
            if dataset.strict:
                strict_names.add(dataset.name)
    return DatasetSettings(timings, frozenset(strict_names))


def _read_timing(dataset: _DatasetTable, zone: tzinfo) -> ReleaseTiming:
    daily = ReleaseTiming(zone, dataset.release_time)
    calendar = set()
    with errors_at("calendar"):
        for entry in map(str, dataset.calendar):
            time = to_time(entry, zone)
            if is_bare_date(entry) and dataset.release_time is None:
                raise InputError(f'{entry} needs a time of day, as in "2027-01-15 08:45", or a release_time')
            calendar.add(daily.release_time(time, now()) or time if is_bare_date(entry) else time)
    return ReleaseTiming(zone, dataset.release_time, tuple(sorted(calendar)), dataset.sign_off)


def find_zone(name: str) -> tzinfo:
    """Return the time zone with this IANA name, or raise an InputError."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f'{name!r} is not a time zone such as "Europe/Paris"') from None
