"""The series page's charts, as plotly reads them. Shapes and dashes say all that colours do.

plotly takes some HTML in its texts, so no name from a user's file goes into a figure.
"""

from collections.abc import Iterable
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from trendwatch.engine.turning_points.what_if import WhatIf
from trendwatch.reports.series_data import SeriesData
from trendwatch.storage.triangles import Triangle
from trendwatch.web.rendering import period

Figure = dict[str, Any]

_INK, _BLUE, _GREY, _ORANGE = "#1b2733", "#14538c", "#8793a0", "#b4500f"
_STATES = {"confirmed": ("", _INK), "provisional": ("-open", _ORANGE), "expected": ("-open-dot", _BLUE)}
_VINTAGES_DRAWN = 18


def trend_figure(portrait: SeriesData, table: pd.DataFrame) -> Figure:
    provisional = table["trend"].notna() & ~table["is_final"]
    joined = provisional | provisional.shift(-1, fill_value=False)
    traces = [
        *_area("95% band", table, "lower", "upper", "rgba(20,83,140,0.13)"),
        *_area("80% revision interval", table, "revision_lower", "revision_upper", "rgba(180,80,15,0.22)"),
        _line("Adjusted data", table["period"], table["value"], _GREY, 1.2),
        _line("Trend", table["period"], table["trend"].where(table["is_final"]), _BLUE, 2.6),
        _line("Provisional trend", table["period"], table["trend"].where(joined), _BLUE, 2.6, "dot"),
        _points(
            "Implicit forecasts",
            portrait.forecasts["period"],
            portrait.forecasts["value"],
            "diamond-open",
            _GREY,
            7,
        )
        | {"visible": "legendonly"},
    ]
    turns = portrait.turns.drop(columns="period").join(table[["period", "trend"]], on="column", how="inner")
    for state, own in turns.groupby("state", sort=False):
        ending, colour = _STATES.get(str(state), ("", _GREY))
        symbols = np.where(own["kind"] == "peak", "triangle-up" + ending, "triangle-down" + ending).tolist()
        trace = _points(f"{str(state).capitalize()} turn", own["period"], own["trend"], symbols, colour, 8)
        trace["text"] = [f"{text}, {kind}" for text, kind in zip(trace["text"], own["kind"], strict=True)]
        trace["marker"] |= (
            {"symbol": "x-thin-open"}
            if state == "withdrawn"
            else {"size": (9 + 4 * own["is_major"]).tolist()}
        )
        traces.append(trace)
    for name, column, symbol in (
        ("Declared outlier", "is_outlier", "circle-open"),
        ("Level shift", "is_shift", "square-open"),
    ):
        own = table[table[column]]
        traces.append(_points(name, own["period"], own["value"], symbol, _INK, 13))
    suspended = table["is_skipped"]
    if suspended.any():
        traces.append(
            _points(
                "Left out of the trend",
                table["period"][suspended],
                table["value"][suspended],
                "cross-thin-open",
                _INK,
                6,
            )
        )
    return _figure(traces)


def successive_figure(triangle: Triangle, zone: tzinfo) -> Figure:
    """After figure 6 of Quartier-la-Tente (2024): each vintage's trend, with a dot at its end."""
    lasts = triangle.lasts()
    rows = np.arange(lasts.size)[-_VINTAGES_DRAWN:]
    shown = np.arange(max(lasts[-1] - 5 * triangle.periods_per_year // 2, 0), lasts[rows].max() + 1)
    periods, traces = triangle.periods(shown), []
    for row in rows.tolist():
        is_last = row == rows[-1]
        colour = _BLUE if is_last else f"rgba(180,80,15,{0.3 + 0.5 * (row - rows[0]) / rows.size:.2f})"
        name = "This vintage" if is_last else "Earlier vintages"
        trace = _line(name, periods, triangle.trend[row, shown], colour, 3 if is_last else 1.2)
        day = triangle.vintages["released_at"].iloc[row].astimezone(zone)
        traces.append(
            trace
            | {
                "mode": "lines+markers",
                "marker": {"size": (6 * (shown == lasts[row])).tolist(), "opacity": 1, "color": colour},
            }
            | {"legendgroup": name, "showlegend": bool(row >= rows[-1] - 1)}
            | {"hovertemplate": f"%{{text}}: %{{y:,.6~r}}<extra>as of {day:%Y-%m-%d}</extra>"}
        )
    return _figure(traces)


def growth_figure(table: pd.DataFrame) -> Figure:
    bars = _trace("Adjusted data", table["period"], table["growth"]) | {
        "type": "bar",
        "marker": {"color": "#b9c2cc"},
    }
    return _figure([bars, _line("Trend", table["period"], table["trend_growth"], _BLUE, 2.4)])


def what_if_figure(what_if: WhatIf) -> Figure:
    trends, styles = what_if.trends, {"low": "dash", "high": "dashdot", "given": "dot"}
    lines = [
        _line(
            f"Next value {name}",
            trends["period"],
            trends[name],
            _INK if name == "given" else _ORANGE,
            2,
            styles[name],
        )
        for name in what_if.values
    ]
    return _figure([_line("Published", trends["period"], trends["published"], _BLUE, 3), *lines])


def _trace(name: str, periods: Iterable[pd.Period], values: Iterable[float]) -> Figure:
    periods = list(periods)
    return {
        "name": name,
        "x": [f"{each.year:04d}-{each.month - 2 * (each.freqstr != 'M'):02d}-01" for each in periods],
        "y": [float(value) if np.isfinite(value) else None for value in values],
        "text": [period(each) for each in periods],
        "textposition": "none",
        "hovertemplate": "%{text}: %{y:,.6~r}",
    }


def _line(
    name: str,
    periods: Iterable[pd.Period],
    values: Iterable[float],
    colour: str,
    width: float,
    dash: str = "solid",
) -> Figure:
    return _trace(name, periods, values) | {
        "mode": "lines",
        "line": {"color": colour, "width": width, "dash": dash},
    }


def _points(
    name: str, periods: Iterable[pd.Period], values: Iterable[float], symbol: object, colour: str, size: int
) -> Figure:
    marker = {
        "symbol": symbol,
        "color": colour,
        "size": size,
        "opacity": 1,
        "line": {"width": 1.6, "color": colour},
    }
    return _trace(name, periods, values) | {"mode": "markers", "marker": marker}


def _area(name: str, table: pd.DataFrame, lower: str, upper: str, colour: str) -> list[Figure]:
    """One outline for each unbroken run of periods."""
    known, areas = table[lower].notna() & table[upper].notna(), list[Figure]()
    for _, run in table[known].groupby((~known).cumsum()):
        outline = _line(
            name, [*run["period"], *run["period"][::-1]], [*run[lower], *run[upper][::-1]], colour, 0
        )
        del outline["hovertemplate"], outline["text"]
        areas.append(outline | {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"})
        areas[-1] |= {"legendgroup": name, "showlegend": len(areas) == 1}
    return areas


def _figure(traces: list[Figure]) -> Figure:
    axis = {"gridcolor": "#e6eaee", "zerolinecolor": _GREY, "automargin": True}
    return {
        "data": [trace for trace in traces if any(value is not None for value in trace["y"])],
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
