"""When a dataset's releases come out."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from cronsim import CronSim

_MIDNIGHT = time(0, 0)


@dataclass(frozen=True)
class ReleaseTiming:
    """Holds a dataset's time zone and, if it has one, the time of day at which it is published."""

    zone: tzinfo = UTC
    time_of_day: time | None = None

    def release_time(self, given: datetime | None, now: datetime) -> datetime | None:
        """Return the release time of a file that states ``given``, or that states no time.

        Without a time of day, ``given`` stands. With one, a bare date (a local midnight) moves to that time
        of day, and a file that states no time waits for the next such time.
        """
        local = (given or now).astimezone(self.zone)
        if self.time_of_day is None:
            return given
        if given is not None and local.time() != _MIDNIGHT:
            return given
        same_day = self._combine(local.date(), self.time_of_day)
        if given is not None or same_day >= now:
            return same_day
        return self._combine(local.date() + timedelta(days=1), self.time_of_day)

    def next_scheduled_time(self, schedule: str, after: datetime) -> datetime:
        """Return the next time of a cron schedule in this zone.

        APScheduler's own trigger differs from cron: it numbers the weekdays otherwise, among other things.
        """
        ticks = CronSim(schedule, after.astimezone(self.zone))
        return next(ticks).astimezone(UTC)

    def _combine(self, day: date, time_of_day: time) -> datetime:
        return datetime.combine(day, time_of_day, self.zone).astimezone(UTC)
