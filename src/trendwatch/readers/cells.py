"""What every format is read into, before the checks that all share."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints, Texts
from trendwatch._errors import InputError
from trendwatch.readers.delivery import Deletion
from trendwatch.readers.grid import Column
from trendwatch.readers.numbers import is_missing
from trendwatch.readers.periods import Periods

# In bytes. A name must fit an index entry of PostgreSQL, and every status takes the room of the longest.
_LONGEST_NAME, _LONGEST_STATUS = 1000, 64

# Stands for the name of a series that only its file's name tells.
UNNAMED = "\0"


class NoTableError(InputError):
    """A file, sheet or member has no monthly or quarterly series. Beside others that do, it is skipped."""


class ReleaseTimes(NamedTuple):
    """When each cell was released, in microseconds from 1970."""

    starts: Ints
    ends: Ints | None = None  # exclusive; without them a cell belongs to its own release alone
    is_snapshot: bool = True


@dataclass(frozen=True)
class Cells:
    """Every value cell of a table, missing ones included."""

    layout: str  # in words, for the user
    names: list[str]
    series: Ints  # each cell's series, as a position in names
    periods: Periods
    values: Floats
    statuses: Texts
    place: Callable[[int], str]
    titles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    notices: Sequence[str] = ()
    release_times: ReleaseTimes | None = None
    withdrawn: Bools | None = None  # the missing values that withdraw what is stored
    deletions: Sequence[Deletion] = ()
    in_logs: frozenset[str] = frozenset()


def empty_cells(layout: str, notice: str = "there is a header and no rows, so nothing was read") -> Cells:
    none = np.zeros(0, np.int64)
    periods = Periods(none, none, none)
    return Cells(layout, [], none, periods, np.zeros(0), np.zeros(0, "S1"), str, notices=[notice])


def clean_text(text: str) -> str:
    """With single spaces, in one Unicode form, and without what cannot be printed."""
    if not text.isprintable():
        text = re.sub("[\0-\x1f\x7f\ud800-\udfff]", " ", text)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def clean_series_name(text: str, place: str) -> str:
    name = clean_text(text)
    if not name:
        raise InputError(f"{place}: a series needs a name; remove rows of totals, units or notes")
    if len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"{place}: the series' name is longer than {_LONGEST_NAME} bytes")
    return name


def clean_series_names(column: Column, place: Callable[[int], str]) -> Column:
    for code, text in enumerate(column.texts):
        if not clean_text(text) or len(text) > _LONGEST_NAME // 4:
            clean_series_name(text, place(int(np.argmax(column.codes == code))))
    return column.map(clean_text)


def name_from_keys(parts: Sequence[str]) -> str:
    """A name from the keys of a series: codes joined by points, as in SDMX, and words by slashes."""
    are_codes = all(re.fullmatch(r"[A-Z0-9_@$-]*", part) for part in parts)
    return ("." if are_codes else "/").join(filter(None, parts))


def read_statuses(column: Column) -> Texts:
    """Flags, or remarks on a value, which are cut to fit."""
    texts = [
        b"" if is_missing(text) and text.lower() != "x" else clean_text(text).encode()
        for text in column.texts
    ]
    cut = [text[:_LONGEST_STATUS].decode(errors="ignore").encode() for text in texts]
    return np.array(cut, "S")[column.codes] if cut else np.zeros(0, "S1")


def last_text_by_series(names: Column, texts: Column) -> dict[str, str]:
    """The last text that each series has in a column."""
    filled = texts.where(bool)
    last = np.full(len(names.texts), -1)
    last[names.codes[filled]] = texts.codes[filled]
    return {
        name: clean_text(texts.texts[code]) for name, code in zip(names.texts, last, strict=True) if code >= 0
    }


def unit_with_scale(unit: str, scale: str) -> str:
    if scale.lower() in ("", "0", "units", "one", "eins"):
        return unit
    return f"{unit} × {f'10^{scale}' if scale.lstrip('-').isdigit() else scale}".strip()
