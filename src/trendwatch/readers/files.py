"""Tells what kind of file some bytes are, and reads every table in it."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from trendwatch._errors import InputError
from trendwatch.readers import (
    archives,
    delimited,
    json_records,
    jsonstat,
    parquet,
    sdmx_json,
    sdmx_ml,
    workbook,
)
from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.contents import Contents, Part
from trendwatch.readers.encoding import to_utf8
from trendwatch.readers.limits import check_bytes
from trendwatch.readers.names import UNNAMED, clean_series_name
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.tables import read_grid
from trendwatch.readers.tidy import tidy

# Each returns None for a document that is not of its kind.
_JSON_READERS = (sdmx_json.read, jsonstat.read, json_records.read)

_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|json|xml|xlsx?|ods|parquet|gz|zip))+$", re.IGNORECASE)
_DATE_IN_NAME = re.compile(r"[-_ .]*(?<![0-9A-Za-z])(19|20)\d\d(?:[-_.]?[QMT]?\d\d?)+(?![0-9A-Za-z])")

# A sheet or member by its name, or "" for a whole file, and the way to read it.
_Table = tuple[str, Callable[[], Cells]]


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Contents:
    """Read a file's content. Errors and notices begin with its name."""
    options, notices = options or ReadOptions(), list[str]()
    try:
        check_bytes(len(data))
        parts = _parts(_chosen(list(_tables(data, options)), options.sheet), name, options, notices)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Contents(name, parts, [f"{name}: {notice}" for notice in notices])


def _tables(data: bytes, options: ReadOptions, *, unpack: bool = True) -> Iterator[_Table]:
    if unpack and data.startswith(archives.GZIP_SIGNATURE):
        data, unpack = archives.gunzip(data), False
    members = archives.unzip(data) if data.startswith(archives.ZIP_SIGNATURES) else None
    if members is not None or data.startswith(archives.GZIP_SIGNATURE):
        if not unpack:
            raise InputError("this is an archive within an archive; unpack one of them")
        for member, content in (members or {}).items():
            yield from ((name or member, read) for name, read in _tables(content, options, unpack=False))
    elif data.startswith((*archives.ZIP_SIGNATURES, workbook.XLS_SIGNATURE)):
        for name, grid in workbook.read_sheets(data, options.sheet).items():
            yield name, partial(read_grid, grid, options)
    elif data.startswith(parquet.PARQUET_SIGNATURE):
        yield "", lambda: read_grid(parquet.to_grid(data), options)
    else:
        yield "", partial(_text, data, options)


def _text(data: bytes, options: ReadOptions) -> Cells:
    data, notices = to_utf8(data, options.encoding)
    if re.match(rb"\s*<[?!\w]", data):
        cells = sdmx_ml.read(data, options)
    elif re.match(rb"\s*(\{|\[\s*[{\]])", data):
        cells = _json(data, options)
    else:
        cells = read_grid(delimited.to_grid(data), options)
    return replace(cells, notices=[*notices, *cells.notices])


def _json(data: bytes, options: ReadOptions) -> Cells:
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is cut off or damaged: {error}") from None
    try:
        found = (cells for read in _JSON_READERS if (cells := read(document, options)))
        if cells := next(found, None):
            return cells
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"the JSON does not follow its format ({type(error).__name__}: {error})") from None
    raise NoTableError("this JSON is not SDMX-JSON, JSON-stat, FRED's observations or a list of records")


def _chosen(tables: list[_Table], sheet: str | None) -> list[_Table]:
    if not tables:
        raise InputError("the archive or workbook has no table")
    chosen = [table for table in tables if sheet is None or table[0] in (sheet, "")]
    if not chosen:
        raise InputError(f"sheet is {sheet!r}, but there are only {', '.join(name for name, _ in tables)}")
    return chosen


def _parts(tables: list[_Table], file: str, options: ReadOptions, notices: list[str]) -> list[Part]:
    parts, skipped, homes = list[Part](), {}, dict[str, str]()
    for name, read in tables:
        within = f"{name}: " if name else ""
        try:
            cells = _named(read(), name if len(tables) > 1 else file, options)
            values, release_times, own = tidy(cells, options.periods_per_year)
        except NoTableError as error:
            skipped[name] = f"{within}{error}"
            continue
        except InputError as error:
            raise InputError(f"{within}{error}") from None
        for series in filter(homes.__contains__, values.names):
            raise InputError(
                f"series {series} is in both {homes[series]} and {name}; set sheet to one of them"
            )
        homes |= dict.fromkeys(values.names, name)
        parts.append(Part(within + cells.layout, values, release_times if values.rows.size else None))
        notices += [within + notice for notice in own]
    filled = [part for part in parts if part.values.names or part.values.deletions]
    if skipped and not filled:
        raise InputError("; ".join(list(skipped.values())[:5]))
    if len({part.release_times is None for part in filled}) > 1:
        raise InputError("only some of its tables have vintages; set sheet to one of them")
    notices += [reason.replace(f"{name}:", f"{name} is skipped:", 1) for name, reason in skipped.items()]
    return filled or parts[:1]


def _named(cells: Cells, file: str, options: ReadOptions) -> Cells:
    """With series_name, or for want of any name the file's own, less its date."""
    if not cells.names or not (options.series_name or UNNAMED in cells.names):
        return cells
    if len(cells.names) > 1:
        raise InputError(f"series_name names one series, but there are {len(cells.names):,}")
    stem = _DATE_IN_NAME.sub("", _SUFFIXES.sub("", PurePosixPath(file).name)).strip("-_ .")
    name, old = clean_series_name(options.series_name or stem or "value", "series_name"), cells.names[0]
    notices = (
        [] if options.series_name else [f"the series has no name, and is called {name}; series_name sets one"]
    )
    titles, units = ({name: texts[old]} if old in texts else {} for texts in (cells.titles, cells.units))
    return replace(cells, names=[name], titles=titles, units=units, notices=[*cells.notices, *notices])
