"""From options, which have the same names in Python, TOML and flags, to settings and back."""

import difflib
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd

from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES
from trendwatch.engine import validators
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.methods.polynomial import KERNELS
from trendwatch.engine.filters.methods.rkhs import CRITERIA
from trendwatch.engine.settings import USUAL_LENGTH, Settings

DEFAULT_METHOD = "lc-local"

LengthRule = Literal["auto", "cv", "cp", "rice"]

# A period as a caller may write it. An integer is a position in data that have no dates.
PeriodLike = str | int | date | pd.Period | np.datetime64


class FilterOptions(TypedDict, total=False):
    """The options that shape a method's filters, for functions that have a ``length`` parameter."""

    periods_per_year: int | None
    kernel: str | None
    degree: int | None
    ic: float | Literal["auto", "inf"] | None
    max_ic: float | Literal["inf"] | None
    local_degree: int | None
    nearest_neighbours: bool | None
    timeliness: float | None
    fidelity: float | None
    smoothness: float | None
    accuracy: float | None
    passband: float | None
    density: Literal["uniform", "random-walk", "series"] | None
    criterion: Literal["frequencyresponse", "gain", "timeliness"] | None
    bandwidths: float | Iterable[float] | None


class Options(FilterOptions, total=False):
    """Every option of a series except ``method``, as a caller may write it. None stands for the default."""

    length: int | LengthRule | None
    length_rule: LengthRule | None
    lengths: int | Iterable[int] | None
    transform: Literal["none", "log"] | None
    turn_before: int | None
    turn_after: int | None
    start: PeriodLike | None
    outliers: PeriodLike | Iterable[PeriodLike] | None
    level_shifts: PeriodLike | Iterable[PeriodLike] | None
    suspensions: str | Iterable[str | Iterable[PeriodLike]] | None


_RULES = ("auto", "cv", "cp", "rice")
_X11_LENGTHS = {12: (9, 13, 23), 4: (5, 7)}
_CANDIDATES = {12: tuple(range(9, 24, 2)), 4: (5, 7, 9)}

# Larger weights change no filter, and cost digits.
_weight = validators.number(0, 1e6)

_CHECKS: dict[str, Callable[[object], object]] = {
    "method": validators.one_of(METHODS),
    "periods_per_year": validators.one_of(FREQUENCIES),
    "length": validators.or_word(validators.odd_length, _RULES),
    "length_rule": validators.one_of(_RULES),
    "lengths": validators.each(validators.odd_length),
    "kernel": validators.one_of(KERNELS),
    "degree": validators.whole(0, 20),
    "ic": validators.or_word(validators.ratio, ["auto"]),
    "max_ic": validators.ratio,
    "local_degree": validators.whole(1, 6),
    "nearest_neighbours": validators.switch,
    "timeliness": _weight,
    "fidelity": _weight,
    "smoothness": _weight,
    "accuracy": _weight,
    "passband": validators.number(0.01, math.pi),
    "density": validators.one_of(["uniform", "random-walk", "series"]),
    "criterion": validators.one_of(CRITERIA),
    "bandwidths": validators.in_order(validators.number(1, 1e6)),
    "transform": validators.one_of(["none", "log"]),
    "turn_before": validators.whole(1, 24),
    "turn_after": validators.whole(1, 24),
    "start": validators.when,
    "outliers": validators.each(validators.when),
    "level_shifts": validators.each(validators.when),
    "suspensions": validators.each(validators.span),
}

# The options that only some methods take.
_SPECIAL = {name for method in METHODS.values() for name in method.options}


def check(options: Mapping[str, object]) -> dict[str, Any]:
    """Each option in its canonical form. None stands for the default and is left out."""
    checked = {}
    for name, value in options.items():
        if name not in _CHECKS:
            close = difflib.get_close_matches(name, _CHECKS, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the options are {', '.join(_CHECKS)}"
            raise InputError(f"unknown option {name!r}; {hint}")
        if value is not None:
            try:
                checked[name] = _CHECKS[name](value)
            except ValueError as error:
                raise InputError(f"{name} {error}") from None
    return checked


def resolve(options: Mapping[str, object]) -> Settings:
    """The settings that some options stand for, or an InputError that names the option at fault."""
    given = check(options)
    name = given.setdefault("method", DEFAULT_METHOD)
    method, per_year = METHODS[name], given.setdefault("periods_per_year", 12)
    for option in [option for option in given if not _takes(name, option)]:
        # A weight of zero, or a switch that is off, asks for nothing.
        if (given.pop(option) or option == "degree") and option not in method.tolerated:
            takers = ", ".join(other for other in METHODS if _takes(other, option))
            raise InputError(f"{option} has no meaning for method {name}; it is an option of {takers}")
    if "passband" in method.options:
        given.setdefault("passband", 2 * math.pi / per_year)
    given = {"length": USUAL_LENGTH[per_year], **method.defaults, **given}
    settings = Settings(**given | _length_options(given))
    if "ic" in method.options and settings.ic is None and not settings.length_rule:
        settings = replace(settings, ic=settings.fixed_ic)
    for length in settings.lengths or [settings.length]:
        if settings.degree > max(length - 1, 3):
            raise InputError(f"degree must be below the length, {length}, not {settings.degree}")
        method.check(replace(settings, length=length))
    return settings


def override(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Options on top of inherited ones, which lapse where the new method or length has no use for them."""
    lapsed = {option for option in inherited if "method" in own and not _takes(own["method"], option)}
    if "length" in own:
        lapsed |= {"length_rule"} if own["length"] in _RULES[1:] else {"length_rule", "lengths"}
    return {name: value for name, value in inherited.items() if name not in lapsed} | dict(own)


def to_json(settings: Settings) -> str:
    """The options that the method takes, defaults included."""
    options = {name: getattr(settings, name) for name in _CHECKS if _takes(settings.method, name)}
    if settings.length_rule in (None, "auto"):
        del options["lengths"]
    if not (settings.length_rule and settings.length):
        options["length"] = options.pop("length_rule") or settings.length
    return json.dumps({name: "inf" if value == math.inf else value for name, value in options.items()})


def from_json(text: str) -> Settings:
    return resolve(json.loads(text))


def _takes(method: str, option: str) -> bool:
    return option not in _SPECIAL or option in METHODS[method].options


def _length_options(given: Mapping[str, Any]) -> dict[str, Any]:
    length, rule, lengths = given["length"], given.get("length_rule"), given.get("lengths", ())
    if length in _RULES:
        if rule not in (None, length):
            raise InputError(f"length_rule is {rule}, but length is {length}")
        length, rule = 0, length
    if lengths and rule in (None, "auto"):
        raise InputError("lengths lists the candidates for a length of cv, cp or rice")
    if rule:
        usual = _X11_LENGTHS if rule == "auto" else _CANDIDATES
        lengths = tuple(sorted(lengths)) or usual[given["periods_per_year"]]
        if length not in (0, *lengths):
            raise InputError(f"length must be one of {', '.join(map(str, lengths))} under length_rule {rule}")
    return {"length": length, "length_rule": rule, "lengths": lengths}
