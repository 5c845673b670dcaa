"""Writes one SDMX message in every format. Its dimensions are FREQ, REF_AREA and TIME_PERIOD.

    message("json 2", data_set("Delete", obs("FR", "2024-01")), data_set("Merge", obs("FR", "2024-02", 1.5)))

That series is named M.FR. An area or a frequency of None is left out of the key.
"""

import csv
import io
import json
import math
from functools import partial
from itertools import groupby
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

DIMENSIONS = ("FREQ", "REF_AREA")


class Row(NamedTuple):
    level: str  # dataSet, dimensionGroup, series or observation
    key: dict
    period: str | None
    value: object  # None leaves it out, and NaN says that it is missing
    attributes: dict


class DataSet(NamedTuple):
    action: str | None
    rows: tuple
    valid_from: str | None
    valid_to: str | None

    def at(self, level):
        return [row for row in self.rows if row.level == level]

    def shared_attributes(self):
        return {name: text for row in self.at("dataSet") for name, text in row.attributes.items()}

    def series(self):
        """Yield the key, the attributes and the observations of each run of rows with one key."""
        rows = [row for row in self.rows if row.level in ("series", "observation")]
        for key, run in groupby(rows, key=lambda row: row.key):
            part = self._replace(rows=tuple(run))
            attributes = {name: text for row in part.at("series") for name, text in row.attributes.items()}
            yield key, attributes, part.at("observation")


def obs(area, period, value=None, freq="M", **attributes):
    """Return an observation. Under Delete, one with attributes and no value deletes those alone."""
    return Row("observation", _key(freq, area), period, value, attributes)


def series(area, freq="M", **attributes):
    """Return a series' attributes. Under Delete, a series without any is deleted whole."""
    return Row("series", _key(freq, area), None, None, attributes)


def group(area, **attributes):
    """Return attributes of an area's series of every frequency."""
    return Row("dimensionGroup", _key(None, area), None, None, attributes)


def shared(**attributes):
    """Return attributes of a whole data set."""
    return Row("dataSet", {}, None, None, attributes)


def data_set(action, *rows, valid_from=None, valid_to=None):
    return DataSet(action, rows, valid_from, valid_to)


def message(kind, *data_sets):
    """Return the text of a message in one of ``FORMATS``, or in "csv 1", which has no actions."""
    return _csv_1(data_sets) if kind == "csv 1" else FORMATS[kind](data_sets)


def _key(*codes):
    return {name: code for name, code in zip(DIMENSIONS, codes, strict=True) if code}


def _text(value):
    if value is None:
        return ""
    return "NaN" if isinstance(value, float) and math.isnan(value) else str(value)


def _element(tag, attributes, *children):
    pairs = "".join(
        f" {name}={quoteattr(_text(text))}" for name, text in attributes.items() if text is not None
    )
    return f"<{tag}{pairs}>{''.join(children)}</{tag}>"


def _xml(root, version, data_sets):
    schemas = f"http://www.sdmx.org/resources/sdmxml/schemas/{version}"
    spaces = {
        "xmlns:m": f"{schemas}/message",
        "xmlns:g": f"{schemas}/data/generic",
        "xmlns:s": f"{schemas}/data/structurespecific",
    }
    structure = _element("m:Structure", {"structureID": "S", "dimensionAtObservation": "TIME_PERIOD"})
    return _element(root, spaces, _element("m:Header", {}, structure), *data_sets)


def _set_attributes(data, prefix=""):
    stated = {"action": data.action, "validFromDate": data.valid_from, "validToDate": data.valid_to}
    return {prefix + name: text for name, text in stated.items()}


def _generic(data_sets):
    def values(tag, components):
        children = [_element("g:Value", {"id": name, "value": text}) for name, text in components.items()]
        return _element(tag, {}, *children) if children else ""

    def observation(row):
        value = "" if row.value is None else _element("g:ObsValue", {"value": row.value})
        period = _element("g:ObsDimension", {"value": row.period})
        return _element("g:Obs", {}, period, value, values("g:Attributes", row.attributes))

    def body(data):
        yield values("g:Attributes", data.shared_attributes())
        for row in data.at("dimensionGroup"):
            children = [values("g:GroupKey", row.key), values("g:Attributes", row.attributes)]
            yield _element("g:Group", {"type": "Sibling"}, *children)
        for key, attributes, rows in data.series():
            children = [values("g:SeriesKey", key), values("g:Attributes", attributes)]
            yield _element("g:Series", {}, *children, *map(observation, rows))

    sets = [_element("m:DataSet", _set_attributes(data), *body(data)) for data in data_sets]
    return _xml("m:GenericData", "v2_1", sets)


def _specific(data_sets, version):
    def element(tag, key, attributes, *children):
        if version == "v2_1":
            return _element(tag, key | attributes, *children)
        comps = [
            _element("Comp", {"id": name}, _element("Value", {}, escape(text)))
            for name, text in attributes.items()
        ]
        return _element(tag, key, *comps, *children)

    def observation(row):
        return element("Obs", {"TIME_PERIOD": row.period, "OBS_VALUE": row.value}, row.attributes)

    def whole(data):
        own = _set_attributes(data, "s:")
        children = []
        if version == "v2_1":
            own |= data.shared_attributes()
        elif data.shared_attributes():
            children.append(_element("Atts", data.shared_attributes()))
        children += [element("Group", row.key, row.attributes) for row in data.at("dimensionGroup")]
        for key, attributes, rows in data.series():
            children.append(element("Series", key, attributes, *map(observation, rows)))
        return _element("m:DataSet", own, *children)

    return _xml("m:StructureSpecificData", version, map(whole, data_sets))


