"""One small dataset in each exchange format, after their specifications."""

import json

VALUES = [("M.FR", "2020-01", 1.5), ("M.FR", "2020-02", 1.234), ("M.DE", "2020-02", -3.0)]

CSV_1 = """DATAFLOW,FREQ,GEO,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE,UNIT
X:IP(1.0),M,FR,2020-01,1.5,,France,Index
X:IP(1.0),M,FR,2020-02,1.234,P,France,Index
X:IP(1.0),M,DE,2020-02,-3,,Germany,Index
"""
CSV_2 = """STRUCTURE,STRUCTURE_ID,ACTION,FREQ,GEO: Area,TIME_PERIOD: Time,OBS_VALUE,OBS_STATUS,UNIT: Unit
dataflow,X:IP(1.0): Output,I,M,FR: France,2020-01,1.5,,I: Index
dataflow,X:IP(1.0): Output,I,M,FR: France,2020-02,1.234,P: Provisional,I: Index
dataflow,X:IP(1.0): Output,I,M,DE: Germany,2020-02,-3,,I: Index
"""

_SPACES = 'xmlns:m="urn:message" xmlns:g="urn:generic"'
_OBSERVATIONS = {"FR": [("2020-01", 1.5, ""), ("2020-02", 1.234, "P")], "DE": [("2020-02", -3, "")]}
_TITLES = {"FR": "France", "DE": "Germany"}


def _values(tag, **pairs):
    return (
        f"<g:{tag}>" + "".join(f'<g:Value id="{k}" value="{v}"/>' for k, v in pairs.items()) + f"</g:{tag}>"
    )


def generic(observations=_OBSERVATIONS, deleted=None):
    def series(geo, rows, action):
        head = _values("SeriesKey", FREQ="M", GEO=geo)
        if action != "Delete":  # A deletion of a series with attributes would delete those alone.
            head += _values("Attributes", TITLE=_TITLES[geo], UNIT="Index")
        body = "".join(
            f'<g:Obs><g:ObsDimension value="{period}"/><g:ObsValue value="{value}"/>'
            f"{_values('Attributes', OBS_STATUS=status) if status else ''}</g:Obs>"
            for period, value, status in rows
        )
        return f"<g:Series>{head}{body}</g:Series>"

    sets = []
    for action, rows_by_geo in (("Delete", deleted), ("Replace", observations)):
        if rows_by_geo:
            body = "".join(series(geo, rows, action) for geo, rows in rows_by_geo.items())
            sets.append(f'<m:DataSet action="{action}">{body}</m:DataSet>')
    return f'<?xml version="1.0"?><m:GenericData {_SPACES}><m:Header/>{"".join(sets)}</m:GenericData>'


SPECIFIC = f"""<m:StructureSpecificData {_SPACES}><m:DataSet>
<Series FREQ="M" GEO="FR" TITLE="France" UNIT="Index"><Obs TIME_PERIOD="2020-01" OBS_VALUE="1.5"/>
<Obs TIME_PERIOD="2020-02" OBS_VALUE="1.234" OBS_STATUS="P"/></Series>
<Series FREQ="M" GEO="DE" TITLE="Germany" UNIT="Index"><Obs TIME_PERIOD="2020-02" OBS_VALUE="-3"/></Series>
</m:DataSet></m:StructureSpecificData>"""

_STRUCTURE = {
    "dimensions": {
        "dataSet": [{"id": "FREQ", "keyPosition": 0, "values": [{"id": "M"}]}],
        "series": [
            {"id": "GEO", "keyPosition": 1, "values": [{"id": k, "name": v} for k, v in _TITLES.items()]}
        ],
        "observation": [{"id": "TIME_PERIOD", "values": [{"id": "2020-01"}, {"id": "2020-02"}]}],
    },
    "attributes": {
        "series": [{"id": "UNIT", "values": [{"id": "I", "name": "Index"}]}],
        "observation": [{"id": "OBS_STATUS", "values": [{"id": "P"}]}],
    },
}
_SERIES = {
    "0": {"attributes": [0], "observations": {"0": [1.5, None], "1": [1.234, 0]}},
    "1": {"attributes": [0], "observations": {"1": [-3]}},
}
JSON_1 = json.dumps({"structure": _STRUCTURE, "dataSets": [{"series": _SERIES}]})
JSON_2 = json.dumps({"data": {"structures": [_STRUCTURE], "dataSets": [{"structure": 0, "series": _SERIES}]}})
JSON_STAT = json.dumps(
    {
        "id": ["freq", "geo", "time"],
        "size": [1, 2, 2],
        "dimension": {
            "freq": {
                "category": {"index": ["M"], "label": {"M": "Monthly"}, "unit": {"M": {"label": "Index"}}}
            },
            "geo": {"category": {"index": {"DE": 1, "FR": 0}, "label": _TITLES}},
            "time": {"category": {"index": ["2020M01", "2020M02"]}},
        },
        "value": [1.5, 1.234, None, -3],
        "status": {"1": "P"},
    }
)
ALL = {
    "csv 1": CSV_1,
    "csv 2": CSV_2,
    "generic": generic(),
    "specific": SPECIFIC,
    "json 1": JSON_1,
    "json 2": JSON_2,
    "json-stat": JSON_STAT,
}
