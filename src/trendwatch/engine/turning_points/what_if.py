"""What the next value would do, after the what-if tables of the Australian Bureau of Statistics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError
from trendwatch._periods import to_pandas
from trendwatch._turns import KINDS, Event
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.trend.smoother import is_fitted
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.tracking import follow_turns

_YEARS = 10  # over which the usual change is measured

# The next values that are tried, in usual changes from the last: 1/25 apart near it, and out to 200.
_TRIED = np.sinh(np.linspace(-6, 6, 301))
_HALVINGS = 24

_Happening = tuple[str, str, int]  # event, kind and position


@dataclass(frozen=True)
class WhatIf:
    """What ``what_if`` returns."""

    period: Any  # the next one
    values: dict[str, float]  # its value in each scenario
    trends: pd.DataFrame  # period, published, and a column for each scenario
    thresholds: pd.DataFrame  # event, kind, period, from_value and to_value; NaN is no limit


def evaluate_scenarios(
    y: Floats, settings: Settings, timeline: Timeline, value: float | None = None
) -> WhatIf:
    now = Panel.of(y[None], settings, timeline).smooth()
    if now.problems:
        raise InputError(now.problems[0])
    size = int(np.flatnonzero(~np.isnan(y))[-1]) + 1
    y, longer = y[:size], replace(timeline, size=size + 1)
    if value is not None and not (np.isfinite(value) and (value > 0 or settings.transform != "log")):
        raise InputError(f"value must be a finite number, and positive under logs, not {value}")

    def continued(values: Floats) -> Smoothed:
        return Panel.of(np.column_stack([np.tile(y, (values.size, 1)), values]), settings, longer).smooth()

    def dated(positions: Ints) -> "pd.Index":
        if timeline.first is None:
            return pd.Index(positions)
        per_year = timeline.periods_per_year
        return to_pandas((timeline.first + positions) * (12 // per_year), np.array([per_year]))

    recent = y[-_YEARS * timeline.periods_per_year - 1 :]
    is_relative = bool(np.nanmin(recent) > 0) or settings.transform == "log"
    with np.errstate(all="ignore"):
        moves = np.abs(np.diff(recent) / (recent[:-1] if is_relative else 1))
    moves = moves[np.isfinite(moves)]
    share = float(moves.mean()) if moves.size else 0.0
    step = share * abs(y[-1]) if is_relative else share
    values = {"low": float(y[-1] - step), "high": float(y[-1] + step)}
    if values["low"] <= 0 and is_relative:
        values["low"] = float(y[-1] / (1 + share))
    values |= {} if value is None else {"given": float(value)}

    shown = np.arange(max(size - int(now.lengths[0]) // 2 - 2, 0), size + 1)
    trends = {"period": dated(shown), "published": np.append(now.trend[0, :size], np.nan)[shown]}
    scenarios = continued(np.array([*values.values()])).trend[:, shown]
    trends |= dict(zip(values, scenarios, strict=True))
    if np.isnan(scenarios[:, -1]).all():
        raise InputError("the next period gets no trend: it is suspended, or too near a gap or suspension")

    standing = find_turns(now.trend, now.final, settings)

    def happenings(values: Floats) -> list[set[_Happening]]:
        smoothed, old = continued(values), np.tile(standing, values.size)
        old["row"] = np.repeat(np.arange(values.size), standing.size)
        found = find_turns(smoothed.trend, smoothed.final, settings)
        steps = follow_turns(old, found, np.zeros(values.size, np.int64))[1]
        result = [set[_Happening]() for _ in values]
        for event in (Event.FLAGGED, Event.WITHDRAWN):
            for row, kind, at in steps[steps["events"] & event != 0][["row", "kind", "period"]].tolist():
                result[row].add((str(event.name).lower(), KINDS[kind], at))
        return result

    tried = y[-1] + (step or 0.01 * (abs(y[-1]) or 1)) * _TRIED
    if is_relative:  # where a move of half the level is no longer plausible
        tried = tried[np.abs(tried - y[-1]) <= max(10 * step, abs(y[-1]) / 2)]
    tried = tried[tried > 0] if settings.transform == "log" else tried
    # A method that fits a model to each series would take minutes.
    rows = [] if is_fitted(settings) else _ranges(tried, happenings)
    rows.sort(key=lambda row: np.fmax(np.fmax(row[3] - y[-1], y[-1] - row[4]), 0))
    thresholds = pd.DataFrame(rows, columns=["event", "kind", "period", "from_value", "to_value"])
    thresholds["period"] = dated(thresholds["period"].to_numpy(int))
    return WhatIf(dated(np.array([size]))[0], values, pd.DataFrame(trends), thresholds)


def _ranges(
    tried: Floats, happenings: Callable[[Floats], list[set[_Happening]]]
) -> list[tuple[str, str, int, float, float]]:
    """Each run of values in which something happens, its ends found by halving."""
    found, runs = happenings(tried), []
    for each in sorted(set[_Happening]().union(*found)):
        edges = np.flatnonzero(np.diff([False, *(each in own for own in found), False]))
        runs += [(each, start, stop) for start, stop in edges.reshape(-1, 2).tolist()]
    if not runs:
        return []
    padded = np.pad(tried, 1, "edge")
    inside = np.array([(padded[start + 1], padded[stop]) for _, start, stop in runs]).ravel()
    outside = np.array([(padded[start], padded[stop + 1]) for _, start, stop in runs]).ravel()
    is_open = inside == outside
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        holds = [runs[at // 2][0] in own for at, own in enumerate(happenings(middle))]
        inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    ends = np.where(is_open, np.nan, inside).reshape(-1, 2).tolist()
    return [(*each, low, high) for (each, _, _), (low, high) in zip(runs, ends, strict=True)]
