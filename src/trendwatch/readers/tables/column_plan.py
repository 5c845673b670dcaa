"""What each column of a table is for, from its heading and from what it holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from trendwatch._errors import InputError
from trendwatch.readers.grid import Column
from trendwatch.readers.headings import PERIOD_ROLES, normalize_heading, role_of
from trendwatch.readers.numbers import EMPTY, NUMBER, WORDS, is_missing
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.tables.header import Header

# A word that is no remark, but what is left of a number or of a failed calculation.
_NO_REMARK = re.compile(r"\W*\d|#|Err:|\W*inf(inity)?\W*$", re.IGNORECASE)
_CODE, _LABEL = re.compile(r"_(code|id)$"), re.compile(r"_(label|name|libelle)$")


@dataclass
class Plan:
    values: list[int] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    flags: dict[int, int] = field(default_factory=dict)  # by column of values
    roles: dict[str, int] = field(default_factory=dict)  # title, unit, scale, since and until
    unused: list[int] = field(default_factory=list)
    is_long: bool = False  # the heading of the values names no series


def plan_columns(
    header: Header,
    counts: dict[int, Sequence[int]],
    cells: Callable[[int], Column],
    periods: Column,
    key_columns: Sequence[str],
) -> Plan:
    """``counts`` has, for each column but the periods', how many of its cells are of each kind."""
    plan, headings = (
        Plan(keys=[find_key_column(name, header.headings) for name in key_columns]),
        header.headings,
    )
    roles = {column: role_of(headings[column]) for column in counts if column not in plan.keys}
    wordy = {column for column in roles if counts[column][WORDS] > counts[column][NUMBER]}
    repeats = len(periods.texts) < len(periods.codes)
    value = next((column for column, role in roles.items() if role == "value"), None)
    plan.is_long = value is not None and bool(
        repeats or wordy or plan.keys or {"series", "status"} & set(roles.values())
    )
    spare = []
    for column, role in roles.items():
        count, is_named = counts[column], bool(header.names[column] or headings[column])
        is_blank = count[EMPTY] == len(periods.codes)
        is_text = column in wordy or (plan.is_long and column != value)
        if not is_named and (is_blank or _is_row_numbers(cells(column))) and not header.says_flag[column]:
            continue
        if role in ("valid_from", "valid_to") or (
            role in ("title", "unit", "scale") and (is_text or is_blank)
        ):
            plan.roles.setdefault(role, column)
        elif _is_flags(column, header, plan, is_text or is_blank or not count[NUMBER], cells):
            plan.flags.setdefault(value if value is not None and plan.is_long else plan.values[-1], column)
        elif role in PERIOD_ROLES and all(is_period(text) or len(text) < 10 for text in cells(column).texts):
            plan.unused += [] if column in wordy else [column]
        elif role == "note" and (is_text or is_blank):
            continue
        elif not is_named:
            raise InputError(f"column {column + 1} has values and no name; the header must name every column")
        elif is_text or role == "series" or (role == "key" and (repeats or not count[NUMBER])):
            spare += [] if is_blank and role != "series" else [column]
        else:
            plan.values.append(column)
    if not key_columns:
        plan.keys = _keys(plan, spare, headings, cells, periods)
    for column in (column for column in spare if column not in plan.keys):
        texts = (text for text in cells(column).texts if not is_missing(text))
        if not plan.is_long and (any(map(_NO_REMARK.match, texts)) or not plan.values):
            plan.values.append(column)  # to be refused, by its cell
        elif not (plan.keys and plan.is_long and "title" not in plan.roles and _names(column, plan, cells)):
            plan.unused.append(column)
        else:
            plan.roles.setdefault(f"label {column}", column)
    plan.values.sort()
    return plan


def find_key_column(name: str, headings: Sequence[str]) -> int:
    if name not in headings:
        raise InputError(
            f"key_columns has {name!r}, but the columns are {', '.join(filter(None, headings[:30]))}"
        )
    return headings.index(name)


def drop_label_columns(columns: Sequence[int], headings: Sequence[str]) -> list[int]:
    """Less those that only spell out a code beside them, as "Country Name" does for "Country Code"."""
    coded = {_CODE.sub("", normalize_heading(headings[column])) for column in columns}
    stems = {column: _LABEL.subn("", normalize_heading(headings[column])) for column in columns}
    return [column for column, (stem, is_label) in stems.items() if not (is_label and stem in coded)]


def _keys(
    plan: Plan, spare: list[int], headings: list[str], cells: Callable[[int], Column], periods: Column
) -> list[int]:
    """A column of series' ids; or those before the values, and as many more as tell the rows apart."""
    for column in (column for column in spare if role_of(headings[column]) == "series"):
        return [column]
    first = min(plan.values, default=0)
    filled = drop_label_columns(
        [column for column in spare if column < first or all(cells(column).texts)], headings
    )
    dates = [periods, *([cells(plan.roles["valid_from"])] if "valid_from" in plan.roles else [])]

    def tell_apart(columns: list[int]) -> bool:
        rows = np.zeros(len(periods.codes), np.int64)
        for each in [*dates, *map(cells, columns)]:
            rows = np.unique(rows * len(each.texts) + each.codes, return_inverse=True)[1]
        return bool(rows.max() + 1 == rows.size)

    keys = [column for column in filled if column < first or role_of(headings[column]) == "key"]
    if tell_apart([]):
        doubtful = [
            column for column in filled if len(cells(column).texts) > 1 and not role_of(headings[column])
        ]
        if doubtful and plan.is_long and not any(role_of(headings[column]) for column in keys):
            raise InputError(
                f"column {headings[doubtful[0]]} may tell series apart, though no period repeats; "
                "set key_columns if it does, and otherwise head it 'notes'"
            )
        return [column for column in (keys or filled * plan.is_long) if column not in doubtful]
    for more in (
        [column for column in filled if column not in keys],
        [plan.roles["unit"]] if "unit" in plan.roles else [],
    ):
        if more and not tell_apart(keys):
            keys += more
    return keys


def _names(column: int, plan: Plan, cells: Callable[[int], Column]) -> bool:
    """Whether a column has one text for each series, and so describes it."""
    keys = [*map(cells, plan.keys)]
    return len(Column.combine(keys, repr).texts) == len(Column.combine([*keys, cells(column)], repr).texts)


def _is_flags(column: int, header: Header, plan: Plan, is_text: bool, cells: Callable[[int], Column]) -> bool:
    if plan.is_long:
        return header.says_flag[column] and not plan.flags
    if not plan.values:
        return False
    if header.says_flag[column]:
        return is_text or header.names[column].startswith(header.names[plan.values[-1]] + "_")
    is_beside = is_text and plan.values[-1] == column - 1 and not header.names[column]
    return is_beside and all(re.fullmatch(r"\D{0,4}", text) for text in cells(column).texts)


def _is_row_numbers(cells: Column) -> bool:
    """As R and pandas write them, under no heading."""
    return any(cells.texts == list(map(str, range(first, first + len(cells.codes)))) for first in (0, 1))
