"""Builds what-if tables, which show what the next value of a series would do to its trend and its turns."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints, Records
from trendwatch._errors import InputError
from trendwatch._periods import to_pandas
from trendwatch._turns import KINDS, Event
from trendwatch.engine.flags import OUTLIER
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.trend.smoother import is_fitted
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.thresholds import Threshold, TurnEvent, find_thresholds
from trendwatch.engine.turning_points.tracking import follow_turns

# The usual change of a series is its mean absolute change over this many years.
_USUAL_CHANGE_YEARS = 10

# The table of trends starts with this many periods whose trend is already final.
_FINAL_PERIODS_SHOWN = 2

# The next values that are tried for thresholds, in usual changes from the last value. They are 1/25 apart
# near it, and reach out to 200.
_GRID = np.sinh(np.linspace(-6, 6, 301))

# A series that never changes has no usual change, so this share of its level spaces the grid instead.
_FALLBACK_CHANGE_SHARE = 0.01

# A positive series will not plausibly move by more than this many usual changes or this share of its level,
# whichever is more.
_MAX_PLAUSIBLE_CHANGES = 10
_MAX_PLAUSIBLE_LEVEL_SHARE = 0.5


@dataclass(frozen=True)
class WhatIf:
    """What the next value of a series would do to its trend and its turning points.

    ``trendwatch.what_if`` returns this.

    Attributes
    ----------
    period : pandas.Period or int
        The period after the last value. It is a position if the data have no dates.
    values : dict of str to float
        The value of that period in each scenario. ``"low"`` and ``"high"`` are the last value less and plus
        the usual change. ``"given"`` is present if you passed a ``value``.
    trends : pandas.DataFrame
        The recent trend, with a row for each period up to the next one. The columns are ``period``,
        ``published`` (the trend without a next value), and one for each scenario.
    thresholds : pandas.DataFrame
        A row for each range of next values that would flag or withdraw a turn, starting with the range
        nearest to the last value. The columns are ``event`` (flagged or withdrawn), ``kind`` (peak or
        trough), ``period`` (that of the turn), ``from_value`` and ``to_value``. An end that is NaN means
        that the search found no limit on that side.

    See Also
    --------
    what_if : Compute these tables for a series.

    Notes
    -----
    The scenarios follow the what-if tables of the Australian Bureau of Statistics. They assume that no
    earlier value is revised.

    The usual change is the mean absolute change of the last ten years, in percent for a positive series.
    If the last value is a declared outlier, its trend stands in for it.
    Thresholds are sought up to 200 usual changes from the last value. For a positive series they are sought
    up to 10 usual changes or half its level, whichever is more. The search steps by 1/25 of a usual change
    near the last value, and by more further out, so it can miss a narrower range. The method ``arima`` has no
    thresholds, because each value tried would need a new fit.

    Examples
    --------
    This series has risen for a year and a half, and has just levelled off. Its trend does not show a peak
    yet, but would if the next value were below about 108.

    >>> import numpy as np
    >>> import pandas as pd
    >>> import trendwatch as tw
    >>> months = pd.period_range("2023-01", periods=20, freq="M")
    >>> y = pd.Series(100 - 10 * np.cos(np.arange(20) * np.pi / 18), months)
    >>> result = tw.what_if(y, value=108.0)
    >>> print(result.period)
    2024-09
    >>> {scenario: round(value, 1) for scenario, value in result.values.items()}
    {'low': 108.7, 'high': 111.0, 'given': 108.0}
    >>> result.trends.tail(3).round({"published": 1, "low": 1, "high": 1, "given": 1})
        period  published    low   high  given
    6  2024-07      110.1  109.7  110.1  109.6
    7  2024-08      110.5  109.8  110.5  109.6
    8  2024-09        NaN  109.7  110.8  109.4
    >>> result.thresholds.head(2).round({"from_value": 1, "to_value": 1})
         event  kind   period  from_value  to_value
    0  flagged  peak  2024-07       106.9     108.1
    1  flagged  peak  2024-06       103.0     106.9
    """

    period: pd.Period | int
    values: dict[str, float]
    trends: pd.DataFrame
    thresholds: pd.DataFrame


class _Series(NamedTuple):
    """A series up to its last value, on a timeline that has room for one more."""

    y: Floats
    settings: Settings
    timeline: Timeline
    level: float  # Scenarios start from this: the last value, or its trend if it is a declared outlier.


class _UsualChange(NamedTuple):
    """The mean absolute change of a series in recent years."""

    size: float  # in the series' units, at its last level
    share: float | None  # as a share of the level, or None unless the series is positive


def evaluate_scenarios(
    y: Floats, settings: Settings, timeline: Timeline, value: float | None = None
) -> WhatIf:
    """Return what a low, a high and an optional given next value would do to one series."""
    panel = Panel.of(y[None], settings, timeline)
    published = panel.smooth()
    if published.problems:
        raise InputError(published.problems[0])
    if value is not None:
        _check_next_value(value, settings)

    next_position = int(np.flatnonzero(~np.isnan(y))[-1]) + 1
    last = next_position - 1
    last_trend = published.trend[0, last]
    is_outlier = panel.flags[0, last] & OUTLIER and not np.isnan(last_trend)
    level = float(last_trend if is_outlier else y[last])
    series = _Series(y[:next_position], settings, replace(timeline, size=next_position + 1), level)
    usual_change = _measure_usual_change(series)
    next_values = _low_and_high(series.level, usual_change)
    if value is not None:
        next_values["given"] = float(value)

    return WhatIf(
        period=_to_periods(np.array([next_position]), timeline)[0],
        values=next_values,
        trends=_tabulate_trends(series, published, next_values),
        thresholds=_tabulate_thresholds(series, published, usual_change),
    )


def _check_next_value(value: float, settings: Settings) -> None:
    if not np.isfinite(value) or (value <= 0 and settings.transform == "log"):
        raise InputError(f"value must be a finite number, and positive under logs, not {value}")


def _measure_usual_change(series: _Series) -> _UsualChange:
    change_count = _USUAL_CHANGE_YEARS * series.timeline.periods_per_year
    recent = np.append(series.y[-change_count - 1 : -1], series.level)
    is_relative = np.nanmin(recent) > 0 or series.settings.transform == "log"
    with np.errstate(all="ignore"):
        changes = np.diff(recent)
        if is_relative:
            changes = changes / recent[:-1]
    changes = changes[np.isfinite(changes)]
    mean_change = float(np.abs(changes).mean()) if changes.size else 0.0
    if is_relative:
        return _UsualChange(size=mean_change * abs(series.level), share=mean_change)
    return _UsualChange(size=mean_change, share=None)


def _low_and_high(last_value: float, usual_change: _UsualChange) -> dict[str, float]:
    low = last_value - usual_change.size
    high = last_value + usual_change.size
    # A positive series stays positive, even if it usually changes by 100% or more.
    if low <= 0 and usual_change.share is not None:
        low = last_value / (1 + usual_change.share)
    return {"low": float(low), "high": float(high)}


def _tabulate_trends(series: _Series, published: Smoothed, next_values: dict[str, float]) -> pd.DataFrame:
    """Return the recent trend as published, and as it would be in each scenario."""
    next_position = series.y.size
    h = int(published.lengths[0]) // 2
    first_position = max(next_position - h - _FINAL_PERIODS_SHOWN, 0)
    positions = np.arange(first_position, next_position + 1)

    scenario_trends = _smooth_with_next(series, np.array(list(next_values.values()))).trend[:, positions]
    if np.isnan(scenario_trends[:, -1]).all():
        raise InputError("the next period gets no trend: it is suspended, or too near a gap or suspension")
    return pd.DataFrame(
        {
            "period": _to_periods(positions, series.timeline),
            "published": np.append(published.trend[0, first_position:next_position], np.nan),
            **dict(zip(next_values, scenario_trends, strict=True)),
        }
    )


def _tabulate_thresholds(series: _Series, published: Smoothed, usual_change: _UsualChange) -> pd.DataFrame:
    """Return the ranges of next values that would flag or withdraw a turn, the nearest first."""
    thresholds = []
    # A method that fits a model to each series would take minutes.
    if not is_fitted(series.settings):
        published_turns = find_turns(published.trend, published.final, series.settings)
        events_at = partial(_find_turn_events, series, published_turns)
        thresholds = find_thresholds(_values_to_try(series, usual_change), events_at)
        thresholds.sort(key=partial(_distance_to_range, series.level))
    table = pd.DataFrame(thresholds, columns=list(Threshold._fields))
    table["period"] = _to_periods(table["period"].to_numpy(int), series.timeline)
    return table


def _values_to_try(series: _Series, usual_change: _UsualChange) -> Floats:
    """Return an ascending grid of plausible next values around the last value."""
    last_value = series.level
    spacing = usual_change.size
    if spacing == 0:
        spacing = _FALLBACK_CHANGE_SHARE * (abs(last_value) or 1)
    grid: Floats = last_value + spacing * _GRID

    if usual_change.share is not None:
        largest_move = max(
            _MAX_PLAUSIBLE_CHANGES * usual_change.size, _MAX_PLAUSIBLE_LEVEL_SHARE * abs(last_value)
        )
        grid = grid[np.abs(grid - last_value) <= largest_move]
    if series.settings.transform == "log":
        grid = grid[grid > 0]
    return grid


def _find_turn_events(series: _Series, published_turns: Records, next_values: Floats) -> list[set[TurnEvent]]:
    """Return, for each next value, the turns that it would flag or withdraw."""
    count = next_values.size
    smoothed = _smooth_with_next(series, next_values)
    new_turns = find_turns(smoothed.trend, smoothed.final, series.settings)
    old_turns = np.tile(published_turns, count)
    old_turns["row"] = np.repeat(np.arange(count), published_turns.size)
    changes = follow_turns(old_turns, new_turns, counts=np.zeros(count, np.int64)).changes

    events_by_value = [set[TurnEvent]() for _ in next_values]
    for event, name in ((Event.FLAGGED, "flagged"), (Event.WITHDRAWN, "withdrawn")):
        has_event = (changes["events"] & event) != 0
        for row, kind, period in changes[has_event][["row", "kind", "period"]].tolist():
            events_by_value[row].add(TurnEvent(name, KINDS[kind], period))
    return events_by_value


def _distance_to_range(value: float, threshold: Threshold) -> float:
    """Return how far a value lies outside a threshold's range, or 0 if it lies inside."""
    distances = [threshold.from_value - value, value - threshold.to_value, 0.0]
    return float(np.nanmax(distances))


def _smooth_with_next(series: _Series, next_values: Floats) -> Smoothed:
    """Smooth a panel that has one copy of the series for each next value."""
    past_values = np.tile(series.y, (next_values.size, 1))
    values = np.column_stack([past_values, next_values])
    return Panel.of(values, series.settings, series.timeline).smooth()


def _to_periods(positions: Ints, timeline: Timeline) -> "pd.Index":
    """Return the periods at these positions, or the positions themselves if the data have no dates."""
    if timeline.first is None:
        return pd.Index(positions)
    months_per_period = 12 // timeline.periods_per_year
    months = (timeline.first + positions) * months_per_period
    return to_pandas(months, np.array([timeline.periods_per_year]))
