"""One row of the status table."""

from datetime import datetime
from typing import NamedTuple

from trendwatch._times import iso


class StatusRow(NamedTuple):
    """One row of the status table."""

    kind: str  # store, dataset, series, settings, source or channel
    name: str
    state: str
    detail: str


def to_the_second(time: datetime) -> str:
    return iso(time.replace(microsecond=0))
