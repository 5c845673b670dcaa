"""From the newest states of some series, and what a release says of them, to their next vintages."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import (
    ROUNDING,
    Bools,
    Floats,
    Ints,
    Records,
    Texts,
    concatenate_records,
    differs,
    group_positions,
    make_records,
)
from trendwatch._turns import TURN, phase_sizes, sort_turns
from trendwatch.engine.interventions import flags_for, ignored_interventions
from trendwatch.engine.options import to_json
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.turning_points.assessment import assess
from trendwatch.engine.turning_points.tracking import follow_turns
from trendwatch.pipeline.large_revisions import rate_revisions
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ANOMALY, INTERVAL, VintageBatch


def observe(old: SeriesStates, gone: Bools, cells: Ints, values: Floats, statuses: Texts) -> SeriesStates:
    """The states less what is gone, with a release's observations in some flat cells, and the old trend."""
    new_values = np.where(gone, np.nan, old.values)
    new_statuses = old.statuses.astype(np.promote_types(old.statuses.dtype, statuses.dtype))
    new_statuses[gone] = b""
    new_values.reshape(-1)[cells], new_statuses.reshape(-1)[cells] = values, statuses
    return replace(old, values=_beyond_rounding(old.values, new_values), statuses=new_statuses)


def has_new_data(old: SeriesStates, observed: SeriesStates) -> Bools:
    return np.asarray(
        (differs(old.values, observed.values) | (old.statuses != observed.statuses)).any(axis=1)
    )


def estimate(
    old: SeriesStates,
    observed: SeriesStates,
    names: Sequence[str],
    settings: Sequence[Settings],
    causes: Sequence[str],
) -> tuple[VintageBatch, list[str]]:
    """The vintages, and notices about them."""
    groups = group_positions(settings)
    found, notices = _compute(old, observed, names, groups)
    turns, steps, previous = follow_turns(old.turns, found.turns, old.turn_counts)
    counts = old.turn_counts + np.bincount(turns["row"][previous < 0], minlength=len(names))
    trend = _beyond_rounding(old.trend, found.trend)
    new = replace(observed, trend=trend, final=found.final, turns=turns, turn_counts=counts)
    in_logs = np.array([each.transform == "log" for each in settings])
    new, revised = rate_revisions(old, new, found.spreads, in_logs)

    causes = list(causes)
    for row, (each, length) in enumerate(zip(settings, found.lengths.tolist(), strict=True)):
        if each.length not in (0, length):
            causes[row] = "data+settings" if causes[row] == "data" else causes[row]
            notices.append(f"the length of series {names[row]} changes from {each.length} to {length} terms")
    steps, anomalies = _changed(steps, previous, old, new), np.concatenate([found.shocks, revised])
    recorded = _recorded(groups, found.lengths)
    vintages = VintageBatch(old, new, recorded, causes, found.problems, steps, found.intervals, anomalies)
    return vintages, notices + _stalled(new, names, found.problems)


class _Found(NamedTuple):
    """What the engine gives for a batch, with periods for positions."""

    trend: Floats
    final: Ints
    lengths: Ints
    spreads: Floats
    problems: dict[int, str]
    turns: Records
    intervals: Records
    shocks: Records


