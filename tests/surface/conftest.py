import pytest

from tests.office import as_csv, monthly, wave
from tests.processes import Commands
from tests.receiver import Receiver

INBOX = """
[web]
enabled = false

[[sources]]
dataset = "d"
type = "inbox"
path = "inbox"
released_at = "from-name"
settle = "0s"
"""
EVERY_EVENT = """events = [
    "expected", "flagged", "redated", "confirmed", "reopened", "withdrawn",
    "shock", "large_revision", "overdue", "source_failing", "file_rejected",
]
"""


def releases():
    """Yield files that bring a turn, a shock, a large revision, its end, and two rejections."""
    for periods in (40, 44, 47, 48):
        level = monthly([50 + (7 * position % 5) / 10 for position in range(periods)], name="level")
        if periods >= 44:
            level.iloc[43] += 30
        if periods >= 47:
            level.iloc[35] += 40
        yield as_csv(wave(periods), level)
    yield b"period,a\n2018-12,one\n2018-12,two\n"
    yield as_csv(wave(49))
    yield b"period,a\n2019-01,one\n2019-01,two\n"


@pytest.fixture(scope="package")
def office_in_use(tmp_path_factory):
    """The commands of an office that has taken some releases, and the requests that its webhook got.

    Only the public interface is used, so that no change to the private code needs a change here.
    """
    folder = tmp_path_factory.mktemp("office")
    with Receiver() as receiver, Commands(folder) as trendwatch:
        (folder / "trendwatch.toml").write_text(INBOX + receiver.channel + EVERY_EVENT)
        (folder / "inbox").mkdir()
        for month, data in enumerate(releases(), 1):
            (folder / "inbox" / f"2020-0{month}.csv").write_bytes(data)
        trendwatch("run", "--once")
        trendwatch("alerts", "test")
        yield trendwatch, receiver.requests
