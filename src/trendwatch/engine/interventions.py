"""From the dates in a series' settings to marks on its periods."""

import numpy as np
import pandas as pd

from trendwatch._arrays import Bools, Flags, Floats
from trendwatch.engine.flags import OUTLIER, SHIFT, SKIPPED
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline


def flags_for(settings: Settings, timeline: Timeline) -> Flags:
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


def ignored_interventions(
    settings: Settings, timeline: Timeline, values: Floats, names: "pd.Index"
) -> list[str]:
    """A notice for each declared shock that has no effect on some of these series."""
    if not (settings.outliers or settings.level_shifts or settings.suspensions) or not values.size:
        return []
    marks = flags_for(settings, timeline)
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
