"""Reads SDMX-JSON data messages, versions 1 and 2.

A message's structure lists the components at each level, and the values that each can take. Its datasets
refer to those values by position: the series "0:2" has the first value of one dimension and the third of the
next.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.sdmx.components import STATUS_IDS, TIME_IDS, VALUE_ATTRIBUTE_IDS, Group, Series
from trendwatch.readers.sdmx.message import to_cells
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, MERGE, Collector, DataSet, read_action

# The error codes that only say that a query had no results.
_NO_RESULTS_CODES = (100, 404)

# A dimension that does not state its position in the key comes after those that do.
_LAST_KEY_POSITION = 99


class _Levels(NamedTuple):
    """The JSON objects that describe a structure's dimensions, or its attributes, at each level."""

    dataset: list[Any]
    series: list[Any]
    observation: list[Any]
    group: list[Any]

    @classmethod
    def of(cls, components: Any) -> "_Levels":
        return cls(
            dataset=components.get("dataSet") or components.get("dataset") or [],
            series=components.get("series") or [],
            observation=components.get("observation") or [],
            group=components.get("dimensionGroup") or [],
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
    header = document.get("meta") or document.get("header") or {}
    records = collector.to_records(header.get("prepared", ""))
    return to_cells("SDMX-JSON", records, replace(options, decimal="."))


class _DatasetReader:
    """Adds the observations of one dataset to a collector."""

    def __init__(self, dataset: Any, structure: Any, collector: Collector) -> None:
        self._dataset = dataset
        self._collector = collector
        self._dimensions = _Levels.of(structure["dimensions"])
        self._attributes = _Levels.of(structure.get("attributes") or {})
        _check_one_measure(structure)
        self._time_id, self._key_ids = _split_dimensions(self._dimensions)
        self._action = read_action(dataset.get("action") or "")
        self._position_by_identity: dict[object, int] = {}  # of the series in the collector

    def read(self) -> None:
        dataset = self._dataset
        # A dimension at the level of the dataset has a single value.
        shared = _decode(self._dimensions.dataset, [0] * len(self._dimensions.dataset))
        # A flat dataset holds its observations itself, like one series without a key.
        series_by_key = dataset.get("series", {"": dataset})
        for key, series in series_by_key.items():
            self._read_series(key, series, shared)

        description = DataSet(
            structure=str(dataset.get("structure", "")),
            valid_from=dataset.get("validFrom") or "",
            valid_to=dataset.get("validTo") or "",
        )
        self._collector.end_data_set(description, [] if self._action == DELETE else self._read_groups())

    def _read_groups(self) -> list[Group]:
        """Return the attributes of the whole dataset, and those of partial keys."""
        all_components = [self._decode_attributes(self._attributes.dataset, self._dataset.get("attributes"))]
        dimensions = [*self._dimensions.dataset, *self._dimensions.series, *self._dimensions.observation]
        for key, positions in (self._dataset.get("dimensionGroupAttributes") or {}).items():
            codes = _decode(dimensions, _parse_key(key))
            if self._time_id not in codes:
                all_components.append(codes | _decode(self._attributes.group, positions))
        return [Group(_codes(group), _labels(group), has_key=False) for group in all_components]

    def _read_series(self, key: str, series: Any, shared: dict[str, _Value]) -> None:
        components = shared | _decode(self._dimensions.series, _parse_key(key))
        observations = series.get("observations") or {}
        if key:
            attributes = series.get("attributes") or []
            components |= self._decode_attributes(self._attributes.series, attributes)
            if not observations and self._action in (DELETE, MERGE):
                self._add(components, None, attributes)

        for observation_key, observation in observations.items():
            value, *attributes = observation or [None]
            dimension_values = _decode(self._dimensions.observation, _parse_key(observation_key))
            attribute_values = self._decode_attributes(self._attributes.observation, attributes)
            self._add(components | dimension_values | attribute_values, value, attributes)

    def _decode_attributes(self, components: list[Any], positions: list[Any] | None) -> dict[str, _Value]:
        """Return the attributes that are stated, and the defaults of the others. A deletion has none."""
        stated = _decode(components, positions)
        if self._action == DELETE:
            return stated
        defaults = {item["id"]: _Value(str(item["default"]), "") for item in components if "default" in item}
        return defaults | stated

    def _add(self, components: dict[str, _Value], value: object, own_attributes: list[Any]) -> None:
        """Add a record. A deletion that has attributes of its own, and no value, deletes those alone."""
        key = tuple([components.get(dimension, _NO_VALUE).code for dimension in self._key_ids])
        identity = (key, *(item for item in components.items() if item[0] in VALUE_ATTRIBUTE_IDS))
        if identity not in self._position_by_identity:
            series = Series(
                dict(zip(self._key_ids, key, strict=True)), _codes(components), _labels(components)
            )
            self._position_by_identity[identity] = self._collector.add_series(series)
        action = self._action
        if action == DELETE and value is None and any(item is not None for item in own_attributes):
            action = DELETE_ATTRIBUTES
        self._collector.add_record(
            self._position_by_identity[identity],
            period=components.get(self._time_id, _NO_VALUE).code,
            value="" if value is None else str(value),
            status=_status_of(components),
            action=action,
        )


def _codes(components: dict[str, _Value]) -> dict[str, str]:
    return {name: component.code for name, component in components.items()}


def _labels(components: dict[str, _Value]) -> dict[str, str]:
    return {name: component.label for name, component in components.items()}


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
            label = next((str(value[name]) for name in ("name", "value") if value.get(name) is not None), "")
            decoded[component["id"]] = _Value(str(value.get("id") or label), label)
        elif position is not None:
            decoded[component["id"]] = _Value(str(position), "")
    return decoded


def _status_of(components: dict[str, _Value]) -> str:
    for name in STATUS_IDS:
        if name in components:
            return components[name].code
    return ""
