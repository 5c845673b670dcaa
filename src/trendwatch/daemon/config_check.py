"""``trendwatch check``: what a configuration would do, and what would stop it."""

import os
from collections.abc import Iterator
from contextlib import closing

from trendwatch._errors import TrendwatchError
from trendwatch._times import iso, now
from trendwatch.config.loader import Config
from trendwatch.daemon.service import check_settings
from trendwatch.storage.database import Database


def check_config(config: Config) -> Iterator[str]:
    if config.web.enabled:
        config.web.check_exposure()
    for source in config.sources:
        for folder in source.folders():
            nearest = next(each for each in (folder, *folder.parents) if each.exists())
            if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
                raise TrendwatchError(
                    f"{source.dataset}: {nearest} is not a folder that this user may write to"
                )
        timing = config.timing(source.dataset)
        rhythm = (
            f"next at {iso(timing.next_tick(source.schedule, now()))}"
            if source.schedule
            else f"every {source.every:g} s"
        )
        yield f"source of {source.dataset}: {source.type} {source.address}, {rhythm}"
    for name, timing in config.timings.items():
        yield f"dataset {name}: released at {timing.time_of_day or 'any time'} ({timing.zone})"
    yield from (
        f"channel {each.name}: {each.type}, for {', '.join(sorted(each.wanted))}" for each in config.channels
    )
    yield f"dashboard: {config.web.listen if config.web.enabled else 'off'}"
    try:
        database = Database(config.database, upgrade=False)
    except TrendwatchError as error:
        yield f"The configuration is valid, but was not tried on stored series: {error}"
        return
    with closing(database):
        check_settings(database, config)
    yield f"The configuration is valid, also for the series in {database.name}."
