"""Unwraps the caller's pandas object or array into a panel, and wraps results in the same form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints
from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES, label, months_of, to_pandas
from trendwatch.engine.timeline import Timeline

# These are the periods a year of each pandas frequency that we accept.
_PANDAS_FREQUENCIES = {"M": 12, "Q-DEC": 4}

# These are NumPy's codes for the kinds of dtype that hold real numbers: floats, and integers of either sign.
_REAL_KINDS = frozenset("fiu")

# An array of Python objects may hold numbers too.
_CONVERTIBLE_KINDS = _REAL_KINDS | {"O"}


@dataclass(frozen=True)
class InputData:
    """Holds the caller's data as a panel, and what it takes to give a result the same form."""

    values: Floats  # [series, period]
    timeline: Timeline
    series_shape: tuple[int, ...]  # This is the shape without the time axis, and so () for one series.
    names: pd.Index
    index: pd.Index | None  # It is None for an array.

    @property
    def is_panel(self) -> bool:
        """Whether the caller gave a DataFrame or an array of series, even if that holds only one."""
        return bool(self.series_shape)

    def wrap(self, result: Floats) -> pd.Series | pd.DataFrame | Floats:
        """Give an array [series, period] the form of the caller's data, without copying it."""
        if self.index is None:
            return result.reshape(*self.series_shape, self.timeline.size)
        if self.is_panel:
            return pd.DataFrame(result.T, self.index, self.names, copy=False)
        return pd.Series(result[0], self.index, name=self.names[0], copy=False)


class _IndexMonths(NamedTuple):
    """The dates of an index."""

    months: Ints  # Each row has its month, or the first month of its quarter.
    stated_frequency: int | None  # This is the periods a year, if the kind of label tells it.


def unwrap(y: object, periods_per_year: int | None) -> InputData:
    """Turn a Series, a DataFrame or an array into a panel. Plain floats in order are not copied."""
    if isinstance(y, pd.Series | pd.DataFrame):
        return _unwrap_pandas(y, periods_per_year)
    return _unwrap_array(y, periods_per_year)


def _unwrap_array(y: object, periods_per_year: int | None) -> InputData:
    array = _to_floats(y)
    if array.ndim == 0:
        raise InputError(f"y must be a series or a panel, not {y!r}")
    series_shape = array.shape[:-1]
    period_count = array.shape[-1]
    values = array.reshape(int(np.prod(series_shape)), period_count)
    timeline = Timeline(period_count, periods_per_year or 12, first=None)
    return InputData(values, timeline, series_shape, names=pd.RangeIndex(len(values)), index=None)


def _unwrap_pandas(y: pd.Series | pd.DataFrame, periods_per_year: int | None) -> InputData:
    series_shape = y.shape[1:]
    if isinstance(y, pd.Series):
        values = _to_floats(y)[None]
        names = pd.Index([y.name], tupleize_cols=False)
    else:
        values = _to_floats(y).T
        names = y.columns
    if _holds_positions(y.index):
        timeline = Timeline(len(y), periods_per_year or 12, first=None)
        return InputData(values, timeline, series_shape, names, y.index)

    dates = _read_months(y.index)
    periods_per_year = _choose_frequency(dates, periods_per_year)
    periods = dates.months * periods_per_year // 12
    positions = periods - periods.min()
    timeline = Timeline(int(positions.max()) + 1, periods_per_year, first=int(periods.min()))
    if _are_consecutive(positions):
        return InputData(values, timeline, series_shape, names, y.index)

    _check_distinct(positions, timeline)
    all_values = np.full((len(values), timeline.size), np.nan)
    all_values[:, positions] = values
    index = _complete_index(y.index, dates.months, positions, timeline)
    return InputData(all_values, timeline, series_shape, names, index)


def _to_floats(y: object) -> Floats:
    """Return the data as floats, with NaN for every kind of missing value."""
    try:
        floats = _pandas_to_floats(y) if isinstance(y, pd.Series | pd.DataFrame) else _array_to_floats(y)
    except (TypeError, ValueError) as error:
        raise InputError(f"y must hold numbers only: {error}") from None
    if floats is None:
        raise InputError("y must hold real numbers only; dates belong in its index")
    return floats


def _pandas_to_floats(y: pd.Series | pd.DataFrame) -> Floats | None:
    """Return the values as floats, or None if a dtype cannot hold real numbers."""
    dtypes = set(y.dtypes) if isinstance(y, pd.DataFrame) else {y.dtype}
    kinds = {dtype.kind for dtype in dtypes}
    if kinds <= _REAL_KINDS:
        # Plain floats are used as they are, since na_value would copy them.
        array = y.to_numpy()
        return array if array.dtype == np.float64 else y.to_numpy(np.float64, na_value=np.nan)
    if kinds <= _CONVERTIBLE_KINDS:
        return np.where(y.isna(), np.nan, y.to_numpy(object)).astype(np.float64)
    return None


