"""Templates, and how numbers, periods and times are written in them."""

import calendar
import math
from collections.abc import Sequence
from datetime import datetime, tzinfo
from functools import partial
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd
from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from trendwatch._times import to_time
from trendwatch._turns import Event
from trendwatch._version import __version__
from trendwatch.channels.text import describe_phase
from trendwatch.config.web import series_path

MISSING = "–"


def number(value: float | None, like: float | None = None, sign: str = "") -> str:
    """With the decimals that give five digits to a number ``like`` that one."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(like if like and math.isfinite(like) else value)
    decimals = max(4 - math.floor(math.log10(size)), 0) if size else 0
    return format(value, f"{sign}z,.{decimals}f" if decimals < 12 and size < 1e15 else f"{sign}.4g").replace(
        "-", "−"
    )


def fixed(value: float | None, decimals: int = 2, sign: str = "") -> str:
    return (
        MISSING
        if value is None or not math.isfinite(value)
        else f"{value:{sign}z,.{decimals}f}".replace("-", "−")
    )


def period(month: "float | pd.Period", periods_per_year: int = 12) -> str:
    if isinstance(month, pd.Period):
        return period(12 * month.year + month.month - 1, 12 if month.freqstr == "M" else 4)
    if math.isnan(month):
        return MISSING
    year, within = divmod(int(month), 12)
    return (
        f"Q{within // 3 + 1} {year}" if periods_per_year == 4 else f"{calendar.month_abbr[within + 1]} {year}"
    )


def _time(zone: tzinfo, time: datetime | str, short: bool = False) -> str:
    local = to_time(time).astimezone(zone)
    day = f"{local.day} {local:%b %Y}"
    return day if short or not (local.hour or local.minute) else f"{day}, {local:%H:%M}"


def _events(bits: int) -> list[str]:
    return [str(event.name).lower() for event in Event(int(bits))]


def _phase(turn: dict[str, Any], periods_per_year: int) -> str:
    known = {name: None if pd.isna(turn[name]) else turn[name] for name in turn if name.startswith("phase_")}
    return describe_phase(known | {"period": "Q" * (periods_per_year == 4)}) or MISSING


def _sparkline(values: Sequence[float]) -> Markup:
    y = np.array(values, float)
    known = np.flatnonzero(np.isfinite(y))
    if known.size < 2:
        return Markup()
    span = np.ptp(y[known])
    xs, ys = (
        2 + 114 * known / known[-1],
        14 - (22 * (y[known] - y[known].min()) / span - 11 if span else 0 * known),
    )
    verbs = np.where(np.diff(known, prepend=-2) > 1, "M", "L")
    path = "".join(f"{verb}{x:.1f} {y:.1f}" for verb, x, y in zip(verbs, xs, ys, strict=True))
    return Markup(
        '<svg class="spark" viewBox="0 0 120 28" role="img" aria-label="The trend of the last years">'
        f'<path d="{path}"/><circle cx="{xs[-1]:.1f}" cy="{ys[-1]:.1f}" r="2.2"/></svg>'
    )


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    columns = [frame[name].tolist() for name in frame]
    return [dict(zip(frame, row, strict=True)) for row in zip(*columns, strict=True)]


_templates = Environment(
    loader=PackageLoader("trendwatch.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.filters |= {"number": number, "fixed": fixed, "period": period, "events": _events}
_templates.filters |= {"phase": _phase, "sparkline": _sparkline}
_templates.tests["known"] = pd.notna
_templates.globals |= {"series_path": series_path, "version": __version__, "urlencode": urlencode}


def render(template: str, zone: tzinfo, root: str | None, **context: object) -> str:
    """``root`` leads to the dashboard. Without one, nothing is a link."""
    return _templates.get_template(template).render(context, root=root, zone=zone, time=partial(_time, zone))


def page(request: Request, template: str, status: int = 200, **context: object) -> HTMLResponse:
    def link(**changes: object) -> str:
        """This page with other parameters."""
        given = {**request.query_params, **changes}
        return "?" + urlencode({name: value for name, value in given.items() if value not in (None, "")})

    # Links are relative, so that a proxy may put the dashboard under any path.
    root = "/".join([".."] * (request.scope["raw_path"].count(b"/") - 1)) or "."
    zone = request.app.state.site.config.timezone
    return HTMLResponse(render(template, zone, root, status=status, link=link, **context), status)
