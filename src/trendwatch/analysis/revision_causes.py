"""Splits each revision of a stored trend among its causes: revised history, new periods and settings."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Bools, Floats, Ints, differs, group_positions
from trendwatch._times import to_time
from trendwatch.analysis.linking import on_newest_base
from trendwatch.analysis.triangles import analyse_each_series, timeline_of
from trendwatch.engine.options import from_json
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel
from trendwatch.storage.store import Store
from trendwatch.storage.triangles import Triangle


class _Trends(NamedTuple):
    """The trends on the way from the previous vintage to the next. Each has a row for each such pair."""

    old: Floats  # as stored for the previous vintage
    after_revised_history: Floats  # of the new values up to the old last period, under the old settings
    after_new_periods: Floats  # of all the new values, under the old settings
    new: Floats  # as stored: of all the new values, under the new settings


def split_revisions(
    store: Store, name: str | None = None, *, since: str | date | None = None, linked: bool = False
) -> pd.DataFrame:
    """Split each revision of a stored trend among new periods, revised history and changed settings.

    Parameters
    ----------
    store : Store
        An open store, from `connect`.
    name : str, optional
        A dataset, as ``"ipi"``, or one series, as ``"ipi/ipi_cz"``. By default, every series in the store.
    since : str, date or datetime, optional
        Leave out the releases before this time. Text is ISO 8601, as ``"2024-06-05"`` or
        ``"2024-06-05 08:45"``. A time without an offset is in UTC.
    linked : bool, default False
        First put every vintage on the base of the newest, so that a change of base is no revision.

    Returns
    -------
    pandas.DataFrame
        A row for each trend value that a release changed, with these columns:

        dataset, series
            The series.
        release_id, released_at
            The release that changed the value.
        period
            The period whose trend changed.
        old_value, new_value
            The trend before the release, and after it.
        revision
            ``new_value - old_value``.
        new_periods, revised_history, changed_settings
            The parts of `revision` due to each cause. They add up to it, in the series' own units.

        If the store holds no series, the frame has no columns.

    Raises
    ------
    InputError
        If the store has no such dataset or series, or if `since` is not a time.

    See Also
    --------
    revision_statistics : The size of revisions, and tests of their bias and predictability.
    Store.revisions : Every changed value, of the observations too.

    Notes
    -----
    A vintage's trend is reached from that of the previous vintage in three steps, and each step's change
    is one part of the revision:

    1. ``revised_history``: take the new values, up to the old last period, under the old settings.
    2. ``new_periods``: take all the new values, still under the old settings.
    3. ``changed_settings``: take the new settings. A filter length that a rule changes counts here.

    The end filters of "lc-local" and "ql-local" depend on the data, so another order would give other parts.
    History comes first so that no step joins new periods to old values, which may be on another base.
    A cause that did not act has a part of exactly 0. If a period has no trend after some step, the parts on
    both sides of that step are NaN.

    Examples
    --------
    After ``trendwatch demo demo``, whose releases add months and never revise them:

    >>> import trendwatch as tw
    >>> with tw.connect("demo/trendwatch.db") as store:
    ...     split = tw.split_revisions(store, "employment/nonfarm", since="2016-01-01")
    >>> split.set_index("period")[["revision", "new_periods", "revised_history"]].round(1)
             revision  new_periods  revised_history
    period
    2015-06      -1.1         -1.1              0.0
    2015-07      -1.8         -1.8              0.0
    2015-08      -1.0         -1.0              0.0
    2015-09       1.6          1.6              0.0
    2015-10       9.6          9.6              0.0
    2015-11      25.7         25.7              0.0
    """

    def split_series(triangle: Triangle) -> pd.DataFrame:
        if linked:
            triangle = on_newest_base(triangle)
        if not since:
            return split_by_cause(triangle, 0)
        is_earlier = triangle.vintages["released_at"] < to_time(since)
        return split_by_cause(triangle, int(is_earlier.sum()))

    return analyse_each_series(store, name, split_series)


def split_by_cause(triangle: Triangle, first_row: int) -> pd.DataFrame:
    """List the trend's revisions and their three parts, for the vintages from ``first_row`` on."""
    # The oldest vintage has no previous one to revise.
    vintage_rows = np.arange(max(first_row, 1), len(triangle.values))
    trends = _trends_after_each_step(triangle, vintage_rows)

    # Unlike !=, these comparisons are false where either trend is missing.
    is_revised = (trends.old < trends.new) | (trends.old > trends.new)
    rows, columns = np.nonzero(is_revised)
    old, after_revised_history, after_new_periods, new = (trend[rows, columns] for trend in trends)

    releases = triangle.vintages[["release_id", "released_at"]].iloc[vintage_rows[rows]]
    return releases.reset_index(drop=True).assign(
        period=triangle.periods(columns),
        old_value=old,
        new_value=new,
        revision=new - old,
        new_periods=after_new_periods - after_revised_history,
        revised_history=after_revised_history - old,
        changed_settings=new - after_new_periods,
    )


