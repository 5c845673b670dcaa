"""Checks a configuration against the folders and the store, as ``trendwatch check`` does."""

import os
from collections.abc import Iterator
from contextlib import closing

from trendwatch._errors import TrendwatchError
from trendwatch._times import iso, now
from trendwatch.config.loader import Config
from trendwatch.sources import Source
from trendwatch.storage.database import Database
from trendwatch.storage.release_writer import frequencies


def check_config(config: Config) -> Iterator[str]:
    """Yield lines that say what the daemon would do, and raise at the first thing that would stop it."""
    if config.web.enabled:
        config.web.check_exposure()
    for source in config.sources:
        _check_folders_are_writable(source)
        yield _describe_source(source, config)
    for name, timing in config.timings.items():
        yield f"dataset {name}: released at {timing.time_of_day or 'any time'} ({timing.zone})"
    for channel in config.channels:
        events = ", ".join(sorted(channel.wanted_events))
        yield f"channel {channel.name}: {channel.type}, for {events}"
    yield f"dashboard: {config.web.listen if config.web.enabled else 'off'}"
    yield _check_against_store(config)


def _check_folders_are_writable(source: Source) -> None:
    for folder in source.folders():
        # A missing folder will be created, so its nearest existing parent has to be writable.
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
            raise TrendwatchError(f"{source.dataset}: {existing} is not a folder that this user may write to")


def _describe_source(source: Source, config: Config) -> str:
    if source.schedule:
        next_poll_at = config.timing(source.dataset).next_scheduled_time(source.schedule, now())
        when = f"next at {iso(next_poll_at)}"
    else:
        when = f"every {source.every:g} s"
    return f"source of {source.dataset}: {source.type} {source.address}, {when}"


def _check_against_store(config: Config) -> str:
    """Check the settings of the stored series, if the store can be opened, and return the verdict."""
    try:
        database = Database(config.database, upgrade=False)
    except TrendwatchError as error:
        return f"The configuration is valid, but was not tried on stored series: {error}"
    with closing(database):
        check_series_settings(database, config)
    return f"The configuration is valid, also for the series in {database.name}."


def check_series_settings(database: Database, config: Config) -> None:
    """Raise if the [[series]] rules give some stored series settings that conflict."""
    with database.reading() as connection:
        stored_series = frequencies(connection)
    if config.rules:
        for name, periods_per_year in stored_series.items():
            config.rules.settings(name, periods_per_year)
