"""Reads a JSON-stat dataset, of version 2 or in a bundle of version 1."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from trendwatch._errors import InputError
from trendwatch.readers.attributes import read_statuses
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column, to_strings
from trendwatch.readers.headings import PERIOD_ROLES, role_of
from trendwatch.readers.names import clean_series_names, clean_text, name_from_keys
from trendwatch.readers.numbers import Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import is_period
from trendwatch.readers.periods import read_periods


def read(document: Any, options: ReadOptions) -> Cells | None:
    candidates = [document, *document.values()] if isinstance(document, dict) else []
    datasets = [each for each in candidates if isinstance(each, dict) and {"dimension", "value"} <= set(each)]
    if len(datasets) > 1:
        raise InputError("the JSON-stat bundle has several datasets; ask the service for one")
    return _dataset(datasets[0], options) if datasets else None


def _dataset(dataset: Any, options: ReadOptions) -> Cells:
    shape = dataset if "id" in dataset else dataset["dimension"]
    ids, sizes = shape["id"], shape["size"]
    categories = [dataset["dimension"][name]["category"] for name in ids]
    codes = [_codes(category) for category in categories]
    labels = [
        [str(each.get("label", {}).get(code, code)) for code in own]
        for each, own in zip(categories, codes, strict=True)
    ]
    cells = {int(at): value for at, value in _by_position(dataset["value"]) if value is not None}
    is_dense = isinstance(dataset["value"], list)
    if list(map(len, codes)) != sizes or (is_dense and len(dataset["value"]) not in (0, math.prod(sizes))):
        raise InputError("the JSON-stat's size does not agree with its categories or values")
    if not cells:
        return empty_cells("JSON-stat", "the dataset has no values")
    times = (shape.get("role") or {}).get("time") or [name for name in ids if role_of(name) in PERIOD_ROLES]
    if len(times) != 1:
        raise InputError("the JSON-stat must have exactly one dimension of time")
    time, positions = ids.index(times[0]), np.unravel_index(list(cells), sizes)
    others = [number for number in range(len(ids)) if number != time]

    def place(cell: int) -> str:
        return f"value {list(cells)[cell]}"

    def column(number: int, texts: list[str]) -> Column:
        return Column(positions[number], texts)

    everything = np.arange(len(cells))
    keys = [column(number, codes[number]) for number in others] or [Column(everything * 0, ["value"])]
    names = clean_series_names(Column.combine(keys, name_from_keys), place)
    firsts = dict(zip(names.texts, np.unique(names.codes, return_index=True)[1], strict=True))
    spelled = column(time, codes[time] if all(map(is_period, codes[time])) else labels[time])
    status = dataset.get("status") or {}
    status = status[0] if isinstance(status, list) and len(status) == 1 else status
    flags = dict.fromkeys(map(str, cells), status) if isinstance(status, str) else dict(_by_position(status))

    def unit(cell: int) -> str:
        for number in others:
            code, label = (texts[number][positions[number][cell]] for texts in (codes, labels))
            own = categories[number].get("unit", {}).get(code, {})
            if found := own.get("label") or own.get("base") or (role_of(ids[number]) == "unit" and label):
                return clean_text(found)
        return ""

    def title(cell: int) -> str:
        words = ", ".join(labels[number][positions[number][cell]] for number in others)
        return clean_text(": ".join(filter(None, [dataset.get("label"), words])))

    return Cells(
        "JSON-stat",
        names.texts,
        names.codes,
        read_periods(spelled.take(everything), place, replace(options, date_order=None)),
        Numbers(to_strings([str(value) for value in cells.values()]), None, ".").read(place)[0],
        read_statuses(Column.of([flags.get(str(at)) or "" for at in cells])),
        place,
        {name: title(cell) for name, cell in firsts.items()},
        {name: found for name, cell in firsts.items() if (found := unit(cell))},
    )


def _codes(category: Any) -> list[str]:
    index = category.get("index", list(category.get("label", ())))
    if isinstance(index, dict) and sorted(index.values()) != list(range(len(index))):
        raise InputError("the JSON-stat's index does not number its categories from 0")
    return list(map(str, index if isinstance(index, list) else sorted(index, key=index.get)))


def _by_position(items: Any) -> list[tuple[str, Any]]:
    return [(str(at), item) for at, item in (enumerate(items) if isinstance(items, list) else items.items())]