def _attribute_ids(data_sets, level=None):
    rows = [row for data in data_sets for row in data.rows if level in (None, row.level)]
    return list(dict.fromkeys(name for row in rows for name in row.attributes))


def _to_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _csv_1(data_sets):
    """Write a row for each observation, which repeats the attributes of every level above it."""
    ids = [*DIMENSIONS, "TIME_PERIOD", "OBS_VALUE", *_attribute_ids(data_sets)]
    lines = [["DATAFLOW", *ids]]
    for data in data_sets:
        for row in data.at("observation"):
            cells = {}
            for level in ("dataSet", "dimensionGroup", "series"):
                for above in data.at(level):
                    if above.key.items() <= row.key.items():
                        cells |= above.attributes
            cells |= _components(row)
            lines.append(["X:F(1.0)", *(cells.get(name, "") for name in ids)])
    return _to_csv(lines)


def _components(row):
    return row.key | {"TIME_PERIOD": row.period or "", "OBS_VALUE": _text(row.value)} | row.attributes


def _csv_2(data_sets, labels="id"):
    """Write SDMX-CSV 2. A code is its own label, so that every format gives the same units."""

    def labelled(name, text):
        is_coded = text and name not in ("OBS_VALUE", "TITLE")
        if labels == "name":
            return [text, text.lower() if text == name else text if is_coded else ""]
        return [f"{text}: {text}" if labels == "both" and is_coded else text]

    ids = [*DIMENSIONS, "TIME_PERIOD", "OBS_VALUE", *_attribute_ids(data_sets)]
    has_times = any(data.valid_from or data.valid_to for data in data_sets)
    fixed = ["STRUCTURE", "STRUCTURE_ID", *["STRUCTURE_NAME"] * (labels == "name"), "ACTION"]
    fixed += ["VALID_FROM", "VALID_TO"] * has_times
    lines = [fixed + [cell for name in ids for cell in labelled(name, name)]]
    for data in data_sets:
        start = ["dataflow", "X:F(1.0)", *["Flow"] * (labels == "name"), (data.action or "M")[0]]
        start += [data.valid_from, data.valid_to] * has_times
        for row in data.rows:
            cells = _components(row)
            lines.append(start + [cell for name in ids for cell in labelled(name, cells.get(name, ""))])
    return _to_csv(lines)


def _json(data_sets, version):
    levels = ("dataSet", "dimensionGroup", "series", "observation")
    ids = {level: _attribute_ids(data_sets, level) for level in levels}
    codes = {}  # by level and id, in order of first use

    def position(level, name, code):
        listed = codes.setdefault((level, name), [])
        if code is not None and code not in listed:
            listed.append(code)
        return None if code is None else listed.index(code)

    def positions(level, attributes):
        return [position(level, name, attributes.get(name)) for name in ids[level]]

    def key_text(key):
        return ":".join(_text(position("key", name, key.get(name))) for name in DIMENSIONS)

    def observation(row):
        value = "NaN" if _text(row.value) == "NaN" else row.value
        return [value, *positions("observation", row.attributes)]

    def whole(data):
        stated = {"action": data.action, "validFrom": data.valid_from, "validTo": data.valid_to}
        result = {name: text for name, text in stated.items() if text}
        result["attributes"] = positions("dataSet", data.shared_attributes())
        if groups := data.at("dimensionGroup"):
            result["dimensionGroupAttributes"] = {
                f"{key_text(row.key)}:": positions("dimensionGroup", row.attributes) for row in groups
            }
        result["series"] = {}
        for key, attributes, rows in data.series():
            entry = result["series"].setdefault(key_text(key), {})
            if attributes:
                entry["attributes"] = positions("series", attributes)
            for row in rows:
                period = str(position("key", "TIME_PERIOD", row.period))
                entry.setdefault("observations", {})[period] = observation(row)
        return result

    def component(level, name, **more):
        return {"id": name, "values": [{"id": code} for code in codes.get((level, name), [])], **more}

    sets = [whole(data) for data in data_sets]
    dimensions = [
        component("key", name, keyPosition=number) for number, name in enumerate([*DIMENSIONS, "TIME_PERIOD"])
    ]
    structure = {
        "dimensions": {"series": dimensions[:-1], "observation": dimensions[-1:]},
        "attributes": {level: [component(level, name) for name in ids[level]] for level in levels},
    }
    if version == 1:
        return json.dumps({"structure": structure, "dataSets": sets})
    structure["measures"] = {"observation": [{"id": "OBS_VALUE"}]}
    return json.dumps({"data": {"structures": [structure], "dataSets": sets}})


FORMATS = {
    "generic 2.1": _generic,
    "specific 2.1": partial(_specific, version="v2_1"),
    "specific 3.0": partial(_specific, version="v3_0"),
    "csv 2": _csv_2,
    "csv 2 labels": partial(_csv_2, labels="both"),
    "csv 2 names": partial(_csv_2, labels="name"),
    "json 1": partial(_json, version=1),
    "json 2": partial(_json, version=2),
}
