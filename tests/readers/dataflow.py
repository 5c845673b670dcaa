"""Writes the same series in every format that a publisher of SDMX serves."""

import json
from functools import partial
from typing import NamedTuple

import pandas as pd


class Flow(NamedTuple):
    """One series of a dataflow."""

    dimensions: dict
    attributes: dict
    values: pd.Series

    @property
    def key(self):
        return ".".join(self.dimensions.values())

    @property
    def observations(self):
        return [(str(period), round(value, 2)) for period, value in self.values.items()]


def label(code):
    return f"Label of {code}"


def _lines(rows, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def _csv(flows, *, start, heading=lambda name: [name], cell=lambda code: [code], plain=lambda text: [text]):
    first = flows[0]
    ids = [*first.dimensions, "TIME_PERIOD", "OBS_VALUE", *first.attributes]
    rows = [[*start, *(text for name in ids for text in heading(name))]]
    for flow in flows:
        codes = [text for code in flow.dimensions.values() for text in cell(code)]
        for observation in flow.observations:
            rest = [text for item in (*observation, *flow.attributes.values()) for text in plain(item)]
            rows.append([*start.values(), *codes, *rest])
    return _lines(rows)


def _pairs(components):
    return " ".join(f'{name}="{text}"' for name, text in components.items())


def structure_specific(flows):
    body = ""
    for flow in flows:
        observations = "".join(
            f'<Obs TIME_PERIOD="{period}" OBS_VALUE="{value}"/>' for period, value in flow.observations
        )
        body += f"<Series {_pairs(flow.dimensions | flow.attributes)}>{observations}</Series>"
    return f"<StructureSpecificData><DataSet>{body}</DataSet></StructureSpecificData>"


def flat_structure_specific(flows):
    body = "".join(
        f'<Obs {_pairs(flow.dimensions)} TIME_PERIOD="{period}" OBS_VALUE="{value}" '
        f"{_pairs(flow.attributes)}/>"
        for flow in flows
        for period, value in flow.observations
    )
    return f"<StructureSpecificData><DataSet>{body}</DataSet></StructureSpecificData>"


def generic(flows):
    def values(components):
        return "".join(f'<Value id="{name}" value="{text}"/>' for name, text in components.items())

    body = ""
    for flow in flows:
        body += f"<Series><SeriesKey>{values(flow.dimensions)}</SeriesKey>"
        body += f"<Attributes>{values(flow.attributes)}</Attributes>"
        for period, value in flow.observations:
            body += f'<Obs><ObsDimension value="{period}"/><ObsValue value="{value}"/></Obs>'
        body += "</Series>"
    return f"<GenericData><DataSet>{body}</DataSet></GenericData>"


def _codes_by_id(all_components):
    return {
        name: list(dict.fromkeys(components[name] for components in all_components))
        for name in all_components[0]
    }


def _positions(components, codes_by_id):
    return [codes_by_id[name].index(code) for name, code in components.items()]


def _periods(flows):
    return [period for period, _ in flows[0].observations]


def sdmx_json(flows):
    dimensions = _codes_by_id([flow.dimensions for flow in flows])
    attributes = _codes_by_id([flow.attributes for flow in flows])
    structure = {
        "dimensions": {
            "series": [
                {"id": name, "values": [{"id": code, "name": label(code)} for code in codes]}
                for name, codes in dimensions.items()
            ],
            "observation": [{"id": "TIME_PERIOD", "values": [{"id": period} for period in _periods(flows)]}],
        },
        "attributes": {
            "series": [
                {"id": name, "values": [{"name": text} for text in texts]}
                for name, texts in attributes.items()
            ]
        },
    }
    series = {
        ":".join(map(str, _positions(flow.dimensions, dimensions))): {
            "attributes": _positions(flow.attributes, attributes),
            "observations": {position: [value] for position, (_, value) in enumerate(flow.observations)},
        }
        for flow in flows
    }
    return json.dumps({"structure": structure, "dataSets": [{"series": series}]})


def json_stat(flows):
    dimensions = _codes_by_id([flow.dimensions for flow in flows]) | {"time": _periods(flows)}
    values = {}
    for flow in flows:
        for period, value in flow.observations:
            index = 0
            for name, code in (flow.dimensions | {"time": period}).items():
                index = index * len(dimensions[name]) + dimensions[name].index(code)
            values[index] = value
    categories = {
        name: {"category": {"index": codes, "label": {code: label(code) for code in codes}}}
        for name, codes in dimensions.items()
    }
    sizes = [len(codes) for codes in dimensions.values()]
    return json.dumps({"id": list(dimensions), "size": sizes, "dimension": categories, "value": values})


def tsv(flows):
    rows = [[",".join(flows[0].dimensions) + "\\TIME_PERIOD", *_periods(flows)]]
    for flow in flows:
        rows.append([",".join(flow.dimensions.values()), *(f"{value} " for _, value in flow.observations)])
    return _lines(rows, "\t")


_VERSION_1 = {"DATAFLOW": "X:FLOW(1.0)"}
_VERSION_2 = {"STRUCTURE": "dataflow", "STRUCTURE_ID": "X:FLOW(1.0)", "ACTION": "I"}

FORMATS = {
    "structure-specific": structure_specific,
    "flat": flat_structure_specific,
    "generic": generic,
    "csv 1": partial(_csv, start=_VERSION_1),
    "csv 2": partial(_csv, start=_VERSION_2),
    "csv with labels in cells": partial(
        _csv,
        start=_VERSION_1,
        heading=lambda name: [f"{name}: Label"],
        cell=lambda code: [f"{code}: {label(code)}"],
    ),
    "csv with tight labels": partial(
        _csv,
        start=_VERSION_1,
        heading=lambda name: [f"{name}:Label"],
        cell=lambda code: [f"{code}:{label(code)}"],
    ),
    "csv with columns of labels": partial(
        _csv,
        start=_VERSION_2 | {"STRUCTURE_NAME": "A flow"},
        heading=lambda name: [name, label(name)],
        cell=lambda code: [code, label(code)],
        plain=lambda text: [text, ""],
    ),
    "sdmx-json": sdmx_json,
    "json-stat": json_stat,
    "tsv": tsv,
}

# For each publisher, the dimensions and attributes of a series. "{}" stands for what differs between series,
# and "{n}" for the number of the release.
PUBLISHERS = {
    "eurostat": ({"freq": "M", "s_adj": "SCA", "unit": "I21", "geo": "{}"}, {}),
    "ecb": (
        {"FREQ": "M", "CURRENCY": "{}", "CURRENCY_DENOM": "EUR", "EXR_TYPE": "SP00"},
        {"COLLECTION": "A", "DECIMALS": "{n}", "SOURCE_AGENCY": "4F0", "TITLE": "Rate of {}", "UNIT": "{}"},
    ),
    "bundesbank": (
        {"BBK_STD_FREQ": "M", "BBK_STD_CURRENCY": "{}", "BBK_ERX_RATE_TYPE": "AC", "BBK_ERX_SUFFIX": "A01"},
        {"BBK_DECIMALS": "{n}", "BBK_ID": "BBEX3.M.{}.AC.A01", "BBK_TITLE": "{}", "WEB_CATEGORY": "WEDE"},
    ),
    "imf": (
        {"COUNTRY": "{}", "INDEX_TYPE": "CPI", "FREQUENCY": "M"},
        {"COUNTRY_UPDATE_DATE": "{n}/23/2024", "OVERLAP": "OL", "METHODOLOGY": "V{n}"},
    ),
    "bis": (
        {"FREQ": "M", "REF_AREA": "US", "CURRENCY": "USD", "COLLECTION": "{}"},
        {"TIME_FORMAT": "P1M", "DECIMALS": "{n}"},
    ),
    "ilo": (
        {"REF_AREA": "{}", "FREQ": "M", "MEASURE": "UNE_RT", "SEX": "SEX_T"},
        {"UNIT_MEASURE_TYPE": "RT", "UNIT_MEASURE": "PT", "SOURCE": "LFS", "NOTE_SOURCE": "R{n}"},
    ),
    "oecd": (
        {"LOCATION": "{}", "SUBJECT": "PRINTO01", "MEASURE": "IXOBSA", "FREQUENCY": "M"},
        {"TIME_FORMAT": "P1M", "UNIT": "IDX", "POWERCODE": "0"},
    ),
    "unknown": (
        {"FREQ": "M", "BRANCH": "{}", "REF_AREA": "AA"},
        {"VALIDATED_ON": "2024-0{n}-05", "SERIES_COMMENT": "R{n}"},
    ),
}


def published(publisher, code, values, release=1):
    """Return a publisher's series with this code, as it stands in a release."""
    dimensions, attributes = (
        {name: text.format(code, n=release) for name, text in components.items()}
        for components in PUBLISHERS[publisher]
    )
    return Flow(dimensions, attributes, values)
