"""Reads SDMX-JSON data messages, versions 1 and 2.

A message's structure lists the components at each level, and the values that each can take. Its datasets
refer to those values by position: the series "0:2" has the first value of one dimension and the third of the
next.
"""

from typing import Any, NamedTuple

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.sdmx.components import STATUS_IDS, TIME_IDS, Series
from trendwatch.readers.sdmx.message import Collector

# The error codes that only say that a query had no results.
_NO_RESULTS_CODES = (100, 404)

# A dimension that does not state its position in the key comes after those that do.
_LAST_KEY_POSITION = 99


class _Levels(NamedTuple):
    """The JSON objects that describe a structure's dimensions, or its attributes, at each level."""

    dataset: list[Any]
    series: list[Any]
    observation: list[Any]

    @classmethod
    def of(cls, components: Any) -> "_Levels":
        return cls(
            dataset=components.get("dataSet") or components.get("dataset") or [],
            series=components.get("series") or [],
            observation=components.get("observation") or [],
        )


class _Value(NamedTuple):
    """The value of one component."""

    code: str
    label: str


_NO_VALUE = _Value("", "")


def read(document: Any, options: ReadOptions) -> Cells | None:
    """Read parsed JSON, or return None if it is not SDMX-JSON."""
    if not isinstance(document, dict):
        return None
    data = document.get("data", document)
    if not isinstance(data, dict) or "dataSets" not in data:
        return None
    errors = [error for error in document.get("errors") or () if error.get("code") not in _NO_RESULTS_CODES]
    if errors:
        raise InputError(f"the SDMX message reports an error: {errors[0].get('title')}")

    collector = Collector()
    for dataset in data["dataSets"]:
        if "structures" in data:  # version 2
            structure = data["structures"][dataset.get("structure", 0)]
        else:
            structure = data["structure"]
        _DatasetReader(dataset, structure, collector).read()
    return collector.to_cells("SDMX-JSON", options)


class _DatasetReader:
    """Adds the observations of one dataset to a collector."""

    def __init__(self, dataset: Any, structure: Any, collector: Collector) -> None:
        self._dataset = dataset
        self._collector = collector
        self._dimensions = _Levels.of(structure["dimensions"])
        self._attributes = _Levels.of(structure.get("attributes") or {})
        _check_one_measure(structure)
        self._time_id, self._key_ids = _split_dimensions(self._dimensions)
        self._action = dataset.get("action", "")
        self._position_by_key: dict[tuple[str, ...], int] = {}  # of the series in the collector

    def read(self) -> None:
        # A dimension at the level of the dataset has a single value.
        shared = _decode(self._dimensions.dataset, [0] * len(self._dimensions.dataset))
        shared |= _decode(self._attributes.dataset, self._dataset.get("attributes"))
        # A flat dataset holds its observations itself, like one series without a key.
        series_by_key = self._dataset.get("series", {"": self._dataset})
        for key, series in series_by_key.items():
            self._read_series(key, series, shared)

    def _read_series(self, key: str, series: Any, shared: dict[str, _Value]) -> None:
        is_deletion = self._action == "Delete"
        components = shared | _decode(self._dimensions.series, _parse_key(key))
        if key:
            components |= _decode(self._attributes.series, series.get("attributes"))
            if is_deletion and not series.get("observations") and not any(series.get("attributes") or ()):
                self._add(components, None)  # it deletes the whole series

        for observation_key, observation in (series.get("observations") or {}).items():
            value, *attributes = observation or [None]
            if is_deletion and value is None and any(item is not None for item in attributes):
                continue  # it deletes attributes alone
            dimension_values = _decode(self._dimensions.observation, _parse_key(observation_key))
            attribute_values = _decode(self._attributes.observation, attributes)
            self._add(components | dimension_values | attribute_values, value)

    def _add(self, components: dict[str, _Value], value: object) -> None:
        key = tuple([components.get(dimension, _NO_VALUE).code for dimension in self._key_ids])
        if key not in self._position_by_key:
            series = Series(
                key=dict(zip(self._key_ids, key, strict=True)),
                attributes={name: component.code for name, component in components.items()},
                labels={name: component.label for name, component in components.items()},
            )
            self._position_by_key[key] = self._collector.add_series(series)
        self._collector.add_observation(
            self._position_by_key[key],
            period=components.get(self._time_id, _NO_VALUE).code,
            value="" if value is None else str(value),
            status=_status_of(components),
            action=self._action,
        )


def _check_one_measure(structure: Any) -> None:
    measures = structure.get("measures") or {}
    if len(measures.get("observation") or ()) > 1:
        raise InputError("the message has several measures; ask the service for one")


def _split_dimensions(levels: _Levels) -> tuple[str, list[str]]:
    """Return the id of the time dimension, and the ids of the others in the order of the key."""
    dimensions = [dimension for level in levels for dimension in level]
    dimensions.sort(key=lambda dimension: dimension.get("keyPosition", _LAST_KEY_POSITION))
    time_ids = [
        dimension["id"]
        for dimension in dimensions
        if dimension["id"] in TIME_IDS or "TIME_PERIOD" in str(dimension.get("role", ""))
    ]
    if not time_ids:
        raise InputError("the message has no TIME_PERIOD")
    return time_ids[0], [dimension["id"] for dimension in dimensions if dimension["id"] != time_ids[0]]


def _parse_key(key: str) -> list[int | None]:
    """Return the positions in a key such as "0:2", and None for a dimension that is left out."""
    return [None if part in ("", "~") else int(part) for part in key.split(":")]


def _decode(components: list[Any], positions: list[Any] | None) -> dict[str, _Value]:
    """Return the components' values by id. A component without a list of values is given directly."""
    decoded = {}
    for component, position in zip(components, positions or (), strict=False):
        if isinstance(position, int) and "values" in component:
            if position < 0:  # which Python would count from the end
                raise IndexError(f"position {position}")
            value = component["values"][position] or {}
            label = str(value.get("name") or value.get("value") or "")
            decoded[component["id"]] = _Value(str(value.get("id") or label), label)
        elif position is not None:
            decoded[component["id"]] = _Value(str(position), "")
    return decoded


def _status_of(components: dict[str, _Value]) -> str:
    for name in STATUS_IDS:
        if name in components:
            return components[name].code
    return ""
