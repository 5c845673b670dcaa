"""What the analyses of stored series share: reading revision triangles, and handing them to the engine.

A triangle holds every vintage of one series, with a row for each vintage and a column for each period.
"""

from collections.abc import Callable

import pandas as pd

from trendwatch.engine.options import from_json
from trendwatch.engine.settings import Settings
from trendwatch.engine.timeline import Timeline
from trendwatch.storage.store import Store, read_triangle
from trendwatch.storage.triangles import Triangle


def settings_of(triangle: Triangle) -> Settings:
    """Return the settings of the newest vintage."""
    return from_json(triangle.vintages["settings"].iloc[-1])


def timeline_of(triangle: Triangle) -> Timeline:
    """Return the time axis of the triangle's columns."""
    return Timeline(triangle.values.shape[1], triangle.periods_per_year, triangle.first)


def analyse_each_series(
    store: Store, name: str | None, analyse: Callable[[Triangle], pd.DataFrame]
) -> pd.DataFrame:
    """Analyse the triangle of every series under a name, and stack the results.

    ``name`` is a dataset, a series, or None for the whole store. The columns ``dataset`` and ``series``
    are put before those of the analysis.
    """
    frames = []
    for dataset, series in store.series(name)[["dataset", "series"]].to_numpy():
        frame = analyse(read_triangle(store, f"{dataset}/{series}"))
        columns = ["dataset", "series", *frame.columns]
        frames.append(frame.assign(dataset=dataset, series=series)[columns])
    if not frames:
        return pd.DataFrame()
    return pd.concat(frames, ignore_index=True)
