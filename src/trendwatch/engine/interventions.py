"""Applies the declared interventions of a series: its outliers, level shifts and suspensions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Bools, Flags, Floats
from trendwatch.engine.flags import OUTLIER, SHIFT, SKIPPED
from trendwatch.engine.settings import PeriodOrPosition, Settings
from trendwatch.engine.timeline import Timeline

_WORDS = {OUTLIER: "outlier", SHIFT: "level shift", SKIPPED: "suspended"}


class _IgnoredIntervention(NamedTuple):
    """An intervention, and the series on which it has no effect for one reason."""

    description: str
    reason: str
    is_ignored: Bools  # [series]


def flags_for(settings: Settings, timeline: Timeline) -> Flags:
    """Return the flags that the start and the interventions put on each period."""
    flags = np.zeros(timeline.size, np.uint8)

    def set_flag(flag: int, start: int, stop: int) -> None:
        # A negative position is before the panel, and must not count from its end.
        flags[max(start, 0) : max(stop, 0)] |= flag

    if settings.start is not None:
        set_flag(SKIPPED, 0, timeline.locate("start", settings.start).start)
    for when in settings.outliers:
        span = timeline.locate("outliers", when)
        set_flag(OUTLIER, span.start, span.stop)
    for when in settings.level_shifts:
        position = timeline.locate("level_shifts", when).start
        set_flag(SHIFT, position, position + 1)
    for first, last in settings.suspensions:
        span = _locate_suspension(timeline, first, last)
        set_flag(SKIPPED, span.start, span.stop)
    return flags


def name_interventions(settings: Settings, timeline: Timeline) -> list[str | None]:
    """Return for each period what is declared for it, in words."""
    flags = flags_for(replace(settings, start=None), timeline).tolist()
    return [", ".join(word for flag, word in _WORDS.items() if bits & flag) or None for bits in flags]


def explain_missing_end(settings: Settings, last_period: int) -> str:
    """Say why a series that has a trend has none in its last period, and until when."""
    timeline = Timeline(1, settings.periods_per_year, last_period)
    spans = [_locate_suspension(timeline, first, last) for first, last in settings.suspensions]
    length = settings.length or settings.lengths[0]
    current = [span for span in spans if span.start <= 0 < span.stop + length - 1]
    if not current:
        return f"too few periods have followed a gap; the trend resumes once {length} have"
    span = max(current, key=lambda span: span.stop)
    return (
        f"it is suspended from {timeline.label(span.start)} to {timeline.label(span.stop - 1)}, and the "
        f"filter needs {length} more periods; the trend resumes with {timeline.label(span.stop + length - 1)}"
    )


def ignored_interventions(
    settings: Settings, timeline: Timeline, values: Floats, names: "pd.Index"
) -> list[str]:
    """Return a notice for each intervention that has no effect on some of these series."""
    has_interventions = settings.outliers or settings.level_shifts or settings.suspensions
    if not has_interventions or not values.size:
        return []
    is_observed = ~np.isnan(values)
    if settings.start is not None:
        start = timeline.locate("start", settings.start).start
        is_observed[:, : max(start, 0)] = False
    has_values = is_observed.any(axis=1)

    notices = []
    for intervention in _find_ignored(settings, timeline, is_observed):
        rows = np.flatnonzero(intervention.is_ignored & has_values)
        if rows.size:
            others = f" and {rows.size - 1} more series" if rows.size > 1 else ""
            series = f"series {names[rows[0]]}{others}"
            notices.append(f"{intervention.description} is ignored for {series}: {intervention.reason}")
    return notices


def _find_ignored(
    settings: Settings, timeline: Timeline, is_observed: Bools
) -> Iterator[_IgnoredIntervention]:
    """Test each intervention against the span of each series."""
    flags = flags_for(settings, timeline)
    first_observed = is_observed.argmax(axis=1)
    last_observed = timeline.size - 1 - is_observed[:, ::-1].argmax(axis=1)

    def ignored_outside(description: str, span: range) -> _IgnoredIntervention:
        is_outside = (last_observed < span.start) | (first_observed > span.stop - 1)
        return _IgnoredIntervention(description, "it is outside the series", is_outside)

    for when in settings.outliers:
        yield ignored_outside(f"the outlier at {when}", timeline.locate("outliers", when))
    for first, last in settings.suspensions:
        yield ignored_outside(f"the suspension from {first}", _locate_suspension(timeline, first, last))
    for when in settings.level_shifts:
        description = f"the level shift at {when}"
        position = timeline.locate("level_shifts", when).start
        is_inside = (first_observed < position) & (position <= last_observed)
        yield _IgnoredIntervention(description, "the series has no values on one side of it", ~is_inside)
        if is_inside.any():
            is_usable = is_observed[:, position:] & (flags[position:] & OUTLIER == 0)
            reason = "every value since is an outlier, so its size is unknown"
            yield _IgnoredIntervention(description, reason, is_inside & ~is_usable.any(axis=1))


def _locate_suspension(timeline: Timeline, first: PeriodOrPosition, last: PeriodOrPosition) -> range:
    return range(timeline.locate("suspensions", first).start, timeline.locate("suspensions", last).stop)
