"""The rows above a table whose periods run down: which names the columns, and what the others say."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from trendwatch._errors import InputError
from trendwatch.readers.attributes import unit_with_scale
from trendwatch.readers.grid import Grid
from trendwatch.readers.headings import PERIOD_ROLES, normalize_heading, role_of
from trendwatch.readers.names import clean_text
from trendwatch.readers.numbers import is_number
from trendwatch.readers.tables.row_checks import may_be_damaged_period, period_error

_RULE = re.compile(r"[-_=]{3,}")
_UNIT = re.compile(
    r"(?=.{1,30}$).*(= ?100|%|^in |\b(eur|usd|mill|mio|mrd|1 ?000|anzahl|number))", re.IGNORECASE
)
_KEY_IN_TITLE = re.compile(r"(.+) \(((?:[\w-]+\.){3,}[\w-]+)\)")  # as the ECB's portal writes it
_LOG_CODES = {"4", "5", "6"}  # FRED-MD's


@dataclass(frozen=True)
class _Row:
    number: int
    label: str
    cells: list[str]

    @property
    def rank(self) -> tuple[int, int] | None:
        """How likely it is to name the columns; None if it is known to say something else."""
        role = role_of(self.label)
        if role in ("series", "key", "valid_from") or role in PERIOD_ROLES:
            return int(role in PERIOD_ROLES), -self.number
        if not self.label or role == "title":
            return 2 + bool(self.label), self.number
        return None if role or self.label.endswith(":") else (4, -self.number)


@dataclass(frozen=True)
class Header:
    headings: list[str]  # which may give a column its role
    names: list[str]
    titles: list[str]
    units: list[str]
    says_flag: list[bool]
    in_logs: list[bool]
    width: int  # as written


def read_header(
    grid: Grid, above: Sequence[int], at: Sequence[int], numeric: Sequence[int], width: int
) -> Header | None:
    """``at`` are the columns of the periods, and ``numeric`` those that need a name."""
    rows = []
    for number in above:
        cells = ["" if _RULE.fullmatch(cell) else cell for cell in grid.row(number, width)]
        label = next(filter(None, (cells[column] for column in [*at, *range(min(at[0], *numeric))])), "")
        if any(cells[column] for column in numeric):
            rows.append(_Row(number, label, cells))
    ranked = sorted((row for row in rows if row.rank), key=lambda row: row.rank or ())
    if not ranked:
        return None
    best = next((row for row in ranked if all(row.cells[column] for column in numeric)), ranked[0])
    headed = next((row for row in ranked if role_of(row.label) in PERIOD_ROLES), best)
    for row in rows:
        is_data = row.number > headed.number or (row.label and row.number == headed.number)
        if (
            is_data
            and may_be_damaged_period(row.label)
            and any(is_number(row.cells[column]) for column in numeric)
        ):
            raise period_error(grid.place(row.number), row.label)

    def said(*roles: str) -> list[str]:
        return next(
            (row.cells for row in rows if role_of(row.label) in roles and row is not best), [""] * width
        )

    others = [row for row in rows if not row.label and row is not best]
    units = [row for row in others if any(_UNIT.match(row.cells[column]) for column in numeric[:100])]
    levels = [row for row in rows if row.rank and (row is best or not is_number(row.cells[numeric[0]]))]
    names = _distinct(
        best.cells,
        [row.cells for row in levels if row.rank and (row.rank[0] < 4 or row.number > ranked[0].number)],
        numeric,
    )
    titles = (
        said("title")
        if any(said("title"))
        else next((row.cells for row in others if row not in units), [""] * width)
    )
    kinds = next((row.cells for row in rows if normalize_heading(row.label) == "series_type"), [""] * width)
    titles = [clean_text(f"{title} {kind}") for title, kind in zip(titles, kinds, strict=True)]
    for column in numeric:
        if names[column].endswith(")") and (match := _KEY_IN_TITLE.fullmatch(names[column])):
            titles[column], names[column] = match.groups()
    stated = said("unit") if any(said("unit")) or not units else units[-1].cells
    codes = next((row.cells for row in rows if normalize_heading(row.label) == "transform"), [""] * width)
    return Header(
        headed.cells,
        names,
        titles,
        [
            unit and clean_text(unit_with_scale(unit, scale))
            for unit, scale in zip(stated, said("scale"), strict=True)
        ],
        [any(role_of(row.cells[column]) == "status" for row in ranked) for column in range(width)],
        [code in _LOG_CODES for code in codes],
        int(max(grid.widths[row.number] for row in (best, headed))),
    )


def _distinct(names: list[str], levels: list[list[str]], numeric: Sequence[int]) -> list[str]:
    """The names, or if those repeat, the header's levels joined.

    An upper one spans the empty cells after it.
    """
    own = [clean_text(names[column]) for column in numeric]
    if len(levels) > 1 and (len(set(own)) < len(own) or not all(own)):
        spanning = [fill_forward(level) for level in levels[:-1]]
        return [
            clean_text("/".join(filter(None, cells))) for cells in zip(*spanning, levels[-1], strict=True)
        ]
    return list(map(clean_text, names))


def fill_forward(cells: list[str]) -> list[str]:
    """With each empty cell taking the text before it."""
    return list(accumulate(cells, lambda before, cell: cell or before, initial=""))[1:]


def check_distinct(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the header has {name!r} more than once")
