"""Names the series of a table whose periods run across, from its stub: the columns before the values."""

from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.readers.grid import Column, Place
from trendwatch.readers.headings import PERIOD_ROLES, role_of
from trendwatch.readers.names import clean_series_names, clean_text, name_from_keys
from trendwatch.readers.series_keys import SeriesKey
from trendwatch.readers.tables.header import fill_forward
from trendwatch.readers.tables.key_columns import (
    drop_label_columns,
    find_key_column,
    holds_attributes,
    table_key,
)

# The texts that make up each row's name.
_Rows = list[tuple[str, ...]]


class Stub(NamedTuple):
    headings: list[str]  # of every column of the table
    columns: dict[int, Column]  # by position in the table, without a column of years
    sections: list[str] | None  # the heading above each row; None where a series has a row for each year


class RowNames(NamedTuple):
    names: Column  # of each row's series
    keys: dict[str, SeriesKey]
    key_ids: tuple[str, ...] = ()


def name_rows(stub: Stub, key_columns: tuple[str, ...], place: Place) -> RowNames | None:
    """Return the name and the key of each row's series, or None if no column can name them."""
    series_column = find_role("series", stub.headings, stub.columns)
    if key_columns:
        columns = [_find_given_key(name, stub) for name in key_columns]
    elif series_column is not None:
        columns = [series_column]
    else:
        columns = _choose_keys(stub)
    if not columns:
        return None
    if len(columns) == 1 and _is_eurostat_key(stub, columns[0]):
        return _name_eurostat_rows(stub.columns[columns[0]], place)

    names = clean_series_names(Column.of(_names(stub, columns)), place)
    is_chosen = bool(key_columns) or series_column is not None
    if is_chosen:
        return RowNames(names, {})
    return RowNames(
        names, _find_keys(stub, columns, names), tuple(stub.headings[column] for column in columns)
    )


def find_role(role: str, headings: list[str], columns: dict[int, Column]) -> int | None:
    """Return the first column of a stub whose heading has a role."""
    return next((column for column in columns if role_of(headings[column]) == role), None)


def _find_given_key(name: str, stub: Stub) -> int:
    """Return the column that an item of ``key_columns`` names."""
    headings = [heading if column in stub.columns else "" for column, heading in enumerate(stub.headings)]
    if name in stub.headings and name not in headings:
        raise InputError(f"key_columns has {name!r}, but that column holds years or values")
    return find_key_column(name, headings)


def _filled_columns(stub: Stub) -> list[int]:
    return [column for column, cells in stub.columns.items() if any(cells.texts)]


def _choose_keys(stub: Stub) -> list[int]:
    """Return the columns that name the series. Attributes do only where no other column tells rows apart."""
    filled = _filled_columns(stub)
    plain = [column for column in filled if not holds_attributes(stub.headings[column], stub.columns[column])]
    keys = _choose_among(plain, stub)
    if plain == filled:
        return keys
    has_repeats = bool(keys and stub.sections) and _has_repeats(_with_sections(stub, _rows(stub, keys)))
    return _choose_among(filled, stub) if has_repeats or not keys else keys


def _choose_among(columns: list[int], stub: Stub) -> list[int]:
    """Return the likely keys among some columns. Titles and units are keys only if nothing else is."""
    likely = [column for column in columns if role_of(stub.headings[column]) in (None, "key", *PERIOD_ROLES)]
    return drop_label_columns(likely, stub.headings) or columns


def _rows(stub: Stub, columns: list[int]) -> _Rows:
    """Return each row's texts in some columns. An outer key holds for the empty cells beneath it."""
    levels = [fill_forward(stub.columns[column].to_list()) for column in columns[:-1]]
    levels.append(stub.columns[columns[-1]].to_list())
    return list(zip(*levels, strict=True))


def _has_repeats(rows: _Rows) -> bool:
    return len(set(rows)) < len(rows)


def _with_sections(stub: Stub, rows: _Rows) -> _Rows:
    if stub.sections is None:
        return rows
    return [(section, *row) for section, row in zip(stub.sections, rows, strict=True)]


def _names(stub: Stub, columns: list[int]) -> list[str]:
    rows = _rows(stub, columns)
    return list(map(name_from_keys, _with_sections(stub, rows) if _has_repeats(rows) else rows))


def _find_keys(stub: Stub, columns: list[int], names: Column) -> dict[str, SeriesKey]:
    """Return each series' key, with the names that it has with and without its section, and had before."""
    rows = _rows(stub, columns)
    former_names = _names(stub, _choose_among(_filled_columns(stub), stub))
    alternatives = zip(names.to_list(), rows, _with_sections(stub, rows), former_names, strict=True)
    return {
        name: table_key(
            name, shorter=[name_from_keys(row)], longer=[name_from_keys(long_row)], former_name=former_name
        )
        for name, row, long_row, former_name in alternatives
    }


def _is_eurostat_key(stub: Stub, column: int) -> bool:
    """Tell whether a column holds all the dimensions, as Eurostat's "freq,s_adj,geo\\TIME_PERIOD" does."""
    dimensions, backslash, _ = stub.headings[column].partition("\\")
    return bool(backslash) and "," in dimensions


def _name_eurostat_rows(cells: Column, place: Place) -> RowNames:
    """Join the codes with points, as Eurostat's other formats do. Version 0.1 kept the commas."""
    keys = {}
    for text in map(clean_text, cells.texts):
        key = SeriesKey(tuple(text.split(",")), has_dimensions=True, preferred_names=(text,))
        keys[text.replace(",", ".")] = key
    return RowNames(clean_series_names(cells.map(lambda text: text.replace(",", ".")), place), keys)
