"""When a dataset's releases come out."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo

from cronsim import CronSim


@dataclass(frozen=True)
class ReleaseTiming:
    zone: tzinfo = UTC
    time_of_day: time | None = None

    def stamp(self, given: datetime | None, now: datetime) -> datetime | None:
        """With a time of day, a bare date is at that time, and a file without one waits for the next."""
        local = (given or now).astimezone(self.zone)
        if self.time_of_day is None or (given and local.time() != time()):
            return given
        today, tomorrow = (
            datetime.combine(local.date() + timedelta(days), self.time_of_day, self.zone).astimezone(UTC)
            for days in (0, 1)
        )
        return today if given or today >= now else tomorrow

    def next_tick(self, schedule: str, after: datetime) -> datetime:
        """As cron reads a schedule. APScheduler numbers the weekdays differently, among other things."""
        return next(CronSim(schedule, after.astimezone(self.zone))).astimezone(UTC)
