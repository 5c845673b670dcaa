"""Builds the series page's charts, as the JSON that plotly reads.

Shapes and dashes say all that the colours do, so that the charts can be read without colour.
plotly takes some HTML in its texts, so no name from a user's file goes into a figure.
"""

from collections.abc import Iterable
from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trendwatch.engine.turning_points.what_if import WhatIf
from trendwatch.reports.series_data import SeriesData, final_trend, marked_shocks, provisional_trend
from trendwatch.storage.triangles import Triangle
from trendwatch.web.formatting import format_period

Figure = dict[str, Any]

# plotly's word for one line, area or set of markers in a figure.
_Trace = dict[str, Any]

_INK = "#1b2733"
_BLUE = "#14538c"
_ORANGE = "#b4500f"
_GREY = "#8793a0"
_LIGHT_GREY = "#b9c2cc"
_GRID_GREY = "#e6eaee"
_PALE_BLUE = "rgba(20,83,140,0.13)"
_PALE_ORANGE = "rgba(180,80,15,0.22)"

# Hovering over a point shows its period, and its value to six significant digits.
_HOVER_TEXT = "%{text}: %{y:,.6~r}"

# The sizes of the markers of turns, in pixels.
_MAJOR_TURN_SIZE = 13
_MINOR_TURN_SIZE = 9
_WITHDRAWN_TURN_SIZE = 8

# The chart of successive estimates has a year and a half of monthly vintages, and starts a year before the
# oldest of them ends.
_SUCCESSIVE_VINTAGES = 18
_SUCCESSIVE_YEARS = 2.5

_SCENARIO_DASHES = {"low": "dash", "high": "dashdot", "given": "dot"}


class _TurnStyle(NamedTuple):
    """How the turns in one state are marked."""

    symbol_suffix: str  # follows "triangle-up" or "triangle-down" in the name of plotly's symbol
    colour: str


_TURN_STYLES = {
    "confirmed": _TurnStyle("", _INK),
    "provisional": _TurnStyle("-open", _ORANGE),
    "expected": _TurnStyle("-open-dot", _BLUE),
}


def trend_figure(data: SeriesData, table: pd.DataFrame) -> Figure:
    """Return the main chart. ``table`` has the rows of ``data.table`` that it shows."""
    periods = table["period"]
    traces = [
        *_areas("95% band", periods, table["band_lower"], table["band_upper"], colour=_PALE_BLUE),
        *_areas(
            "80% revision interval",
            periods,
            table["revision_lower"],
            table["revision_upper"],
            colour=_PALE_ORANGE,
        ),
        _line("Adjusted data", periods, table["value"], colour=_GREY, width=1.2),
        _line("Trend", periods, final_trend(table), colour=_BLUE, width=2.6),
        _line("Provisional trend", periods, provisional_trend(table), colour=_BLUE, width=2.6, dash="dot"),
        _forecast_markers(data.implicit_forecasts),
        *_turn_markers(data.turns, table),
        *_intervention_markers(table),
    ]
    return _figure(traces)


def _forecast_markers(forecasts: pd.DataFrame) -> _Trace:
    periods = forecasts["period"]
    trace = _markers(
        "Implicit forecasts", periods, forecasts["value"], symbol="diamond-open", colour=_GREY, size=7
    )
    trace["visible"] = "legendonly"  # until the reader clicks on the legend
    return trace


def _turn_markers(turns: pd.DataFrame, table: pd.DataFrame) -> list[_Trace]:
    """Return a trace for each state, with its turns marked on the trend."""
    # A turn's own period is a number of months. The table has it as a Period.
    turns = turns.drop(columns="period").join(table[["period", "trend"]], on="column", how="inner")
    return [_turns_in_state(str(state), group) for state, group in turns.groupby("state", sort=False)]


def _turns_in_state(state: str, turns: pd.DataFrame) -> _Trace:
    symbol: str | list[str]
    size: int | list[int]
    if state == "withdrawn":
        symbol = "x-thin-open"
        colour = _GREY
        size = _WITHDRAWN_TURN_SIZE
    else:
        suffix, colour = _TURN_STYLES[state]
        symbol = np.where(turns["kind"] == "peak", f"triangle-up{suffix}", f"triangle-down{suffix}").tolist()
        size = np.where(turns["is_major"], _MAJOR_TURN_SIZE, _MINOR_TURN_SIZE).tolist()

    name = f"{state.capitalize()} turn"
    trace = _markers(name, turns["period"], turns["trend"], symbol=symbol, colour=colour, size=size)
    trace["text"] = [f"{period}, {kind}" for period, kind in zip(trace["text"], turns["kind"], strict=True)]
    return trace


def _intervention_markers(table: pd.DataFrame) -> list[_Trace]:
    traces = []
    for name, is_outlier, rows in marked_shocks(table):
        symbol = "circle-open" if is_outlier else "square-open"
        if rows["is_detected"].any():
            symbol += "-dot"
        traces.append(_markers(name, rows["period"], rows["value"], symbol=symbol, colour=_INK, size=13))
    rows = table[table["is_skipped"]]
    name = "Left out of the trend"
    traces.append(
        _markers(name, rows["period"], rows["value"], symbol="cross-thin-open", colour=_INK, size=6)
    )
    return traces


