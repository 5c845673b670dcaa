"""The options that settle how to read an ambiguous file.

They are checked without pydantic, which nothing else in ``tw.read`` needs. Importing it and building one
model takes 0.12 s of CPU time, which would add a sixth to the 0.7 s of a first ``tw.read`` of a small file.
"""

import codecs
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, tzinfo
from typing import Any, Literal, TypedDict

from trendwatch._errors import InputError


class ReadKeywords(TypedDict, total=False):
    """The options as a caller of ``tw.read`` writes them. Its docstring describes each one."""

    encoding: str | None
    decimal: Literal[".", ","] | None
    date_order: Literal["dmy", "mdy"] | None
    periods_per_year: Literal[12, 4] | None
    sheet: str | None
    key_columns: str | list[str] | tuple[str, ...] | None
    series_name: str | None
    vintages: Literal["across", "down", "none"] | None


@dataclass(frozen=True)
class ReadOptions:
    """The options after they have been checked. None leaves the matter to the file."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    periods_per_year: int | None = None
    sheet: str | None = None
    key_columns: tuple[str, ...] = ()
    series_name: str | None = None
    vintages: str | None = None
    # The time zone of release times that have no offset. It comes from the configuration, and is no option.
    zone: tzinfo = UTC

    def digest(self) -> str:
        """Return a hash of the options that are set. Stores keep it, so it must not change."""
        given = {name: getattr(self, name) for name in OPTION_NAMES if getattr(self, name)}
        return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()


OPTION_NAMES = tuple(field.name for field in fields(ReadOptions) if field.name != "zone")

# The options that take one of a few values. All the others take text.
_CHOICES: dict[str, tuple[object, ...]] = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy"),
    "vintages": ("across", "down", "none"),
    "periods_per_year": (12, 4),
}


def check_read_options(given: Mapping[str, Any], zone: tzinfo = UTC) -> ReadOptions:
    """Check the options that a user gave. One that is None counts as not given."""
    options = {name: _check_option(name, value) for name, value in given.items() if value is not None}
    if "encoding" in options:
        _check_encoding(options["encoding"])
    return ReadOptions(**options, zone=zone)


def _check_option(name: str, value: object) -> Any:
    """Return the value in the form that ReadOptions holds, or refuse it."""
    if name not in OPTION_NAMES:
        raise InputError(f"unknown option {name!r}; the options are {', '.join(OPTION_NAMES)}")
    if name in _CHOICES:
        if value not in _CHOICES[name]:
            choices = " or ".join(map(repr, _CHOICES[name]))
            raise InputError(f"{name} must be {choices}, not {value!r}")
        return value

    takes_several = name == "key_columns"
    texts: Sequence[object] = value if takes_several and isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) and text.strip() for text in texts):
        raise InputError(f"{name} must be text, not {value!r}")
    return tuple(texts) if takes_several else value


def _check_encoding(encoding: str) -> None:
    try:
        codec = codecs.lookup(encoding)
        "".encode(codec.name)  # fails for a codec that is not for text, such as hex
    except (LookupError, ValueError):
        raise InputError(f"encoding {encoding!r} is not one such as utf-8 or cp1250") from None