def _array_to_floats(y: Any) -> Floats | None:
    """Return the values as floats, or None if the dtype cannot hold real numbers."""
    if np.asarray(y).dtype.kind not in _CONVERTIBLE_KINDS:
        return None
    if np.ma.isMaskedArray(y):
        return np.ma.filled(y.astype(float), np.nan)
    return np.asarray(y, np.float64)


def _holds_positions(index: pd.Index) -> bool:
    return index.empty or (index.dtype.kind in "iu" and _are_consecutive(index))


def _are_consecutive(numbers: pd.Index | Ints) -> bool:
    return bool((np.diff(numbers) == 1).all())


def _read_months(index: pd.Index) -> _IndexMonths:
    """Return the months of an index of dates, Periods or text."""
    if not isinstance(index, pd.MultiIndex) and index.hasnans:
        raise InputError("the index has a missing date")
    if isinstance(index, pd.DatetimeIndex):
        return _IndexMonths(_count_months(index), stated_frequency=None)
    if not isinstance(index, pd.PeriodIndex):
        return _parse_labels(index)
    if index.freqstr not in _PANDAS_FREQUENCIES:
        raise InputError(
            f"the index has frequency {index.freqstr}; the data must be monthly or quarterly. "
            "Fiscal quarters go in as dates, with to_timestamp()"
        )
    first_months = index.asfreq("M", how="S")
    return _IndexMonths(_count_months(first_months), _PANDAS_FREQUENCIES[index.freqstr])


def _count_months(index: pd.DatetimeIndex | pd.PeriodIndex) -> Ints:
    """Return the months since January of year 0."""
    return np.asarray(12 * index.year + index.month - 1, np.int64)


def _parse_labels(index: pd.Index) -> _IndexMonths:
    """Read labels that are all months, such as ``2020-04``, or all quarters, such as ``2020-Q2``."""
    spans = [months_of(str(item)) or range(0) for item in index]
    months_per_label = len(spans[0])
    for item, span in zip(index, spans, strict=True):
        if len(span) not in (1, 3) or len(span) != months_per_label:
            raise InputError(f"the index must hold months, quarters or positions in a row, but has {item!r}")
    # Months state no frequency, since quarters are often dated by one of their months.
    stated_frequency = 4 if months_per_label == 3 else None
    return _IndexMonths(np.array([span[0] for span in spans]), stated_frequency)


def _choose_frequency(dates: _IndexMonths, requested: int | None) -> int:
    """Return the periods a year: those that the index states, the caller asks for, or the spacing shows."""
    stated = dates.stated_frequency
    if stated:
        if requested not in (None, stated):
            raise InputError(f"periods_per_year is {requested}, but the index is {FREQUENCIES[stated]}")
        return stated
    if requested:
        return requested
    # The spacing is 0 where all the dates are in one month.
    spacing = int(np.gcd.reduce(dates.months - dates.months[0]))
    if spacing not in (0, 1, 3):
        raise InputError(f"the dates are {spacing} months apart; the data must be monthly or quarterly")
    return 4 if spacing == 3 else 12


def _check_distinct(positions: Ints, timeline: Timeline) -> None:
    counts = np.bincount(positions)
    if counts.max() > 1:
        raise InputError(
            f"the index has {timeline.label(int(counts.argmax()))} more than once; "
            f"{FREQUENCIES[timeline.periods_per_year]} data have one row for each period"
        )


def _complete_index(index: pd.Index, months: Ints, positions: Ints, timeline: Timeline) -> pd.Index:
    """Return the index in order, with labels of the same kind for the periods that it lacks."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index.min(), index.max(), name=index.name)
    periods_per_year = timeline.periods_per_year
    all_months = months.min() + np.arange(timeline.size) * (12 // periods_per_year)
    if isinstance(index, pd.DatetimeIndex):
        return _complete_dates(index, positions, all_months)
    all_periods = all_months * periods_per_year // 12
    labels = np.array([label(period, periods_per_year) for period in all_periods], object)
    labels[positions] = np.array(index, object)
    completed: pd.Index = pd.Index(list(labels), name=index.name)
    return completed


def _complete_dates(index: pd.DatetimeIndex, positions: Ints, all_months: Ints) -> pd.DatetimeIndex:
    """Date each added month by its first day, or by its last if every given date is a month's last."""
    days = pd.PeriodIndex(to_pandas(all_months, np.array([12]))).to_timestamp()
    if index.is_month_end.all():
        days += pd.offsets.MonthEnd(0)
    dates = np.array(days.tz_localize(index.tz, nonexistent="shift_forward"), object)
    dates[positions] = np.array(index, object)
    return pd.DatetimeIndex(list(dates), name=index.name).as_unit(index.unit)
