"""The pydantic model that says which values each option of a series accepts.

Importing pydantic is slow, so ``options.check_options`` imports this module only if there are options.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from numbers import Integral, Real
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    StrictBool,
    StrictStr,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from trendwatch._errors import InputError, misspelling_message
from trendwatch._periods import FREQUENCIES, label, months_of
from trendwatch.engine.filters.kernels import KERNELS
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.methods.rkhs import CRITERIA
from trendwatch.engine.settings import LENGTH_RULES, OPTION_NAMES, PeriodOrPosition
from trendwatch.engine.timeline import covered_range

# This is a century of months. The table of end filters grows with the square of the length.
_MAX_LENGTH = 1201

# Larger weights change no filter, and cost digits.
_MAX_WEIGHT = 1e6


def _must_be(requirement: str) -> WrapValidator:
    """Return a validator that words any failure of the checks before it, and quotes the value as given."""

    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> object:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"must be {requirement}, not {value!r}") from None

    return WrapValidator(validate)


def _or_one_of(words: Sequence[str]) -> WrapValidator:
    """Return a validator that accepts these words as well as what the checks before it accept."""

    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> object:
        if not isinstance(value, str):
            return handler(value)
        if value in words:
            return value
        try:
            return handler(value)
        except ValidationError as error:
            reason = error.errors()[0]["ctx"]["error"]
            raise ValueError(f"{reason}; it also takes {', '.join(words)}") from None

    return WrapValidator(validate)


def _one_of(choices: Iterable[str | int]) -> BeforeValidator:
    """Return a validator that replaces a value by the choice that it equals, such as 12.0 by 12."""
    allowed: list[object] = list(choices)

    def validate(value: object) -> object:
        if not isinstance(value, str | Real) or value not in allowed:
            raise ValueError(f"must be one of {', '.join(map(str, allowed))}, not {value!r}")
        return allowed[allowed.index(value)]

    return BeforeValidator(validate)


# pydantic's own int and float would accept True and "3", and its strict int refuses NumPy's integers.
def _to_int(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError("not a whole number")
    return int(value)


def _to_float(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("not a number")
    return float(value)


def _convert_numpy_bool(value: object) -> object:
    return bool(value) if isinstance(value, np.bool_) else value


def _convert_inf(value: object) -> object:
    """Read the text "inf" as infinity, for which JSON has no number."""
    return math.inf if isinstance(value, str) and value == "inf" else value


def _check_odd(length: int) -> int:
    if length % 2 == 0:
        raise ValueError(f"must be odd, not {length}")
    return length


def _to_period(value: object) -> PeriodOrPosition:
    """Return a position as it is, and a period as ``2020``, ``2020-Q2`` or ``2020-04``."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    if isinstance(value, pd.Period) and value.freqstr.startswith("Q"):
        # A fiscal quarter's own label would name other months.
        first_day = value.start_time
        return f"{first_day.year}-Q{first_day.quarter}"
    if isinstance(value, np.datetime64):
        value = str(value)[: len("YYYY-MM")]
    if isinstance(value, date):
        value = value.isoformat()[: len("YYYY-MM")]
    months = months_of(str(value)) if isinstance(value, str | pd.Period) else None
    if months is None:
        raise ValueError(f"takes periods such as '2020-04' or '2020-Q2', not {value!r}")
    if len(months) == 12:
        return f"{months[0] // 12:04d}"
    return label(months[0] // len(months), 12 // len(months))


def _to_span(value: object) -> tuple[PeriodOrPosition, PeriodOrPosition]:
    """Return the first and last period of a pair, or of text such as ``2020-03/2020-08``."""
    ends = _to_list(value.split("/") if isinstance(value, str) else value)
    if len(ends) != 2:
        raise ValueError(
            f"takes pairs of first and last period, as in [['2020-03', '2020-08']], not {value!r}"
        )
    first = _to_period(ends[0])
    last = _to_period(ends[1])
    mixes_period_and_position = type(first) is not type(last)
    if mixes_period_and_position or covered_range(first)[0] > covered_range(last)[-1]:
        raise ValueError(f"must run from an earlier period to a later one, not from {first} to {last}")
    return first, last


def _to_list(value: object) -> list[object]:
    """Return the items of a collection, or a single value as a list of one."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return list(value)
    return [value]


def _sort_distinct(items: tuple[object, ...]) -> tuple[object, ...]:
    """Drop repeats and sort, so that equal settings have the same JSON. Sorting as text orders any mix."""
    return tuple(sorted(set(items), key=str))


# The checks of a type run from left to right, except that a BeforeValidator runs before those on its left.
_Whole = Annotated[int, BeforeValidator(_to_int)]
_Number = Annotated[float, BeforeValidator(_to_float)]
_Switch = Annotated[StrictBool, BeforeValidator(_convert_numpy_bool), _must_be("true or false")]
_Length = Annotated[
    _Whole,
    Field(ge=3, le=_MAX_LENGTH),
    _must_be(f"a whole number from 3 to {_MAX_LENGTH}"),
    AfterValidator(_check_odd),
]
_Degree = Annotated[_Whole, Field(ge=0, le=20), _must_be("a whole number from 0 to 20")]
_LocalDegree = Annotated[_Whole, Field(ge=1, le=6), _must_be("a whole number from 1 to 6")]
_TurnPeriods = Annotated[_Whole, Field(ge=1, le=24), _must_be("a whole number from 1 to 24")]
_Ratio = Annotated[_Number, Field(gt=0), BeforeValidator(_convert_inf), _must_be("a positive number or inf")]
_Weight = Annotated[_Number, Field(ge=0, le=_MAX_WEIGHT), _must_be(f"a number from 0 to {_MAX_WEIGHT:g}")]
_Passband = Annotated[_Number, Field(ge=0.01, le=math.pi), _must_be(f"a number from 0.01 to {math.pi:g}")]
_Bandwidth = Annotated[_Number, Field(ge=1, le=1e6), _must_be("a number from 1 to 1e+06")]
_Text = Annotated[StrictStr, Field(pattern=r"^[^\x00-\x1f]*\S[^\x00-\x1f]*$"), _must_be("a line of text")]
_Period = Annotated[PeriodOrPosition, PlainValidator(_to_period)]
_Span = Annotated[tuple[PeriodOrPosition, PeriodOrPosition], PlainValidator(_to_span)]

_ONE_OR_MANY = BeforeValidator(_to_list)
_SORTED_DISTINCT = AfterValidator(_sort_distinct)


class OptionModel(BaseModel):
    """Checks each option on its own, and gives it its canonical form. None stands for the default."""

    model_config = ConfigDict(extra="forbid")

    method: Annotated[str, _one_of(METHODS)] | None = None
    periods_per_year: Annotated[int, _one_of(FREQUENCIES)] | None = None
    length: Annotated[_Length, _or_one_of(LENGTH_RULES)] | None = None
    length_rule: Annotated[str, _one_of(LENGTH_RULES)] | None = None
    lengths: Annotated[tuple[_Length, ...], _ONE_OR_MANY, _SORTED_DISTINCT] | None = None
    kernel: Annotated[str, _one_of(KERNELS)] | None = None
    degree: _Degree | None = None
    ic: Annotated[_Ratio, _or_one_of(["auto"])] | None = None
    max_ic: _Ratio | None = None
    local_degree: _LocalDegree | None = None
    nearest_neighbours: _Switch | None = None
    timeliness: _Weight | None = None
    fidelity: _Weight | None = None
    smoothness: _Weight | None = None
    accuracy: _Weight | None = None
    passband: _Passband | None = None
    density: Annotated[str, _one_of(["uniform", "random-walk", "series"])] | None = None
    criterion: Annotated[str, _one_of(CRITERIA)] | None = None
    bandwidths: Annotated[tuple[_Bandwidth, ...], _ONE_OR_MANY] | None = None
    transform: Annotated[str, _one_of(["none", "log"])] | None = None
    turn_before: _TurnPeriods | None = None
    turn_after: _TurnPeriods | None = None
    start: _Period | None = None
    outliers: Annotated[tuple[_Period, ...], _ONE_OR_MANY, _SORTED_DISTINCT] | None = None
    level_shifts: Annotated[tuple[_Period, ...], _ONE_OR_MANY, _SORTED_DISTINCT] | None = None
    suspensions: Annotated[tuple[_Span, ...], _ONE_OR_MANY, _SORTED_DISTINCT] | None = None
    detect_shocks: _Switch | None = None
    reason: _Text | None = None


def validate_options(options: Mapping[str, object]) -> dict[str, Any]:
    """Return the options in their canonical forms, or raise an InputError about the first bad one."""
    try:
        model = OptionModel.model_validate(options)
    except ValidationError as error:
        raise InputError(_describe_first_mistake(options, error)) from None
    return {name: getattr(model, name) for name in options}


def _describe_first_mistake(options: Mapping[str, object], error: ValidationError) -> str:
    """Return the message about the first bad option in the caller's order, which is not pydantic's."""
    reasons: dict[int | str, ValueError] = {}
    for detail in error.errors():
        if detail["type"] == "value_error":
            reasons.setdefault(detail["loc"][0], detail["ctx"]["error"])
    name = next(name for name in options if name in reasons or name not in OPTION_NAMES)
    if name in reasons:
        return f"{name} {reasons[name]}"
    return misspelling_message("option", name, OPTION_NAMES)
