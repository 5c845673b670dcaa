from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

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
