"""When a dataset's releases come out."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from trendwatch.config.cron import next_tick

_MIDNIGHT = time(0, 0)


@dataclass(frozen=True)
class ReleaseTiming:
    """Holds a dataset's time zone, and what decides when its releases are published."""

    zone: tzinfo = UTC
    time_of_day: time | None = None
    calendar: tuple[datetime, ...] = ()  # in ascending order
    sign_off: bool = False

    def release_time(self, given: datetime | None, now: datetime) -> datetime | None:
        """Return the release time of a file that states ``given``, or that states no time.

        Without a time of day, ``given`` stands. With one, a bare date (a local midnight) moves to that time
        of day, and a file that states no time waits for the next such time.
        A day of the calendar has the calendar's time instead.
        """
        if given is not None:
            for planned in self.calendar:
                if given.astimezone(UTC) == self._combine(planned.astimezone(self.zone).date(), _MIDNIGHT):
                    return planned
        if self.time_of_day is None:
            return given
        day = (given or now).astimezone(self.zone).date()
        if given is not None:
            # Where the clocks jump over midnight, as in Santiago, a bare date shows as 01:00.
            is_bare_date = given.astimezone(UTC) == self._combine(day, _MIDNIGHT)
            return self._combine(day, self.time_of_day) if is_bare_date else given
        # A jump of the clocks can move yesterday's time into today.
        times = [self._combine(day + timedelta(days), self.time_of_day) for days in (-1, 0, 1)]
        return min(candidate for candidate in times if candidate >= now)

    def calendar_time(self, now: datetime, last_release: datetime | None) -> datetime | None:
        """Return when the calendar publishes a file that states no time, or None if it has run out.

        That is its next time. But a file is late, and goes out at once, if the last time had no release and
        is nearer than the next.
        """
        last = self.last_calendar_time(now)
        following = min((planned for planned in self.calendar if planned > now), default=None)
        is_missed = last is not None and (last_release is None or last_release < last)
        if last and following and is_missed and now - last < following - now:
            return now
        return following

    def last_calendar_time(self, now: datetime) -> datetime | None:
        return max((planned for planned in self.calendar if planned <= now), default=None)

    def next_scheduled_time(self, schedule: str, after: datetime) -> datetime:
        """Return the next time of a cron schedule in this zone."""
        return next_tick(schedule, self.zone, after)

    def _combine(self, day: date, time_of_day: time) -> datetime:
        return datetime.combine(day, time_of_day, self.zone).astimezone(UTC)
