"""Pictures of series, filters and backtests."""

import io
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from trendwatch.analysis.backtest.tables import Tables
    from trendwatch.storage.store import Store

_MARKERS = "osD^v<>pXh*P"

_drawing = threading.Lock()  # matplotlib's settings are global


def plot_filters(
    path: Path, title: str, weights: pd.DataFrame, response: pd.DataFrame, passband: float
) -> None:
    """``weights`` has the columns q, offset and weight; ``response`` is that of ``tw.response``."""
    from matplotlib import colormaps

    h = int(weights["q"].max())
    with _figure(path, title, ["Weights", "Gain", "Phase shift in the passband"]) as (left, middle, right):
        # A legend has room for a dozen lines.
        for q in np.unique(np.round(np.linspace(0, h, min(h + 1, 12)))).astype(int).tolist():
            style: dict[str, Any] = {"color": "black" if q == h else colormaps["viridis"](0.9 * q / h)}
            own, curve = weights[weights["q"] == q], response[response["q"] == q]
            name = f"q = {q}" + ", symmetric" * (q == h)
            left.plot(
                own["offset"], own["weight"], marker=_MARKERS[q % 12], markersize=4, label=name, **style
            )
            middle.plot(curve["frequency"], curve["gain"], **style)
            passing = curve[curve["frequency"] <= passband + 1e-9]
            right.plot(passing["frequency"], passing["phase_shift"], **style)
        left.set_xlabel("Offset from the period")
        middle.axvspan(0, passband, color="0.92", zorder=0)
        right.set_ylabel("Delay, in periods")
        for axes, top in ((middle, np.pi), (right, passband)):
            ticks = np.linspace(0, top, 7 if axes is middle else 5)
            axes.set_xticks(ticks, ["∞", *(f"{2 * np.pi / tick:.3g}" for tick in ticks[1:])])
            axes.set_xlabel("Length of the cycle, in periods")


def plot_backtest(path: Path, title: str, tables: "Tables") -> None:
    titles = ["Revision to the final trend", "Turns found for good", "False alerts against delay"]
    mixed = tables.summary["periods_per_year"].nunique() > 1
    with _figure(path, title, titles) as (left, middle, right):
        for number, row in enumerate(tables.summary.to_dict("records")):
            method, per_year = row["method"], row["periods_per_year"]
            revisions, turns = (
                table[(table["method"] == method) & (table["periods_per_year"] == per_year)]
                for table in (tables.revisions, tables.turns)
            )
            style: dict[str, Any] = {"color": f"C{number % 10}", "marker": _MARKERS[number % 12]}
            name = f"{method}, {per_year} a year" if mixed else method
            left.plot(revisions["q"], revisions["ratio"], label=name, **style)
            delays = turns.loc[turns["is_target"], "lasting_delay"].to_numpy(float, na_value=np.nan)
            if np.isfinite(delays).any():
                steps = np.arange(np.nanmin(delays), np.nanmax(delays) + 1)
                middle.plot(steps, 100 * (delays[:, None] <= steps).mean(axis=0), **style)
            right.plot(
                *np.array([row["delay"], row["false_alerts"]], float) * [1, 100], markersize=8, **style
            )
        left.set(xlabel="Later periods known, q", ylabel="Median ratio to Musgrave's filters")
        middle.set(xlabel="Periods after the turn", ylabel="% of turns")
        right.set(xlabel="Mean delay of true alerts, in periods", ylabel="% of alerts that are false")
        for axes in (left, middle):
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def series_picture(store: "Store", name: str, time: datetime | None, years: int, style: str) -> bytes:
    """The data, trend and turns as known at a time. With 0 years, the whole series."""
    from trendwatch.reports.series_data import load_series_data
    from trendwatch.storage.store import read_triangle

    triangle = read_triangle(store, name).until(time)
    drawn, stream = load_series_data(store, triangle), io.BytesIO()
    table = drawn.table.iloc[-years * triangle.periods_per_year - 1 :] if years else drawn.table
    table = table.assign(x=(triangle.first + table.index.to_numpy()) / triangle.periods_per_year)
    title, unit = (each if isinstance(each := drawn.about[key], str) else "" for key in ("title", "unit"))
    as_of = f"{name + ', as' if title else 'As'} of {triangle.vintages['released_at'].iloc[-1]:%Y-%m-%d}"
    with _figure(stream, textwrap.shorten(title or name, 110), [as_of], style) as (axes,):
        x, provisional = table["x"], table["trend"].notna() & ~table["is_final"]
        axes.fill_between(
            x, table["lower"], table["upper"], color="#14538c", alpha=0.13, lw=0, label="95% band"
        )
        edges = table["revision_lower"], table["revision_upper"]
        axes.fill_between(x, *edges, color="#b4500f", alpha=0.25, lw=0, label="80% revision interval")
        axes.plot(x, table["value"], color="0.55", lw=1, label="Adjusted data")
        axes.plot(x, table["trend"].where(table["is_final"]), color="#14538c", lw=2.2, label="Trend")
        joined = provisional | provisional.shift(-1, fill_value=False)
        axes.plot(x, table["trend"].where(joined), ":", color="#14538c", lw=2.2, label="Provisional trend")
        turns = drawn.turns.query("state != 'withdrawn'").join(
            table[["x", "trend"]], on="column", how="inner"
        )
        for (state, kind), own in turns.groupby(["state", "kind"]):
            fill: Any = {"confirmed": "full", "provisional": "none", "expected": "left"}[str(state)]
            marker, label = "^" if kind == "peak" else "v", f"{state} {kind}".capitalize()
            axes.plot(
                own["x"], own["trend"], marker, color="black", markersize=8, fillstyle=fill, label=label
            )
        for column, marker, label in (
            ("is_outlier", "o", "Declared outlier"),
            ("is_shift", "s", "Level shift"),
        ):
            if len(own := table[table[column]]):
                axes.plot(own["x"], own["value"], marker, color="black", fillstyle="none", label=label)
        axes.set_ylabel(textwrap.shorten(unit, 50))
        axes.ticklabel_format(useOffset=False, scilimits=(-6, 12))
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return stream.getvalue()


@contextmanager
def _figure(
    target: Path | io.BytesIO, title: str, titles: list[str], style: str | None = None
) -> Iterator[list["Axes"]]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # A $ in a file's name is no formula, and the words of an SVG stay text.
    with _drawing, rc_context({"text.parse_math": False, "svg.fonttype": "none"}):
        figure = Figure((13, 4.4) if titles[1:] else (11, 5), layout="constrained")
        panels = list(figure.subplots(1, len(titles), squeeze=False)[0])
        for axes, own in zip(panels, titles, strict=True):
            axes.set_title(own)
            axes.grid(color="0.88")
        yield panels
        figure.suptitle(title, fontweight="bold")
        figure.legend(loc="outside right center", frameon=False)
        figure.savefig(target, format=style, dpi=130)
