"""Decides the time of a file that states none, and whether it awaits sign-off."""

from datetime import datetime
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch._times import now
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.sources.filename_dates import time_from_name
from trendwatch.storage.release_writer import ReleaseWriter


class Schedule(NamedTuple):
    released_at: datetime | None  # None means that the release is dated by its arrival.
    needs_sign_off: bool
    reason: str = ""  # Why it is held, where the user may not expect that.


def schedule_undated(writer: ReleaseWriter, timing: ReleaseTiming, file_name: str | None) -> Schedule:
    """Return the schedule of a file without a time. ``file_name`` is None for the reply of a service."""
    current_time = now()
    named_time = future_time_in_name(file_name, timing)
    if named_time:
        return Schedule(named_time, timing.sign_off, "the date in its name")

    newest = writer.newest_release(with_file=True)
    if newest and newest.needs_sign_off:
        return Schedule(newest.released_at, needs_sign_off=True)  # It corrects the draft.
    if not timing.calendar:
        return Schedule(timing.release_time(None, current_time), timing.sign_off)

    time = timing.calendar_time(current_time, writer.last_planned_time())
    if time is None:
        return Schedule(None, needs_sign_off=True, reason="as the calendar has no later time")
    return Schedule(None if time == current_time else time, timing.sign_off)


def future_time_in_name(file_name: str | None, timing: ReleaseTiming) -> datetime | None:
    try:
        time = time_from_name(file_name or "", timing.zone)
    except InputError:
        return None
    return timing.release_time(time, now()) if time > now() else None
