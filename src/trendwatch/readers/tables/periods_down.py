"""Reads a table whose periods run down a column: wide, long, or between the two."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from trendwatch._arrays import Floats, Ints, Texts
from trendwatch._errors import InputError
from trendwatch.readers.attributes import last_text_by_series, read_statuses, unit_with_scale
from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.grid import Column, Grid
from trendwatch.readers.names import UNNAMED, clean_series_name, clean_series_names, name_from_keys
from trendwatch.readers.numbers import NUMBER, WORDS, Numbers, is_number
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.periods import Periods, read_periods
from trendwatch.readers.release_times import ReleaseTimes
from trendwatch.readers.tables import vintages
from trendwatch.readers.tables.column_plan import Plan, plan_columns
from trendwatch.readers.tables.header import Header, check_distinct, read_header
from trendwatch.readers.tables.period_axis import Axis
from trendwatch.readers.tables.row_checks import (
    check_field_counts,
    check_no_extra_fields,
    may_be_damaged_period,
    period_error,
)


def read(grid: Grid, axis: Axis, options: ReadOptions) -> Cells:
    rows, above = _body(grid, axis)
    width = int(grid.widths[np.append(above, rows)].max())
    others = [column for column in range(width) if column not in axis.at]
    if not others:
        raise NoTableError("there are periods, and no values beside them")
    numbers = Numbers(grid.block(rows, others), grid.separator, options.decimal)
    kinds = numbers.kinds.reshape(rows.size, -1)
    counts = np.array([(kinds == kind).sum(axis=0, dtype=np.int32) for kind in range(4)]).T
    cells = cache(lambda column: grid.column(column, rows))
    numeric = [
        column for column, count in zip(others, counts.tolist(), strict=True) if count[NUMBER] > count[WORDS]
    ]
    numeric = [
        column for column in numeric if column > axis.at[0] or cells(column).texts[0] not in ("0", "1")
    ]
    header = read_header(grid, above.tolist(), axis.at, numeric or others[:1], width)
    if header is None:
        header = _without_header(grid, rows[0], numeric, width, options)
    labels = axis.labels.take(rows)
    check_no_extra_fields(grid, rows, header.width)
    plan = plan_columns(
        header, dict(zip(others, counts.tolist(), strict=True)), cells, labels, options.key_columns
    )
    needed = 1 + max([*axis.at, *plan.values, *plan.keys])
    notices = check_field_counts(grid, rows, len(header.headings[: header.width]), needed=needed)
    if not plan.values:
        raise NoTableError("there are periods, and no values beside them")
    notices += _skipped_rows(grid, axis, rows, plan)
    notices += [f"column {header.headings[column]} is not used" for column in plan.unused]
    if plan.values != others:
        numbers = Numbers(grid.block(rows, plan.values), grid.separator, options.decimal)
    if header.headings[axis.at[0]] == "sasdate":
        options = replace(options, date_order=options.date_order or "mdy")
    names = [clean_series_name(header.names[column], f"column {column + 1}") for column in plan.values]
    check_distinct(names)
    place = grid.places(rows)
    values, statuses = _by_column(numbers, names, place, plan, cells)
    del numbers  # it holds the values a second time
    found = _cells(values, statuses, place, labels, names, header, plan, cells, options)
    return replace(found, notices=notices)


def _body(grid: Grid, axis: Axis) -> tuple[Ints, Ints]:
    """The rows with a period, and those above them.

    A date among the titles or notes has no number beside it.
    """
    filled = np.flatnonzero(~grid.is_blank)
    dated = axis.labels.where(is_period)[filled]

    def has_number(position: int) -> bool:
        return any(is_number(cell) for at, cell in enumerate(grid.row(filled[position])) if at not in axis.at)

    candidates = np.flatnonzero(dated).tolist()
    if not candidates:
        raise NoTableError("no row has a period, such as 2024-01 or 2024-Q1")
    first = next(filter(has_number, candidates), candidates[-1])
    last = next(filter(has_number, candidates[::-1]), candidates[-1]) if has_number(first) else first
    first = np.append(-1, np.flatnonzero(~dated[:first]))[-1] + 1
    stop = last + np.append(~dated[last:], True).argmax()
    return filled[first:stop][dated[first:stop]], filled[:first]


def _without_header(grid: Grid, first: int, numeric: list[int], width: int, options: ReadOptions) -> Header:
    if len(numeric) != 1 or not options.series_name:
        raise InputError(
            f"{grid.place(first)} has values, and no header above it names the columns; "
            "series_name can name a single series"
        )
    names = [options.series_name * (column in numeric) for column in range(width)]
    return Header(
        names, names, [""] * width, [""] * width, [False] * width, [False] * width, int(grid.widths[first])
    )


def _skipped_rows(grid: Grid, axis: Axis, rows: Ints, plan: Plan) -> list[str]:
    """Refuse a row that has values and no period, unless it is a total below the table."""
    notices, others = [], np.setdiff1d(np.flatnonzero(~grid.is_blank), rows)
    for row in others[others > rows[0]].tolist():
        label, values = axis.labels.at(row), grid.block(np.array([row]), plan.values).to_pylist()
        is_inside, has_number = row < rows[-1], any(map(is_number, values))
        if (is_inside and any(values)) or (has_number and may_be_damaged_period(label)):
            raise period_error(grid.place(row), label)
        is_stump = (
            may_be_damaged_period(label)
            and len(label) <= len(axis.labels.at(rows[-1]))
            and (label or plan.keys)
        )
        if is_stump and not grid.has_final_newline and row == rows[-1] + 1 == len(grid) - 1:
            raise InputError(f"{grid.place(row)} is cut off")
        if is_inside or has_number:
            notices.append(f"{grid.place(row)} has no period, and is skipped")
    return notices[:5]


def _by_column(
    numbers: Numbers,
    names: list[str],
    place: Callable[[int], str],
    plan: Plan,
    cells: Callable[[int], Column],
) -> tuple[Floats, Texts]:
    """The values and statuses, column after column."""
    width = len(names)
    values, statuses = numbers.read(lambda cell: f"{place(cell // width)}, column {names[cell % width]}")
    statuses = statuses.reshape(-1, width).T
    if plan.flags:
        stated = {
            plan.values.index(column): read_statuses(cells(flags)) for column, flags in plan.flags.items()
        }
        statuses = statuses.astype(max([statuses, *stated.values()], key=lambda each: each.itemsize).dtype)
        for position, flags in stated.items():
            statuses[position] = np.where(flags != b"", flags, statuses[position])
    return values.reshape(-1, width).T.ravel(), statuses.ravel()


def _cells(
    values: Floats,
    statuses: Texts,
    row_place: Callable[[int], str],
    labels: Column,
    headings: list[str],
    header: Header,
    plan: Plan,
    cells: Callable[[int], Column],
    options: ReadOptions,
) -> Cells:
    height, width = len(labels.codes), len(headings)

    def place(cell: int) -> str:
        return row_place(cell % height)

    keys = Column(np.zeros(height, np.int32), [""])
    if plan.keys:
        keys = clean_series_names(Column.combine([*map(cells, plan.keys)], name_from_keys), place)
    # A matrix of vintages takes its series from its headings, and may have its periods there too.
    matrix = vintages.matrix(headings, labels, ~np.isnan(values).reshape(width, height), place, options)
    release_times: ReleaseTimes | None
    if matrix:
        periods, release_times, own = matrix
    else:
        periods = Periods(*(np.tile(each, width) for each in read_periods(labels, place, options)))
        release_times = vintages.of_rows(plan, header, cells, keys, place, options)
        own = Column(np.arange(width), [""] if plan.is_long and plan.keys else headings)
    names = [
        name_from_keys([key, name]) or UNNAMED if key else name or UNNAMED
        for name in own.texts
        for key in keys.texts
    ]
    check_distinct(names)
    series: Any = (
        own.codes.astype(np.int32)[:, None] * len(keys.texts) + keys.codes.astype(np.int32)
    ).ravel()

    titles, units = (_described(texts, plan, own, names) for texts in (header.titles, header.units))
    if len(own.texts) == 1:
        by_row = Column(keys.codes, names)
        words = [cells(column) for role, column in plan.roles.items() if role.startswith(("title", "label"))]
        titles |= (
            last_text_by_series(by_row, Column.combine(words, lambda texts: ", ".join(filter(None, texts))))
            if words
            else {}
        )
        if "unit" in plan.roles:
            pair = [cells(plan.roles[role]) for role in ("unit", "scale") if role in plan.roles]
            units |= last_text_by_series(
                by_row, Column.combine(pair, lambda texts: unit_with_scale(*[*texts, ""][:2]))
            )
    in_logs = frozenset(header.names[column] for column in plan.values if header.in_logs[column])
    layout = "matrix of vintages" if matrix else "long table" if plan.is_long or plan.keys else "wide table"
    return Cells(
        layout,
        names,
        series,
        periods,
        values,
        statuses,
        place,
        titles,
        units,
        release_times=release_times,
        in_logs=in_logs,
    )


def _described(texts: list[str], plan: Plan, own: Column, names: list[str]) -> dict[str, str]:
    """What a header row says of each series."""
    count = len(names) // len(own.texts)
    said = {
        code: texts[column]
        for code, column in zip(own.codes.tolist(), plan.values, strict=True)
        if texts[column]
    }
    return {name: text for code, text in said.items() for name in names[code * count : (code + 1) * count]}
