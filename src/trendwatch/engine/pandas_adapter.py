"""Unwraps the caller's pandas object or array into a panel, and wraps results the same way."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES, label, months_of, to_pandas
from trendwatch.engine.timeline import Timeline


@dataclass(frozen=True)
class Frame:
    values: Floats  # [series, period]
    timeline: Timeline
    shape: tuple[int, ...]  # of the series axes: () for one series
    names: "pd.Index"
    index: "pd.Index | None"  # None for an array

    def wrap(self, result: Floats) -> Any:
        if self.index is None:
            return result.reshape(*self.shape, self.timeline.size)
        if self.shape:
            return pd.DataFrame(result.T, self.index, self.names, copy=False)
        return pd.Series(result[0], self.index, name=self.names[0], copy=False)


def unwrap(y: object, periods_per_year: int | None) -> Frame:
    if not isinstance(y, pd.Series | pd.DataFrame):
        array = _numbers(y)
        if array.ndim == 0:
            raise InputError(f"y must be a series or a panel, not {y!r}")
        shape, n = array.shape[:-1], array.shape[-1]
        values = array.reshape(int(np.prod(shape)), n)
        return Frame(
            values, Timeline(n, periods_per_year or 12, None), shape, pd.RangeIndex(len(values)), None
        )

    if isinstance(y, pd.Series):
        values, shape, names = _numbers(y)[None], (), pd.Index([y.name], tupleize_cols=False)
    else:
        values, shape, names = _numbers(y).T, (y.shape[1],), y.columns
    if y.index.empty or (y.index.dtype.kind in "iu" and (np.diff(y.index) == 1).all()):
        return Frame(values, Timeline(len(y), periods_per_year or 12, None), shape, names, y.index)

    months, periods_per_year = _months(y.index, periods_per_year)
    periods = months * periods_per_year // 12
    positions = periods - periods.min()
    timeline = Timeline(int(positions.max()) + 1, periods_per_year, int(periods.min()))
    if (np.diff(positions) == 1).all():
        return Frame(values, timeline, shape, names, y.index)
    if (counts := np.bincount(positions)).max() > 1:
        raise InputError(
            f"the index has {timeline.name(int(counts.argmax()))} more than once; "
            f"{FREQUENCIES[periods_per_year]} data have one row for each period"
        )
    spread = np.full((len(values), timeline.size), np.nan)
    spread[:, positions] = values
    return Frame(spread, timeline, shape, names, _completed(y.index, months, positions, timeline))


def _numbers(y: Any) -> Floats:
    try:
        if isinstance(y, pd.Series | pd.DataFrame):
            kinds = {dtype.kind for dtype in set(y.dtypes)} if isinstance(y, pd.DataFrame) else {y.dtype.kind}
            if kinds <= set("fiu"):
                # Plain floats are lent as they are; na_value would copy them.
                lent = y.to_numpy()
                return lent if lent.dtype == np.float64 else y.to_numpy(np.float64, na_value=np.nan)
            if kinds <= set("fiuO"):
                return np.where(y.isna(), np.nan, y.to_numpy(object)).astype(np.float64)
        elif np.asarray(y).dtype.kind in "fiuO":
            return np.ma.filled(y.astype(float), np.nan) if np.ma.isMA(y) else np.asarray(y, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"y must hold numbers only: {error}") from None
    raise InputError("y must hold real numbers only; dates belong in its index")


def _months(index: "pd.Index", periods_per_year: int | None) -> tuple[Ints, int]:
    """The month that dates each row, and the frequency."""
    if not isinstance(index, pd.MultiIndex) and index.hasnans:
        raise InputError("the index has a missing date")
    if isinstance(index, pd.DatetimeIndex):
        months, stated = np.asarray(12 * index.year + index.month - 1, np.int64), None
    elif isinstance(index, pd.PeriodIndex):
        stated = {"M": 12, "Q-DEC": 4}.get(index.freqstr)
        if stated is None:
            raise InputError(
                f"the index has frequency {index.freqstr}; the data must be monthly or quarterly. "
                "Fiscal quarters go in as dates, with to_timestamp()"
            )
        starts = index.asfreq("M", how="S")
        months = np.asarray(12 * starts.year + starts.month - 1, np.int64)
    else:
        spans = [months_of(str(item)) or range(0) for item in index]
        for item, span in zip(index, spans, strict=True):
            if len(span) not in (1, 3) or len(span) != len(spans[0]):
                raise InputError(
                    f"the index must hold months, quarters or positions in a row, but has {item!r}"
                )
        months, stated = np.array([span[0] for span in spans]), 4 if len(spans[0]) == 3 else None
    if stated and periods_per_year not in (None, stated):
        raise InputError(f"periods_per_year is {periods_per_year}, but the index is {FREQUENCIES[stated]}")
    step = int(np.gcd.reduce(months - months[0]))
    if not (stated or periods_per_year) and step not in (0, 1, 3):
        raise InputError(f"the dates are {step} months apart; the data must be monthly or quarterly")
    return months, stated or periods_per_year or (4 if step == 3 else 12)


def _completed(index: "pd.Index", months: Ints, positions: Ints, timeline: Timeline) -> "pd.Index":
    """The index in order, with labels of its own kind for the periods it lacks."""
    every = months.min() + np.arange(timeline.size) * (12 // timeline.periods_per_year)
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index.min(), index.max(), name=index.name)
    if isinstance(index, pd.DatetimeIndex):
        days = pd.PeriodIndex(to_pandas(every, np.array([12]))).to_timestamp()
        days += pd.offsets.MonthEnd(0) if index.is_month_end.all() else pd.Timedelta(0)
        labels = np.array(days.tz_localize(index.tz, nonexistent="shift_forward"), object)
    else:
        periods = every * timeline.periods_per_year // 12
        labels = np.array([label(period, timeline.periods_per_year) for period in periods], object)
    labels[positions] = np.array(index, object)
    if isinstance(index, pd.DatetimeIndex):
        return pd.DatetimeIndex(list(labels), name=index.name).as_unit(index.unit)
    completed: pd.Index = pd.Index(list(labels), name=index.name)
    return completed