def _compute(
    old: SeriesStates, observed: SeriesStates, names: Sequence[str], groups: Mapping[Settings, list[int]]
) -> tuple[_Found, list[str]]:
    timeline, first = (
        Timeline(observed.values.shape[1], observed.periods_per_year, observed.first),
        observed.first,
    )
    marks, notices = np.empty(observed.values.shape, np.uint8), []
    alike, lengths = defaultdict[Settings, list[int]](list), np.zeros(len(names), np.int64)
    for each, own in groups.items():
        marks[own], lengths[own] = flags_for(each, timeline), each.length
        if each != each.without_dates():
            notices += ignored_interventions(
                each, timeline, observed.values[own], pd.Index([names[row] for row in own])
            )
        alike[each.without_dates()] += own

    # What a series brings with its first trend is the past, and no shock.
    since = np.where(old.final < 0, timeline.size, old.spans()[1])
    trend, final, spreads = np.empty(marks.shape), old.final.copy(), np.empty(len(names))
    problems, turns, intervals, shocks = dict[int, str](), [], [], []
    for each, own in alike.items():
        rows = np.sort(own)
        panel = Panel(observed.values[rows], marks[rows], each, timeline)
        smoothed = panel.smooth()
        found, outlook = assess(panel, smoothed, since[rows])
        trend[rows], spreads[rows], works = smoothed.trend, outlook.spreads, smoothed.final >= 0
        final[rows[works]], lengths[rows[works]] = first + smoothed.final[works], smoothed.lengths[works]
        problems |= {int(rows[row]): problem for row, problem in smoothed.problems.items()}

        found["row"], found["period"] = rows[found["row"]], first + found["period"]
        # One stray value, such as a zero under logs, says nothing against a series' turns.
        turns += [found, old.turns[np.isin(old.turns["row"], rows[smoothed.blocked])]]
        cells = at, back = np.nonzero(np.isfinite(outlook.lower + outlook.upper))
        edges = [rows[at], first + outlook.ends[at] - back, outlook.lower[cells], outlook.upper[cells]]
        intervals.append(make_records(INTERVAL, *edges))
        at, columns, expected, scores = (
            outlook.shocks[name] for name in ("row", "period", "expected", "score")
        )
        shocks.append(
            make_records(
                ANOMALY, rows[at], first + columns, "shock", panel.values[at, columns], expected, scores
            )
        )
    found_records = (
        sort_turns(concatenate_records(*turns)),
        concatenate_records(*intervals),
        concatenate_records(*shocks),
    )
    return _Found(trend, final, lengths, spreads, problems, *found_records), notices


def _changed(steps: Records, previous: Ints, old: SeriesStates, new: SeriesStates) -> Records:
    """The steps of the turns that are new, gone, or different in any way that is stored."""
    changed, kept = np.ones(steps.size, bool), np.flatnonzero(previous >= 0)
    was, now = old.turns.take(previous[kept]), new.turns.take(kept)
    before, after = (phase_sizes(turns, each.trend, each.first) for turns, each in ((was, old), (now, new)))
    resized = (differs(before[0], after[0]) | differs(before[1], after[1])) & ~np.isnan(after[0])
    changed[kept] = np.any([resized, *(was[name] != now[name] for name in (TURN.names or ())[2:])], axis=0)
    return steps.compress(changed)


def _recorded(groups: Mapping[Settings, list[int]], lengths: Ints) -> list[str]:
    """Each series' settings as JSON, with the length that was used."""
    texts = np.empty(lengths.size, object)
    for each, rows in groups.items():
        for length in np.unique(lengths[rows]).tolist():
            texts[np.compress(lengths[rows] == length, rows)] = to_json(replace(each, length=length))
    return list(texts)


def _beyond_rounding(old: Floats, new: Floats) -> Floats:
    """Put the old values back among the new where the two differ by rounding alone."""
    cells = np.flatnonzero(old != new)
    was, now = old.take(cells), new.take(cells)
    with np.errstate(over="ignore", invalid="ignore"):
        is_rounding = np.abs(now - was) <= ROUNDING * np.minimum(np.abs(was), np.abs(now))
    new.put(cells[is_rounding], was[is_rounding])
    return new


def _stalled(new: SeriesStates, names: Sequence[str], problems: dict[int, str]) -> list[str]:
    untrended = np.isnan(new.trend[np.arange(len(names)), new.spans()[1] - 1])
    rows = [row for row in np.flatnonzero(untrended).tolist() if row not in problems]
    if not rows:
        return []
    others = f" and {len(rows) - 1} more series" if len(rows) > 1 else ""
    reason = "it is suspended, or too few periods have followed a gap or suspension"
    return [f"the last period has no trend for series {names[rows[0]]}{others}: {reason}"]
