from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from trendwatch._times import to_time
from trendwatch.config.release_time import ReleaseTiming


@pytest.mark.parametrize(
    ("schedule", "start", "expected"),
    [
        ("45 8 * * mon-fri", "2024-06-07", ["06-07 08:45", "06-10 08:45"]),
        ("0 9 * * 0", "2024-06-03", ["06-09 09:00", "06-16 09:00"]),
        ("0 9 * * 7", "2024-06-03", ["06-09 09:00", "06-16 09:00"]),
        ("0 9 5 * 1", "2024-06-01", ["06-03 09:00", "06-05 09:00", "06-10 09:00"]),
        ("30 2 * * *", "2024-10-27", ["10-27 02:30", "10-28 02:30"]),
        ("30 2 * * *", "2024-03-31", ["03-31 03:00", "04-01 02:30"]),
    ],
)
def test_schedule_has_crons_own_meaning(schedule, start, expected):
    paris = ZoneInfo("Europe/Paris")
    times = [datetime.fromisoformat(start).replace(tzinfo=paris)]
    for _ in expected:
        times.append(ReleaseTiming(paris).next_scheduled_time(schedule, times[-1]))
    assert [f"{time.astimezone(paris):%m-%d %H:%M}" for time in times[1:]] == expected


@pytest.mark.parametrize(
    ("zone", "time_of_day", "arrival", "expected"),
    [
        ("Europe/Paris", "02:30", "2024-10-27T02:10+02:00", "2024-10-27T02:30+02:00"),
        ("Europe/Paris", "02:30", "2024-10-27T02:40+02:00", "2024-10-28T02:30+01:00"),
        ("Europe/Paris", "02:30", "2024-10-27T02:10+01:00", "2024-10-28T02:30+01:00"),
        ("Europe/Paris", "02:30", "2024-03-31T03:10+02:00", "2024-03-31T03:30+02:00"),
        ("America/Santiago", "23:30", "2024-04-06T23:10-04:00", "2024-04-07T23:30-04:00"),
        ("America/Nuuk", "23:30", "2024-03-31T00:10-01:00", "2024-03-31T00:30-01:00"),
    ],
)
def test_undated_file_waits_for_the_next_release_time_when_clocks_change(
    zone, time_of_day, arrival, expected
):
    timing = ReleaseTiming(ZoneInfo(zone), time.fromisoformat(time_of_day))
    assert timing.release_time(None, to_time(arrival)) == to_time(expected)


@pytest.mark.parametrize(
    ("zone", "day"),
    [("America/Santiago", "2024-09-08"), ("America/Havana", "2024-11-03"), ("Africa/Cairo", "2024-04-26")],
)
def test_bare_date_gets_the_release_time_on_a_day_with_no_midnight_or_two(zone, day):
    timing = ReleaseTiming(ZoneInfo(zone), time(8, 45))
    released_at = timing.release_time(to_time(day, timing.zone), to_time("2024-01-01"))
    assert released_at == to_time(f"{day} 08:45", timing.zone)
