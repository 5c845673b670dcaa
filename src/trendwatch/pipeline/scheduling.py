"""Decides the time of a file that states none, and whether it awaits sign-off."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from trendwatch._errors import InputError
from trendwatch._times import now
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.readers.delivery import Delivery
from trendwatch.sources.filename_dates import time_from_name
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.stored_releases import last_months


class Schedule(NamedTuple):
    released_at: datetime | None  # None means that the release is dated by its arrival.
    needs_sign_off: bool
    reason: str = ""  # Why it is held, where the user may not expect that.


def schedule_undated(
    writer: ReleaseWriter, timing: ReleaseTiming, delivery: Delivery, file_name: str | None
) -> Schedule:
    """Return the schedule of a file without a time. ``file_name`` is None for the reply of a service."""
    current_time = now()
    named_time = future_time_in_name(file_name, timing)
    if named_time:
        return Schedule(named_time, timing.sign_off, "the date in its name")

    newest = writer.newest_release(with_file=True)
    if newest and newest.needs_sign_off:
        return _schedule_beside_draft(writer, delivery, newest)
    if not timing.calendar:
        return Schedule(timing.release_time(None, current_time), timing.sign_off)

    time = timing.calendar_time(current_time, writer.last_planned_time())
    if newest and newest.is_embargoed and newest.released_at == time:
        return _schedule_beside_draft(writer, delivery, newest)
    if time is None:
        return Schedule(None, needs_sign_off=True, reason="as the calendar has no later time")
    return Schedule(None if time == current_time else time, timing.sign_off)


def _schedule_beside_draft(writer: ReleaseWriter, delivery: Delivery, draft: Release) -> Schedule:
    """Give a file the time of the draft that it corrects. One with a later period is the next release."""
    last_by_name = last_months(writer, draft)
    last_in_draft = np.array([last_by_name.get(name, np.inf) for name in delivery.names], float)
    is_later = (delivery.months > last_in_draft[delivery.rows]) & ~np.isnan(delivery.values)
    if not is_later.any():
        return Schedule(draft.released_at, draft.needs_sign_off)
    time = draft.released_at + timedelta(seconds=1) if draft.released_at >= now() else None
    return Schedule(time, needs_sign_off=True, reason="as it follows another held release")


def future_time_in_name(file_name: str | None, timing: ReleaseTiming) -> datetime | None:
    try:
        time = time_from_name(file_name or "", timing.zone)
    except InputError:
        return None
    return timing.release_time(time, now()) if time > now() else None
