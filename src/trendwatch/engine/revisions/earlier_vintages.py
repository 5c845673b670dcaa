"""Learns a series' revisions from the triangle that a caller of ``tw.estimate`` gives."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.pandas_adapter import InputData, unwrap
from trendwatch.engine.revisions.learning import Learner

# Two vintages of one series are more alike than this, if they share enough values to tell.
_MIN_CORRELATION = 0.3
_MIN_COMPARED = 24


class LearnedSizes(NamedTuple):
    sizes: Floats  # [series, measure]
    later_count: int  # The vintages that were left out, because they go further than the series does.


def learn_from_triangle(data: InputData, triangle: object) -> LearnedSizes:
    """Return the sizes that a store would have, had it got these vintages and then the series itself."""
    if data.is_panel:
        raise InputError("vintages are those of one series, so y must be one series too")
    if not isinstance(triangle, pd.DataFrame):
        raise InputError("vintages must be a DataFrame, with periods down and release times across")
    vintages, first = _on_one_axis(data, _in_order_of_release(triangle))

    *earlier, newest = vintages
    known = [values for values in earlier if _last_column(values) <= _last_column(newest)]
    later_count = len(earlier) - len(known)
    if earlier and not known:
        raise InputError("all the vintages end later than y; they need periods down and release times across")
    if known:
        _check_is_same_series(known[-1], newest)
    if known and np.array_equal(known[-1], newest, equal_nan=True):
        known.pop()

    learner = Learner((1, newest.size), data.timeline.periods_per_year)
    for values in known:
        learner.add(values[None], first)
    return LearnedSizes(learner.add(newest[None], first), later_count)


def _check_is_same_series(vintage: Floats, newest: Floats) -> None:
    is_shared = np.isfinite(vintage + newest)
    pair = np.array([vintage[is_shared], newest[is_shared]])
    if (
        pair.shape[1] >= _MIN_COMPARED
        and pair.std(axis=1).all()
        and np.corrcoef(pair)[0, 1] < _MIN_CORRELATION
    ):
        raise InputError("the last of the vintages does not resemble y; are they those of another series?")


def _in_order_of_release(triangle: pd.DataFrame) -> pd.DataFrame:
    labels = triangle.columns
    if labels.dtype.kind in "iuf" or isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return triangle.sort_index(axis=1, kind="stable")
    try:
        times = pd.to_datetime(labels.astype(str), format="mixed", utc=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"the columns of vintages must be release times: {error}") from None
    return triangle.iloc[:, times.argsort(kind="stable")]


def _on_one_axis(data: InputData, triangle: pd.DataFrame) -> tuple[Floats, int]:
    """Return a row for each vintage and a last one for the series, and the period of the first column."""
    if triangle.empty:
        return data.values, 0
    try:
        earlier = unwrap(triangle, data.timeline.periods_per_year)
    except InputError as error:
        reason = str(error).replace("periods_per_year is", "the periods_per_year of y is").removeprefix("y ")
        raise InputError(f"vintages: {reason}") from None
    if np.isinf(earlier.values).any():
        raise InputError("vintages has infinite values")
    if (earlier.timeline.first is None) != (data.timeline.first is None):
        raise InputError("y and vintages must both have dates in their index, or neither")

    parts = [earlier, data]
    starts = [part.timeline.first or 0 for part in parts]
    first = min(starts)
    stop = max(start + part.timeline.size for start, part in zip(starts, parts, strict=True))
    padded = [
        np.pad(
            part.values, ((0, 0), (start - first, stop - start - part.timeline.size)), constant_values=np.nan
        )
        for start, part in zip(starts, parts, strict=True)
    ]
    return np.vstack(padded), first


def _last_column(values: Floats) -> int:
    return int(np.flatnonzero(~np.isnan(values)).max(initial=-1))
