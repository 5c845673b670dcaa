"""Reads a JSON-stat dataset, of version 2 or in a bundle of version 1.

A dataset is a cube. Each dimension lists its categories, and the values are numbered through the cube with
the last dimension changing fastest.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.attributes import Descriptions, read_statuses
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column, Place, to_strings
from trendwatch.readers.headings import PERIOD_ROLES, role_of
from trendwatch.readers.names import clean_series_names, clean_text, name_from_keys
from trendwatch.readers.numbers import Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.periods import read_periods
from trendwatch.readers.series_keys import SeriesKey

_LAYOUT = "JSON-stat"


@dataclass(frozen=True)
class _Dimension:
    """One dimension of the cube, and where the values lie along it."""

    id: str
    category: Any  # the JSON object that describes the categories
    codes: list[str]  # of the categories
    labels: list[str]
    positions: Ints  # for each value that is not null, the position of its category

    def code_at(self, cell: int) -> str:
        return self.codes[int(self.positions[cell])]

    def label_at(self, cell: int) -> str:
        return self.labels[int(self.positions[cell])]


def read(document: Any, options: ReadOptions) -> Cells | None:
    """Read parsed JSON, or return None if it is not JSON-stat."""
    if not isinstance(document, dict):
        return None
    datasets = [item for item in (document, *document.values()) if _is_dataset(item)]
    if len(datasets) > 1:
        raise InputError("the JSON-stat bundle has several datasets; ask the service for one")
    return _read_dataset(datasets[0], options) if datasets else None


def _is_dataset(item: Any) -> bool:
    return isinstance(item, dict) and "dimension" in item and "value" in item


def _read_dataset(dataset: Any, options: ReadOptions) -> Cells:
    # Version 1 keeps id, size and role inside "dimension".
    shape = dataset if "id" in dataset else dataset["dimension"]
    ids = shape["id"]
    sizes = shape["size"]
    categories = [dataset["dimension"][name]["category"] for name in ids]
    codes = [_category_codes(category) for category in categories]
    labels = list(map(_category_labels, categories, codes))
    values = {int(index): value for index, value in _indexed_items(dataset["value"]) if value is not None}
    _check_sizes(sizes, codes, dataset["value"])
    if not values:
        return empty_cells(_LAYOUT, "the dataset has no values")

    indexes = list(values)
    time_position = _find_time_dimension(shape)
    positions = np.unravel_index(indexes, sizes)
    dimensions = list(map(_Dimension, ids, categories, codes, labels, positions))
    time = dimensions.pop(time_position)

    def place(cell: int) -> str:
        return f"value {indexes[cell]}"

    names = _series_names(dimensions, len(values), place)
    status_by_index = _status_by_index(dataset, indexes)
    periods = read_periods(_period_column(time), place, replace(options, date_order=None))
    numbers = Numbers(to_strings([str(value) for value in values.values()]), separator=None, decimal=".")
    parsed = numbers.read(place)
    statuses = read_statuses(Column.of([status_by_index.get(str(index)) or "" for index in indexes]))
    descriptions = _describe_series(names, dimensions, dataset.get("label"))
    return Cells(
        layout=_LAYOUT,
        names=names.texts,
        series=names.codes,
        periods=periods,
        values=parsed.values,
        statuses=statuses,
        place=place,
        titles=descriptions.titles,
        units=descriptions.units,
        keys=_series_keys(names, dimensions),
    )


def _category_codes(category: Any) -> list[str]:
    """Return the codes in order. The index is a list, maps codes to positions, or is left to the labels."""
    index = category.get("index", list(category.get("label", ())))
    if isinstance(index, dict) and sorted(index.values()) != list(range(len(index))):
        raise InputError("the JSON-stat's index does not number its categories from 0")
    codes = index if isinstance(index, list) else sorted(index, key=index.get)
    return list(map(str, codes))


def _category_labels(category: Any, codes: list[str]) -> list[str]:
    return [str(category.get("label", {}).get(code, code)) for code in codes]


def _indexed_items(items: Any) -> list[tuple[str, Any]]:
    """Pair values or statuses with their indexes in the cube, whether they come as a list or as an object."""
    pairs = enumerate(items) if isinstance(items, list) else items.items()
    return [(str(index), item) for index, item in pairs]


def _check_sizes(sizes: Any, codes: list[list[str]], values: Any) -> None:
    categories_fit = list(map(len, codes)) == sizes
    is_dense = isinstance(values, list)
    if not categories_fit or (is_dense and len(values) not in (0, math.prod(sizes))):
        raise InputError("the JSON-stat's size does not agree with its categories or values")


def _find_time_dimension(shape: Any) -> int:
    """Return the position of the dimension that has the role of time, or else has a name such as "time"."""
    ids = shape["id"]
    roles = shape.get("role") or {}
    time_ids = roles.get("time") or [name for name in ids if role_of(name) in PERIOD_ROLES]
    if len(time_ids) != 1:
        raise InputError("the JSON-stat must have exactly one dimension of time")
    return int(ids.index(time_ids[0]))


def _series_names(dimensions: list[_Dimension], cell_count: int, place: Place) -> Column:
    """Return the series of each cell, named by its codes in the dimensions other than time."""
    keys = [Column(dimension.positions, dimension.codes) for dimension in dimensions]
    if not keys:
        keys = [Column(np.zeros(cell_count, np.int64), ["value"])]
    return clean_series_names(Column.combine(keys, name_from_keys), place)


def _series_keys(names: Column, dimensions: list[_Dimension]) -> dict[str, SeriesKey]:
    _, first_cells = np.unique(names.codes, return_index=True)
    return {
        name: SeriesKey(tuple(dimension.code_at(cell) for dimension in dimensions), has_dimensions=True)
        for name, cell in zip(names.texts, first_cells.tolist(), strict=True)
        if dimensions
    }


def _period_column(time: _Dimension) -> Column:
    """Return the period of each cell as text. The labels are used where the codes are not periods."""
    texts = time.codes if all(map(is_period, time.codes)) else time.labels
    # Taking every row drops the periods that have no value.
    return Column(time.positions, texts).take(np.arange(time.positions.size))


def _status_by_index(dataset: Any, indexes: list[int]) -> dict[str, Any]:
    """Return the statuses by index in the cube. A single status, even in a list, is that of all values."""
    status = dataset.get("status") or {}
    if isinstance(status, list) and len(status) == 1:
        status = status[0]
    if isinstance(status, str):
        return dict.fromkeys(map(str, indexes), status)
    return dict(_indexed_items(status))


def _describe_series(names: Column, dimensions: list[_Dimension], dataset_label: str | None) -> Descriptions:
    """Make each series' title and unit from the categories of its first cell."""
    _, first_cells = np.unique(names.codes, return_index=True)
    titles = {}
    units = {}
    for name, cell in zip(names.texts, first_cells, strict=True):
        labels = ", ".join(dimension.label_at(cell) for dimension in dimensions)
        titles[name] = clean_text(": ".join(filter(None, [dataset_label, labels])))
        if unit := _unit_at(cell, dimensions):
            units[name] = unit
    return Descriptions(titles, units)


def _unit_at(cell: int, dimensions: list[_Dimension]) -> str:
    """Return the unit that one of a cell's categories states, or its label in a dimension of units."""
    for dimension in dimensions:
        stated = dimension.category.get("unit", {}).get(dimension.code_at(cell), {})
        unit = stated.get("label") or stated.get("base")
        if not unit and role_of(dimension.id) == "unit":
            unit = dimension.label_at(cell)
        if unit:
            return clean_text(unit)
    return ""
