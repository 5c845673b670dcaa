"""Says what a time means that a person gives to a command or a page, so that all read it alike."""

from datetime import datetime, tzinfo

from trendwatch._times import is_bare_date, now, to_time
from trendwatch.config.loader import Config


def zone_of(config: Config, name: str | None) -> tzinfo:
    """Return the zone of a dataset, or of a ``dataset/series``. For all datasets it is the office's."""
    if not name:
        return config.timezone
    dataset, _, _ = name.partition("/")
    return config.timing(dataset).zone


def as_of_time(config: Config, name: str, text: str) -> datetime:
    """Return the time that ``text`` means for a dataset, or for a ``dataset/series``.

    A date alone gets the dataset's release time, as a release of that date does, and so includes it.
    """
    dataset, _, _ = name.partition("/")
    timing = config.timing(dataset)
    time = to_time(text, timing.zone)
    if is_bare_date(text):
        return timing.release_time(time, now()) or time
    return time
