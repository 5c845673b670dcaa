"""All that a file holds: one release, or a history of them."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, reduce
from itertools import groupby

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.readers.delivery import Delivery
from trendwatch.readers.release_times import EPOCH, NEVER, ReleaseTimes

# SDMX ends a value's validity just before the next begins.
_SECOND = 1_000_000


@dataclass(frozen=True)
class Part:
    """One table: every value that it has for any release, and when each was released."""

    layout: str
    values: Delivery
    release_times: ReleaseTimes | None

    @cached_property
    def ends(self) -> Ints | None:
        """When each value was replaced or withdrawn."""
        if not self.release_times or self.release_times.ends is None:
            return None
        same_cell = (np.diff(self.values.rows) == 0) & (np.diff(self.values.months) == 0)
        replaced = np.append(np.where(same_cell, self.release_times.starts[1:], NEVER), NEVER)[
            : self.values.rows.size
        ]
        return np.where(self.release_times.ends + _SECOND < replaced, self.release_times.ends, replaced)

    @cached_property
    def times(self) -> Ints:
        starts = self.release_times.starts if self.release_times else np.zeros(0, np.int64)
        return np.unique(starts) if self.ends is None else np.union1d(starts, self.ends[self.ends < NEVER])

    def deliveries(self) -> Iterator[Delivery]:
        if not self.release_times:
            yield self.values
            return
        starts, rows = self.release_times.starts, self.values.rows
        by_time = np.argsort(starts, kind="stable")
        edges = np.searchsorted(starts[by_time], np.append(self.times, NEVER))
        for number, time in enumerate(self.times.tolist()):
            changed, chosen = (
                np.zeros(len(self.values.names), bool),
                by_time[edges[number] : edges[number + 1]],
            )
            changed[rows[chosen]] = True
            if self.ends is not None:
                changed[rows[self.ends == time]] = True
                chosen = np.flatnonzero(changed[rows] & (starts <= time) & (time < self.ends))
                chosen = chosen[~np.isnan(self.values.values[chosen])]
            yield self._release(changed, chosen, _time(time), self.release_times.is_snapshot)

    def _release(self, series: Bools, chosen: Ints, time: datetime, is_snapshot: bool) -> Delivery:
        every, rows = self.values, np.flatnonzero(series).tolist()
        return replace(
            every,
            names=[every.names[row] for row in rows],
            spacings=[every.spacings[row] for row in rows],
            rows=(np.cumsum(series) - 1)[every.rows[chosen]],
            months=every.months[chosen],
            values=every.values[chosen],
            statuses=every.statuses[chosen],
            released_at=time,
            is_snapshot=is_snapshot,
        )


@dataclass(frozen=True)
class Contents:
    source: str
    parts: Sequence[Part]  # no series is in two of them, and all are dated or none
    notices: Sequence[str]

    @cached_property
    def times(self) -> list[datetime]:
        """The release times that the file states."""
        return sorted({_time(time) for part in self.parts for time in part.times.tolist()})

    def deliveries(self) -> Iterator[Delivery]:
        """The releases, oldest first. Each is made when it is asked for."""

        def time(delivery: Delivery) -> datetime:
            return delivery.released_at or EPOCH

        for _, together in groupby(heapq.merge(*(part.deliveries() for part in self.parts), key=time), time):
            yield replace(reduce(Delivery.merge, together), source=self.source)

    def newest(self) -> Delivery:
        """The values that stand after the last release."""
        last = reduce(Delivery.merge, self.deliveries())
        if not (kept := ~np.isnan(last.values)).all():
            arrays = {name: getattr(last, name)[kept] for name in ("rows", "months", "values", "statuses")}
            return replace(last, **arrays)
        return last


def _time(microseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=microseconds)
