from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from trendwatch._times import to_time
from trendwatch.config.cron import next_tick

# A zone, and an instant at which its clocks change.
CHANGES = [
    ("Europe/Paris", "2024-03-31T01:00Z"),
    ("Europe/Paris", "2024-10-27T01:00Z"),
    ("Australia/Lord_Howe", "2024-04-06T15:00Z"),
    ("Australia/Lord_Howe", "2024-10-05T15:30Z"),
    ("America/Santiago", "2024-04-07T03:00Z"),
    ("America/Santiago", "2024-09-08T04:00Z"),
]


@pytest.mark.parametrize(
    ("zone", "line", "after", "expected"),
    [
        ("Europe/Paris", "30 2 * * *", "2024-10-27T02:10+02:00", "2024-10-27T02:30+02:00"),
        ("Europe/Paris", "30 2 * * *", "2024-10-27T02:40+02:00", "2024-10-28T02:30+01:00"),
        ("Europe/Paris", "30 2 * * *", "2024-10-27T02:10+01:00", "2024-10-28T02:30+01:00"),
        ("Europe/Paris", "15 30 2 * * *", "2024-10-27T02:10+01:00", "2024-10-28T02:30:15+01:00"),
        ("Europe/Paris", "30 2,3 * * *", "2024-10-27T02:10+01:00", "2024-10-27T03:30+01:00"),
        ("Europe/Paris", "15,45 2 * * *", "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00"),
        ("Europe/Paris", "15,45 2 * * *", "2024-03-31T03:00+02:00", "2024-04-01T02:15+02:00"),
        ("Australia/Lord_Howe", "45 1 * * *", "2024-04-07T01:35+10:30", "2024-04-08T01:45+10:30"),
        ("Australia/Lord_Howe", "15 2 * * *", "2024-10-06T01:00+10:30", "2024-10-06T02:30+11:00"),
        ("America/Santiago", "30 23 * * *", "2024-04-06T23:10-04:00", "2024-04-07T23:30-04:00"),
        ("America/Santiago", "0 0 * * sun", "2024-09-07T12:00-04:00", "2024-09-08T01:00-03:00"),
    ],
)
def test_fixed_time_comes_once_on_a_day_when_the_clocks_change(zone, line, after, expected):
    assert next_tick(line, ZoneInfo(zone), to_time(after)) == to_time(expected)


@pytest.mark.parametrize(("zone_name", "change"), CHANGES)
@pytest.mark.parametrize(
    ("line", "matches"),
    [
        ("*/15 * * * *", lambda clock: clock.minute % 15 == 0),
        ("0 * * * *", lambda clock: clock.minute == 0),
        ("*/20 0,3 * * *", lambda clock: clock.minute % 20 == 0 and clock.hour in (0, 3)),
        ("*/20 2,23 * * *", lambda clock: clock.minute % 20 == 0 and clock.hour in (2, 23)),
    ],
)
def test_line_with_a_star_comes_whenever_the_clock_shows_it(zone_name, change, line, matches):
    zone = ZoneInfo(zone_name)
    times = [to_time(change) + timedelta(minutes=minutes) for minutes in range(-150, 30 * 60, 5)]
    ticks = [time for time in times if matches(time.astimezone(zone))]
    for after in times[:60]:
        assert next_tick(line, zone, after) == next(tick for tick in ticks if tick > after)