def successive_figure(triangle: Triangle, zone: tzinfo) -> Figure:
    """Return the last vintages' trends, each with a dot at its end.

    This follows figure 6 of Quartier-la-Tente (2024).
    """
    last_columns = triangle.last_columns()
    rows = range(len(last_columns))[-_SUCCESSIVE_VINTAGES:]
    newest_row = rows[-1]
    periods_back = int(_SUCCESSIVE_YEARS * triangle.periods_per_year)
    first_column = max(last_columns[newest_row] - periods_back, 0)
    columns = np.arange(first_column, last_columns[rows.start :].max() + 1)
    periods = triangle.periods(columns)

    traces = []
    for position, row in enumerate(rows):
        width: float
        if row == newest_row:
            name = "This vintage"
            colour = _BLUE
            width = 3
        else:
            name = "Earlier vintages"
            opacity = 0.3 + 0.5 * position / len(rows)  # the older, the paler
            colour = f"rgba(180,80,15,{opacity:.2f})"
            width = 1.2
        dot_sizes = np.where(columns == last_columns[row], 6, 0).tolist()
        released_at = triangle.vintages["released_at"].iloc[row].astimezone(zone)

        trace = _line(name, periods, triangle.trend[row, columns], colour=colour, width=width)
        trace |= {
            "mode": "lines+markers",
            "marker": {"size": dot_sizes, "opacity": 1, "color": colour},
            "hovertemplate": f"{_HOVER_TEXT}<extra>as of {released_at:%Y-%m-%d}</extra>",
            # The earlier vintages share the legend's entry for the newest of them.
            "legendgroup": name,
            "showlegend": row >= newest_row - 1,
        }
        traces.append(trace)
    return _figure(traces)


def growth_figure(table: pd.DataFrame) -> Figure:
    """Return the growth of the data as bars, and that of the trend as a line."""
    bars = _trace("Adjusted data", table["period"], table["growth"])
    bars |= {"type": "bar", "marker": {"color": _LIGHT_GREY}}
    trend = _line("Trend", table["period"], table["trend_growth"], colour=_BLUE, width=2.4)
    return _figure([bars, trend])


def what_if_figure(what_if: WhatIf) -> Figure:
    """Return the published trend, and the trend in each scenario for the next value."""
    trends = what_if.trends
    periods = trends["period"]
    traces = [_line("Published", periods, trends["published"], colour=_BLUE, width=3)]
    for scenario in what_if.values:
        name = f"Next value {scenario}"
        colour = _INK if scenario == "given" else _ORANGE
        dash = _SCENARIO_DASHES[scenario]
        traces.append(_line(name, periods, trends[scenario], colour=colour, width=2, dash=dash))
    return _figure(traces)


def _areas(
    name: str, periods: "pd.Series", lower: "pd.Series", upper: "pd.Series", *, colour: str
) -> list[_Trace]:
    """Return a filled outline for each unbroken run of periods that have both limits."""
    limits = pd.DataFrame({"period": periods, "lower": lower, "upper": upper})
    has_limits = lower.notna() & upper.notna()
    gaps_so_far = (~has_limits).cumsum()

    areas: list[_Trace] = []
    for _, run in limits[has_limits].groupby(gaps_so_far):
        # The outline runs forwards along the lower limit, and back along the upper.
        outline_periods = [*run["period"], *run["period"][::-1]]
        outline_values = [*run["lower"], *run["upper"][::-1]]
        area = _line(name, outline_periods, outline_values, colour=colour, width=0)
        del area["hovertemplate"]
        del area["text"]
        area |= {
            "fill": "toself",
            "fillcolor": colour,
            "hoverinfo": "skip",
            # The runs share the legend's entry for the first.
            "legendgroup": name,
            "showlegend": not areas,
        }
        areas.append(area)
    return areas


def _line(
    name: str,
    periods: Iterable[pd.Period],
    values: Iterable[float],
    *,
    colour: str,
    width: float,
    dash: str = "solid",
) -> _Trace:
    line = {"color": colour, "width": width, "dash": dash}
    return _trace(name, periods, values) | {"mode": "lines", "line": line}


def _markers(
    name: str,
    periods: Iterable[pd.Period],
    values: Iterable[float],
    *,
    symbol: str | list[str],
    colour: str,
    size: int | list[int],
) -> _Trace:
    marker = {
        "symbol": symbol,
        "color": colour,
        "size": size,
        "opacity": 1,
        "line": {"width": 1.6, "color": colour},
    }
    return _trace(name, periods, values) | {"mode": "markers", "marker": marker}


def _trace(name: str, periods: Iterable[pd.Period], values: Iterable[float]) -> _Trace:
    """Return what all traces have in common. A missing value becomes None, which plotly draws as a gap."""
    periods = list(periods)
    return {
        "name": name,
        "x": [_first_day(period) for period in periods],
        "y": [float(value) if np.isfinite(value) else None for value in values],
        "text": [format_period(period) for period in periods],
        "textposition": "none",
        "hovertemplate": _HOVER_TEXT,
    }


def _first_day(period: pd.Period) -> str:
    # pandas gives a quarter's last month as its month.
    first_month = period.month if period.freqstr == "M" else period.month - 2
    return f"{period.year:04d}-{first_month:02d}-01"


def _figure(traces: list[_Trace]) -> Figure:
    """Lay out the traces. Those without any value are left out, so that the legend does not name them."""
    axis = {"gridcolor": _GRID_GREY, "zerolinecolor": _GREY, "automargin": True}
    return {
        "data": [trace for trace in traces if _has_values(trace)],
        "layout": {
            "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": _INK},
            "xaxis": axis | {"type": "date"},
            "yaxis": axis | {"separatethousands": True, "exponentformat": "none"},
            "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.01, "traceorder": "normal"},
            "showlegend": True,
            "hovermode": "closest",
        },
    }


def _has_values(trace: _Trace) -> bool:
    return any(value is not None for value in trace["y"])
