"""Turns options into settings, and settings into the JSON that a store keeps.

Options are what a user writes, under the same names in Python, in TOML and on the command line.
Settings are the result: checked against each other, and with every default filled in.
"""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd

from trendwatch._errors import InputError
from trendwatch._periods import FREQUENCIES
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.settings import LENGTH_RULES, OPTION_NAMES, USUAL_LENGTH, Settings

DEFAULT_METHOD = "lc-local"

# These length rules score the candidates in ``lengths``. The rule "auto" is X-11's, and has its own lengths.
_SCORING_RULES = ("cv", "cp", "rice")

# These are the lengths among which X-11 chooses, by periods a year.
_X11_LENGTHS = {12: (9, 13, 23), 4: (5, 7)}

# A scoring rule chooses among these, by periods a year, unless ``lengths`` is given.
_DEFAULT_CANDIDATES = {12: tuple(range(9, 24, 2)), 4: (5, 7, 9)}

# The default degree is accepted at every length, even 3.
_ALWAYS_ALLOWED_DEGREE = 3

# Only some methods take these options. Every method takes the others.
_METHOD_SPECIFIC = {name for method in METHODS.values() for name in method.options}

# The JSON of version 0.1 lacks these, so they are written only where they are set.
_LATER_OPTIONS = ("detect_shocks", "reason")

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
    detect_shocks: bool | None
    reason: str | None


def check_options(options: Mapping[str, object]) -> dict[str, Any]:
    """Return each option in its canonical form, or raise an InputError that names the first bad one.

    None stands for the default, and is left out.
    """
    # An unknown name is kept even if its value is None, so that it is refused.
    given = {name: value for name, value in options.items() if value is not None or name not in OPTION_NAMES}
    # Loading pydantic would add 0.2 s, or 15%, to a first tw.estimate(y), which has nothing else to check.
    if all(_is_plain_method_or_frequency(name, value) for name, value in given.items()):
        return given

    from trendwatch.engine.option_model import validate_options

    return validate_options(given)


def resolve_settings(options: Mapping[str, object]) -> Settings:
    """Return the settings that the options stand for, or raise an InputError that names the one at fault."""
    given = {"method": DEFAULT_METHOD, "periods_per_year": 12, **check_options(options)}
    values = _with_defaults(_without_foreign_options(given))
    settings = Settings(**(values | _resolve_length(values)))
    # Under a length rule, X-11's I/C ratio depends on the length that is chosen later.
    if _takes(settings.method, "ic") and settings.ic is None and not settings.length_rule:
        settings = replace(settings, ic=settings.fixed_ic)
    _check_every_length(settings)
    return settings


def override(inherited: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Put checked options on top of inherited ones, and drop those that a new method or length cannot use."""
    dropped: set[str] = set()
    if "method" in overrides:
        dropped.update(name for name in inherited if not _takes(overrides["method"], name))
    if "length" in overrides:
        dropped.add("length_rule")
        if overrides["length"] not in _SCORING_RULES:
            dropped.add("lengths")
    kept = {name: value for name, value in inherited.items() if name not in dropped}
    return {**kept, **overrides}


def to_json(settings: Settings) -> str:
    """Return the options that the method takes, defaults included.

    Stores identify settings by a hash of this text, so it must not change by a byte.
    """
    options = {name: getattr(settings, name) for name in OPTION_NAMES if _takes(settings.method, name)}
    if settings.length_rule not in _SCORING_RULES:
        del options["lengths"]
    for name in _LATER_OPTIONS:
        if not options[name]:
            del options[name]
    # The rule has a key of its own only beside a length that it has chosen.
    if not (settings.length_rule and settings.length):
        del options["length_rule"]
        options["length"] = settings.length_rule or settings.length
    return json.dumps({name: "inf" if value == math.inf else value for name, value in options.items()})


def from_json(text: str) -> Settings:
    return resolve_settings(json.loads(text))


def _is_plain_method_or_frequency(name: str, value: object) -> bool:
    """Say whether an option is a valid method or frequency that already has its canonical form."""
    if name == "method":
        return type(value) is str and value in METHODS
    if name == "periods_per_year":
        return type(value) is int and value in FREQUENCIES
    return False


def _takes(method: str, option: str) -> bool:
    return option not in _METHOD_SPECIFIC or option in METHODS[method].options


def _without_foreign_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the options of other methods where they are harmless, and refuse them otherwise."""
    method = given["method"]
    kept = {}
    for name, value in given.items():
        if _takes(method, name):
            kept[name] = value
            continue
        # A weight of zero, or a switch that is off, asks for nothing. A degree of zero does.
        asks_for_something = bool(value) or name == "degree"
        if asks_for_something and name not in METHODS[method].tolerated:
            other_methods = ", ".join(other for other in METHODS if _takes(other, name))
            raise InputError(f"{name} has no meaning for method {method}; it is an option of {other_methods}")
    return kept


def _with_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """Add the defaults that depend on the method or the frequency. Settings has the others."""
    method = METHODS[given["method"]]
    periods_per_year = given["periods_per_year"]
    defaults = {"length": USUAL_LENGTH[periods_per_year], **method.defaults}
    if "passband" in method.options:
        # This is the frequency of a cycle of one year.
        defaults["passband"] = 2 * math.pi / periods_per_year
    return {**defaults, **given}


def _resolve_length(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return ``length``, ``length_rule`` and ``lengths`` as Settings holds them.

    A rule may be given as the length. It then moves to ``length_rule``, and the length is 0.
    """
    length = values["length"]
    rule = values.get("length_rule")
    candidates = values.get("lengths", ())
    if length in LENGTH_RULES:
        if rule not in (None, length):
            raise InputError(f"length_rule is {rule}, but length is {length}")
        rule = length
        length = 0
    if candidates and rule not in _SCORING_RULES:
        raise InputError("lengths lists the candidates for a length of cv, cp or rice")
    if rule:
        defaults = _X11_LENGTHS if rule == "auto" else _DEFAULT_CANDIDATES
        candidates = tuple(sorted(candidates)) or defaults[values["periods_per_year"]]
        if length and length not in candidates:
            listed = ", ".join(map(str, candidates))
            raise InputError(f"length must be one of {listed} under length_rule {rule}")
    return {"length": length, "length_rule": rule, "lengths": candidates}


def _check_every_length(settings: Settings) -> None:
    """Refuse settings that would fail at their length, or at any that their rule may choose."""
    for length in settings.lengths or [settings.length]:
        if settings.degree >= length and settings.degree > _ALWAYS_ALLOWED_DEGREE:
            raise InputError(f"degree must be below the length, {length}, not {settings.degree}")
        METHODS[settings.method].check(replace(settings, length=length))