def _trends_after_each_step(triangle: Triangle, vintage_rows: Ints) -> _Trends:
    """Go from the previous vintage to each of the given ones, changing one thing at a time.

    History is revised first, so that no step joins new periods to old values on another base.
    """
    previous_rows = vintage_rows - 1
    timeline = timeline_of(triangle)
    old_trend = triangle.trend[previous_rows]
    new_trend = triangle.trend[vintage_rows]

    old_values = triangle.values[previous_rows]
    new_values = triangle.values[vintage_rows]
    is_old_period = np.arange(timeline.size) <= triangle.last_columns()[previous_rows, None]
    revised_values = np.where(is_old_period, new_values, np.nan)

    settings_json = triangle.vintages["settings"].to_numpy()
    old_settings_json = settings_json[previous_rows].tolist()
    after_revised_history = _smooth_rows(revised_values, old_settings_json, timeline)
    after_new_periods = _smooth_rows(new_values, old_settings_json, timeline)

    has_revised_history = _rows_differ(old_values, revised_values)
    has_new_periods = _rows_differ(revised_values, new_values)
    has_new_settings = (settings_json[vintage_rows] != settings_json[previous_rows])[:, None]

    after_revised_history = _end_of_step(
        acts=has_revised_history,
        later_step_acts=has_new_periods | has_new_settings,
        start=old_trend,
        recomputed=after_revised_history,
        stored=new_trend,
    )
    after_new_periods = _end_of_step(
        acts=has_new_periods,
        later_step_acts=has_new_settings,
        start=after_revised_history,
        recomputed=after_new_periods,
        stored=new_trend,
    )
    return _Trends(old_trend, after_revised_history, after_new_periods, new_trend)


def _rows_differ(before: Floats, after: Floats) -> Bools:
    """Return a column that says for each row whether any of its values differs."""
    return np.asarray(differs(before, after).any(axis=1, keepdims=True))


def _end_of_step(
    *, acts: Bools, later_step_acts: Bools, start: Floats, recomputed: Floats, stored: Floats
) -> Floats:
    """Return the trend after one step, for each vintage.

    A recomputed trend may differ from a stored one by rounding, yet a cause that did not act must have no
    part. So a step that does not act changes nothing, and the last one that acts ends at the stored trend.
    """
    end_if_acting = np.where(later_step_acts, recomputed, stored)
    return np.where(acts, end_if_acting, start)


def _smooth_rows(values: Floats, settings_json: list[str], timeline: Timeline) -> Floats:
    """Return the trend of each row of ``values``, under the stored settings given for that row."""
    trends = np.empty(values.shape)
    for text, rows in group_positions(settings_json).items():
        settings = from_json(text)
        if settings.length:
            # Keep the length that was used: a rule's choice of another counts as a change of settings.
            settings = settings.with_length(settings.length)
        trends[rows] = Panel.of(values[rows], settings, timeline).smooth().trend
    return trends
