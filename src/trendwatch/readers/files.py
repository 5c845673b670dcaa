"""Reads a whole file: every table in it, checked and put together."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.contents import Contents, Part
from trendwatch.readers.formats import Table, find_tables
from trendwatch.readers.limits import check_bytes
from trendwatch.readers.names import UNNAMED, clean_series_name
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.series_keys import SeriesKey
from trendwatch.readers.tidy import tidy

# What is taken off a file's name to make a series' name, which must be the same in every release.
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|json|xml|xlsx?|ods|parquet|gz|zip))+$", re.IGNORECASE)
_DATE_IN_NAME = re.compile(r"[-_ .]*(?<![0-9A-Za-z])(19|20)\d\d(?:[-_.]?[QMT]?\d\d?)+(?![0-9A-Za-z])")

# When no sheet of a large workbook has a table, the reasons for the first few are enough.
_MAX_REASONS = 5


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Contents:
    """Read the content of a file of any format. Errors and notices begin with the file's ``name``."""
    options = options or ReadOptions()
    try:
        check_bytes(len(data))
        tables = _choose_tables(list(find_tables(data, options)), options.sheet)
        contents = _read_tables(tables, name, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return replace(contents, notices=[f"{name}: {notice}" for notice in contents.notices])


def _choose_tables(tables: list[Table], sheet: str | None) -> list[Table]:
    """Apply the option ``sheet``. A file that is one table, without a name, is read whatever it says."""
    if not tables:
        raise InputError("the archive or workbook has no table")
    if sheet is None:
        return tables
    chosen = [table for table in tables if table.name in (sheet, "")]
    if not chosen:
        names = ", ".join(table.name for table in tables)
        raise InputError(f"sheet is {sheet!r}, but there are only {names}")
    return chosen


def _read_tables(tables: list[Table], file_name: str, options: ReadOptions) -> Contents:
    """Read the tables that hold series. The others are skipped, unless all would be."""
    parts = []
    notices = []
    keys: dict[str, SeriesKey] = {}
    key_ids = set()
    skip_reasons: dict[str, str] = {}  # by table
    table_by_series: dict[str, str] = {}
    for table in tables:
        prefix = f"{table.name}: " if table.name else ""
        fallback_name = table.name if len(tables) > 1 else file_name
        try:
            cells = _name_single_series(table.read(), fallback_name, options)
            observations, release_times, table_notices = tidy(cells, options.periods_per_year)
        except NoTableError as error:
            skip_reasons[table.name] = f"{prefix}{error}"
            continue
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
        _check_series_are_new(observations.names, table.name, table_by_series)
        table_by_series |= dict.fromkeys(observations.names, table.name)
        has_entries = observations.values.size or observations.edits
        parts.append(Part(prefix + cells.layout, observations, release_times if has_entries else None))
        notices += [prefix + notice for notice in table_notices]
        keys |= cells.keys
        key_ids.add(cells.key_ids)

    filled = [part for part in parts if part.observations.names or part.observations.edits]
    if skip_reasons and not filled:
        raise InputError("; ".join(list(skip_reasons.values())[:_MAX_REASONS]))
    _check_all_or_none_have_vintages(filled)
    for name, reason in skip_reasons.items():
        notices.append(reason.replace(f"{name}:", f"{name} is skipped:", 1))
    # A file without series keeps one empty part, so that it still gives a delivery.
    return Contents(file_name, filled or parts[:1], notices, keys, key_ids.pop() if len(key_ids) == 1 else ())


def _check_series_are_new(names: list[str], table_name: str, table_by_series: Mapping[str, str]) -> None:
    for name in names:
        if name in table_by_series:
            raise InputError(
                f"series {name} is in both {table_by_series[name]} and {table_name}; set sheet to one of them"
            )


def _check_all_or_none_have_vintages(parts: list[Part]) -> None:
    has_vintages = [part.release_times is not None for part in parts]
    if any(has_vintages) and not all(has_vintages):
        raise InputError("only some of its tables have vintages; set sheet to one of them")


def _name_single_series(cells: Cells, file_name: str, options: ReadOptions) -> Cells:
    """Apply the option ``series_name``, or else name a series that has no name after its file."""
    needs_name = options.series_name or UNNAMED in cells.names
    if not cells.names or not needs_name:
        return cells
    if len(cells.names) > 1:
        raise InputError(f"series_name names one series, but there are {len(cells.names):,}")

    old_name = cells.names[0]
    name = clean_series_name(options.series_name or _name_from_file(file_name), "series_name")
    notices = list(cells.notices)
    if not options.series_name:
        notices.append(f"the series has no name, and is called {name}; series_name sets one")

    def rename(texts: Mapping[str, str]) -> dict[str, str]:
        return {name: texts[old_name]} if old_name in texts else {}

    return replace(
        cells,
        names=[name],
        titles=rename(cells.titles),
        units=rename(cells.units),
        bases=rename(cells.bases),
        year_starts=rename(cells.year_starts),
        keys={},
        key_ids=(),
        notices=notices,
    )


def _name_from_file(file_name: str) -> str:
    """Return a file's name without its suffixes and its date: "orders_2024-05.csv" gives "orders"."""
    stem = _SUFFIXES.sub("", PurePath(file_name).name)
    return _DATE_IN_NAME.sub("", stem).strip("-_ .") or "value"
