"""Checks on one option's value. Each returns its canonical form, or says in a ValueError what it must be."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from numbers import Integral, Real

import numpy as np
import pandas as pd

from trendwatch._periods import label, months_of
from trendwatch.engine.settings import When

# A century of months. The table of end filters grows with the square of the length.
_MAX_LENGTH = 1201


def one_of(choices: Iterable[object]) -> Callable[[object], object]:
    allowed = list(choices)

    def choose(value: object) -> object:
        if not isinstance(value, str | Real) or value not in allowed:
            raise ValueError(f"must be one of {', '.join(map(str, allowed))}, not {value!r}")
        return allowed[allowed.index(value)]

    return choose


def whole(low: int, high: int) -> Callable[[object], int]:
    def convert(value: object) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
            raise ValueError(f"must be a whole number from {low} to {high}, not {value!r}")
        return int(value)

    return convert


def odd_length(value: object) -> int:
    length = whole(3, _MAX_LENGTH)(value)
    if length % 2 == 0:
        raise ValueError(f"must be odd, not {length}")
    return length


def ratio(value: object) -> float:
    if isinstance(value, str) and value == "inf":
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise ValueError(f"must be a positive number or inf, not {value!r}")
    return float(value)


def number(low: float, high: float) -> Callable[[object], float]:
    def convert(value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
            raise ValueError(f"must be a number from {low:g} to {high:g}, not {value!r}")
        return float(value)

    return convert


def switch(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"must be true or false, not {value!r}")
    return bool(value)


def or_word(convert: Callable[[object], object], words: Sequence[str]) -> Callable[[object], object]:
    def either(value: object) -> object:
        if isinstance(value, str) and value in words:
            return value
        try:
            return convert(value)
        except ValueError as error:
            hint = f"; it also takes {', '.join(words)}" if isinstance(value, str) else ""
            raise ValueError(f"{error}{hint}") from None

    return either


def when(value: object) -> When:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    if isinstance(value, pd.Period) and value.freqstr.startswith("Q"):
        day = value.start_time
        return f"{day.year}-Q{day.quarter}"
    if isinstance(value, np.datetime64):
        value = str(value)[:7]
    if isinstance(value, date):
        value = value.isoformat()[:7]
    months = months_of(str(value)) if isinstance(value, str | pd.Period) else None
    if months is None:
        raise ValueError(f"takes periods such as '2020-04' or '2020-Q2', not {value!r}")
    if len(months) == 12:
        return f"{months[0] // 12:04d}"
    return label(months[0] // len(months), 12 // len(months))


def span(value: object) -> tuple[When, When]:
    ends = _listed(value.split("/") if isinstance(value, str) else value)
    if len(ends) != 2:
        raise ValueError(
            f"takes pairs of first and last period, as in [['2020-03', '2020-08']], not {value!r}"
        )
    first, last = when(ends[0]), when(ends[1])
    if type(first) is not type(last) or covered(first)[0] > covered(last)[-1]:
        raise ValueError(f"must run from an earlier period to a later one, not from {first} to {last}")
    return first, last


def covered(period: When) -> range:
    """The months that a checked period covers, or the position itself."""
    return range(period, period + 1) if isinstance(period, int) else months_of(period) or range(0)


def _listed(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


def each(convert: Callable[[object], object]) -> Callable[[object], object]:
    return lambda value: tuple(sorted({convert(item) for item in _listed(value)}, key=str))


def in_order(convert: Callable[[object], object]) -> Callable[[object], object]:
    return lambda value: tuple(convert(item) for item in _listed(value))
