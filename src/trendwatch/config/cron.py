"""Finds the next time of a cron line in a time zone, also when the clocks change.

The rules are those of Debian's cron. A line with a fixed hour and minute runs once on such a day: at the
first of two equal times, or at the end of a gap. A line with * in either follows the clock, and so runs in
both passes of a repeated hour.

CronSim only lists the times on the clock. Given a zone, it can return a time in the past, and it skips times
where the clocks change by half an hour. APScheduler's trigger differs from cron, for one in its weekdays.
"""

from datetime import UTC, datetime, timedelta, tzinfo

from cronsim import CronSim

# Clocks are changed on a whole minute.
_MINUTE = timedelta(minutes=1)


def next_tick(line: str, zone: tzinfo, after: datetime) -> datetime:
    """Return the first time of a cron line that is later than ``after``, in UTC."""
    # A line may have a sixth field in front, for the seconds.
    minute_and_hour = line.split()[-5:-3]
    follows_clock = any(field.startswith("*") for field in minute_and_hour)

    # In a repeated hour, an earlier time on the clock may be still to come.
    start = _clock_time(after, zone)
    passes = _occurrences(start, zone)
    clock_times = CronSim(line, start - (passes[-1] - passes[0]))

    candidates = []
    while True:
        clock_time = next(clock_times)
        ticks = _occurrences(clock_time, zone) if follows_clock else [_first_reached(clock_time, zone)]
        candidates += [tick for tick in ticks if tick > after]
        if ticks and ticks[0] > after:  # No later time on the clock comes before this one.
            return min(candidates)


def _clock_time(time: datetime, zone: tzinfo) -> datetime:
    return time.astimezone(zone).replace(tzinfo=None)


def _occurrences(clock_time: datetime, zone: tzinfo) -> list[datetime]:
    """Return when the clocks show a time: never in a gap, twice in a repeated hour, and otherwise once."""
    times = {clock_time.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(time for time in times if _clock_time(time, zone) == clock_time)


def _first_reached(clock_time: datetime, zone: tzinfo) -> datetime:
    """Return when the clocks first show a time, or jump over it."""
    while not (times := _occurrences(clock_time, zone)):
        clock_time = clock_time.replace(second=0) + _MINUTE
    return times[0]
