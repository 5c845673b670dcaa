"""The rows of the status table that describe single series."""

import shlex
from collections.abc import Hashable
from typing import Any

import pandas as pd
import sqlalchemy as sa

from trendwatch._periods import label
from trendwatch.reports.interventions import describe_missing_end
from trendwatch.reports.status.row import StatusRow
from trendwatch.storage.dashboard_queries import settings_of_vintage

# Thousands of a dataset's series can stop at once, and would push the other rows off the screen.
_MAX_STOPPED_ROWS = 20


def series_rows(states: pd.DataFrame) -> list[StatusRow]:
    """Return one row for each series that needs attention, given the result of ``read_series_states``."""
    active = states[~states["is_retired"]]
    has_trend = active["problem"].isna()
    rows = [_row_without_trend(series) for series in active[~has_trend].to_dict("records")]
    return rows + _stopped_rows(active[has_trend & active["is_stopped"]])


def missing_end_rows(connection: sa.Connection, states: pd.DataFrame) -> list[StatusRow]:
    """Return a row for each series that has a trend, but none in its last period."""
    lacks_end = ~states["is_retired"] & states["problem"].isna() & states["last_trend"].isna()
    rows = []
    for series in states[lacks_end].to_dict("records"):
        settings = settings_of_vintage(connection, series["series_id"], series["release_id"])
        detail = describe_missing_end(settings, int(series["last_period"]))
        rows.append(StatusRow("series", _full_name(series), "no trend", detail))
    return rows


def _row_without_trend(series: dict[Hashable, Any]) -> StatusRow:
    detail = series["problem"]
    if series["is_stopped"]:
        detail += f"; stopped: {_describe_stop(series)}"
    return StatusRow("series", _full_name(series), "no trend", detail)


def _stopped_rows(stopped: pd.DataFrame) -> list[StatusRow]:
    """Return a row for each of the series that stopped last, and one that counts any others."""
    listed = stopped.sort_values("months_behind", kind="stable").head(_MAX_STOPPED_ROWS).to_dict("records")
    rows = [StatusRow("series", _full_name(series), "stopped", _describe_stop(series)) for series in listed]
    unlisted_count = len(stopped) - len(listed)
    if unlisted_count:
        detail = f"and {unlisted_count:,} more; the dashboard lists them all, at /?show=stopped"
        rows.append(StatusRow("series", f"{listed[0]['dataset']}/*", "stopped", detail))
    return rows


def _describe_stop(series: dict[Hashable, Any]) -> str:
    periods_per_year = series["periods_per_year"]
    last_period = label(series["last_period"] * periods_per_year // 12, periods_per_year)
    return (
        f"no value since {last_period}, {series['months_behind']:.0f} months behind its dataset; "
        f"if it has ended: trendwatch retire {shlex.quote(_full_name(series))} --reason TEXT"
    )


def _full_name(series: dict[Hashable, Any]) -> str:
    return f"{series['dataset']}/{series['series']}"
