"""``tw.split_revisions`` and ``tw.revision_statistics``: what the engine makes of a store's vintages."""

from collections.abc import Iterator, Sequence
from datetime import date
from numbers import Integral

import numpy as np
import pandas as pd

from trendwatch._arrays import differs, group_positions
from trendwatch._errors import InputError
from trendwatch._times import to_time
from trendwatch.engine.evaluation.revision_statistics import Measures, by_horizon
from trendwatch.engine.options import from_json
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.turning_points.what_if import WhatIf, evaluate_scenarios
from trendwatch.storage.store import Store, read_triangle
from trendwatch.storage.triangles import Triangle

_HORIZONS = {12: (1, 2, 3, 6, 12, 24), 4: (1, 2, 4, 8)}
_LONGEST_HORIZON = 1200
_PARTS = ["new_periods", "revised_history", "changed_settings"]


def split_revisions(
    store: Store, name: str | None = None, *, since: str | date | None = None
) -> pd.DataFrame:
    """Each revision of a trend, and the parts of it due to new periods, revised history and changed settings.

    ``name`` is a dataset or a series. ``since`` leaves out the releases before that time.
    """
    frames = []
    for triangle in _triangles(store, name):
        start = int((triangle.vintages["released_at"] < to_time(since)).sum()) if since else 0
        frames.append(_named(split(triangle, start), triangle))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def revision_statistics(
    store: Store, name: str | None = None, *, horizons: Sequence[int] | None = None, growth: bool = False
) -> pd.DataFrame:
    """How first estimates were revised after each horizon, in periods, and by now.

    With ``growth``, of the percent change on the period before. See docs/revisions.md for the columns.
    """
    if not all(isinstance(each, Integral) and 0 < each <= _LONGEST_HORIZON for each in horizons or ()):
        raise InputError(
            f"horizons must be whole numbers of periods, from 1 to {_LONGEST_HORIZON}, not {horizons!r}"
        )
    frames = [_named(statistics(each, horizons, growth), each) for each in _triangles(store, name)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def statistics(triangle: Triangle, horizons: Sequence[int] | None, growth: bool) -> pd.DataFrame:
    triangle = triangle.standing()
    lasts, horizons = triangle.lasts(), horizons or _HORIZONS[triangle.periods_per_year]
    rows = [
        (measure, horizon, *measures)
        for measure, cells in (("observation", triangle.values), ("trend", triangle.trend))
        for horizon, measures in by_horizon(cells, lasts, horizons, growth)
    ]
    return pd.DataFrame(rows, columns=["measure", "horizon", *Measures._fields]).astype(
        Measures.__annotations__
    )


def split(triangle: Triangle, start: int) -> pd.DataFrame:
    """For the vintages from ``start`` on. History is revised first, so that no step splices two bases."""
    rows = np.arange(max(start, 1), len(triangle.values))
    before, data, old, new = (each[rows - k] for each in (triangle.values, triangle.trend) for k in (1, 0))
    revised = np.where(np.arange(data.shape[1]) <= triangle.lasts()[rows - 1, None], data, np.nan)
    texts = triangle.vintages["settings"].to_numpy()
    steps = np.empty((2, *data.shape))
    for text, own in group_positions(texts[rows - 1]).items():
        # A length that a rule changes is a change of settings.
        settings = from_json(text)
        settings = settings.at(settings.length) if settings.length else settings
        for step, values in zip(steps, (revised, data), strict=True):
            step[own] = Panel.of(values[own], settings, timeline_of(triangle)).smooth().trend
    # A cause that did not act has no part, not even by rounding.
    is_revised, has_grown = (
        np.any(differs(a, b), axis=1, keepdims=True) for a, b in ((before, revised), (revised, data))
    )
    same = (texts[rows] == texts[rows - 1])[:, None]
    first = np.where(is_revised, np.where(same & ~has_grown, new, steps[0]), old)
    second = np.where(has_grown, np.where(same, new, steps[1]), first)
    cells = at, columns = np.nonzero((old < new) | (old > new))
    numbers = old, new, new - old, second - first, first - old, new - second
    frame = triangle.vintages[["release_id", "released_at"]].iloc[rows[at]].reset_index(drop=True)
    names = ["old_value", "new_value", "revision", *_PARTS]
    return frame.assign(
        period=triangle.periods(columns),
        **{name: each[cells] for name, each in zip(names, numbers, strict=True)},
    )


def what_if_stored(triangle: Triangle, value: float | None = None) -> WhatIf:
    return evaluate_scenarios(triangle.values[-1], settings_of(triangle), timeline_of(triangle), value)


def settings_of(triangle: Triangle) -> Settings:
    return from_json(triangle.vintages["settings"].iloc[-1])


def timeline_of(triangle: Triangle) -> Timeline:
    return Timeline(triangle.values.shape[1], triangle.periods_per_year, triangle.first)


def _triangles(store: Store, name: str | None) -> Iterator[Triangle]:
    for dataset, series in store.series(name)[["dataset", "series"]].to_numpy():
        yield read_triangle(store, f"{dataset}/{series}")


def _named(frame: pd.DataFrame, triangle: Triangle) -> pd.DataFrame:
    dataset, _, series = triangle.name.partition("/")
    return frame.assign(dataset=dataset, series=series)[["dataset", "series", *frame]]
