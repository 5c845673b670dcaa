"""From the dates in a series' settings to marks on its periods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendwatch._arrays import Bools, Flags, Floats
from trendwatch._errors import InputError
from trendwatch._periods import label
from trendwatch.engine.filters.design import OUTLIER, SHIFT, SKIPPED
from trendwatch.engine.settings import Settings, When
from trendwatch.engine.validators import covered


@dataclass(frozen=True)
class Timeline:
    """The time axis of a panel. ``first`` is its first period, or None if it has no dates."""

    size: int
    periods_per_year: int
    first: int | None

    def name(self, position: int) -> str:
        if self.first is None:
            return f"position {position}"
        return label(self.first + position, self.periods_per_year)

    def locate(self, option: str, when: When) -> range:
        """The positions that a period covers. They may lie outside the panel."""
        span = covered(when)
        if self.first is None:
            if isinstance(when, str):
                raise InputError(f"{option}: the data have no dates, so give a position instead of {when!r}")
            return span
        if isinstance(when, int):
            raise InputError(f"{option}: the data have dates, so give a period such as '2020-04', not {when}")
        months = 12 // self.periods_per_year
        return range(span[0] // months - self.first, span[-1] // months - self.first + 1)


def marks_for(settings: Settings, timeline: Timeline) -> Flags:
    marks = np.zeros(timeline.size, np.uint8)

    def mark(start: int, stop: int, flag: int) -> None:
        marks[max(start, 0) : max(stop, 0)] |= flag

    if settings.start is not None:
        mark(0, timeline.locate("start", settings.start).start, SKIPPED)
    for when in settings.outliers:
        span = timeline.locate("outliers", when)
        mark(span.start, span.stop, OUTLIER)
    for when in settings.level_shifts:
        span = timeline.locate("level_shifts", when)
        mark(span.start, span.start + 1, SHIFT)
    for ends in settings.suspensions:
        first, last = (timeline.locate("suspensions", when) for when in ends)
        mark(first.start, last.stop, SKIPPED)
    return marks


def ignored_shocks(settings: Settings, timeline: Timeline, values: Floats, names: "pd.Index") -> list[str]:
    """A notice for each declared shock that has no effect on some of these series."""
    if not (settings.outliers or settings.level_shifts or settings.suspensions) or not values.size:
        return []
    marks = marks_for(settings, timeline)
    present = ~np.isnan(values)
    if settings.start is not None:
        present[:, : max(timeline.locate("start", settings.start).start, 0)] = False
    first, last = present.argmax(axis=1), timeline.size - 1 - present[:, ::-1].argmax(axis=1)
    has_values = present.any(axis=1)
    notices = []

    def notice(ignored: Bools, shock: str, reason: str) -> None:
        rows = np.flatnonzero(ignored & has_values)
        if rows.size:
            others = f" and {rows.size - 1} more series" if rows.size > 1 else ""
            notices.append(f"{shock} is ignored for series {names[rows[0]]}{others}: {reason}")

    outside = "it is outside the series"
    for when in settings.outliers:
        span = timeline.locate("outliers", when)
        notice((last < span[0]) | (first > span[-1]), f"the outlier at {when}", outside)
    for ends in settings.suspensions:
        start, end = (timeline.locate("suspensions", when) for when in ends)
        notice((last < start[0]) | (first > end[-1]), f"the suspension from {ends[0]}", outside)
    for when in settings.level_shifts:
        at, shock = timeline.locate("level_shifts", when).start, f"the level shift at {when}"
        inside = (first < at) & (at <= last)
        notice(~inside, shock, "the series has no values on one side of it")
        if inside.any():
            level_seen = (present[:, at:] & (marks[at:] & OUTLIER == 0)).any(axis=1)
            notice(inside & ~level_seen, shock, "every value since is an outlier, so its size is unknown")
    return notices
