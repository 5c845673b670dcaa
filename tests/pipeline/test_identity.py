"""A series is fed by every file that delivers it, and by no other."""

from functools import partial

import pandas as pd
import pytest

from tests.cases import case
from tests.office import as_csv, wave
from tests.readers.dataflow import FORMATS, PUBLISHERS, Flow, published
from trendwatch.readers.files import read_bytes
from trendwatch.readers.options import ReadOptions

pytestmark = pytest.mark.slow


def vintage_counts(office):
    return dict(office.rows("SELECT series, count(*) FROM vintages GROUP BY series"))


def ingest_case(office, folder, *files):
    return [office.ingest(case(f"{folder}/{file}")) for file in files]


def test_two_series_of_the_bundesbank_stay_two(office):
    ingest_case(office, "bundesbank-dimensions-dropped", "production.csv", "orders.csv", "both.csv")
    assert vintage_counts(office) == {"M.DE.Y.PROD": 1, "M.DE.Y.ORDERS": 1}
    assert office.known("value", name="d/M.DE.Y.PROD").iloc[0] == 100.0
    assert office.known("value", name="d/M.DE.Y.ORDERS").iloc[0] == 104.0


def test_new_update_date_of_the_imf_gives_a_new_vintage(office):
    ingest_case(office, "imf-attributes-in-name", "one.xml", "two.xml")
    assert vintage_counts(office) == {"SVK.IND.M": 2}


def test_switch_from_eurostats_tsv_to_csv_gives_a_new_vintage(office):
    ingest_case(office, "eurostat-format-switch", "1.tsv", "2.csv")
    assert vintage_counts(office) == {"M.SA.AA": 2}


def flows(publisher, codes, periods=24, release=1):
    levels = {"AA": 1, "BB": 2, "CC": 3}
    return [published(publisher, code, levels[code] * wave(periods), release) for code in codes]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("publisher", PUBLISHERS)
def test_a_name_depends_on_neither_the_attributes_nor_the_neighbours(publisher, kind):
    def first_name(*arguments, **options):
        data = FORMATS[kind](flows(publisher, *arguments, **options)).encode()
        return read_bytes(data, "file", ReadOptions()).newest().names[0]

    name = first_name(["AA"])
    assert "AA" in name
    assert first_name(["AA", "BB"], release=2) == name


@pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("first_kind", ["structure-specific", "csv 1", "json-stat", "tsv"])
@pytest.mark.parametrize("publisher", PUBLISHERS)
@pytest.mark.slow
def test_every_format_feeds_the_same_series(office, publisher, first_kind):
    office.ingest(FORMATS[first_kind](flows(publisher, ["AA", "BB"])))
    names = list(vintage_counts(office))
    for release, write in enumerate(FORMATS.values(), 1):
        office.ingest(write(flows(publisher, ["AA", "BB"], 24 + release, release % 9 + 1)))
    office.ingest(FORMATS["csv 2"](flows(publisher, ["BB"], 60)))
    assert vintage_counts(office) == {names[0]: len(FORMATS) + 1, names[1]: len(FORMATS) + 2}


@pytest.mark.parametrize(
    ("old_name", "publisher", "kind"),
    [
        ("OBS_VALUE", "bundesbank", "csv 1"),
        ("AA.CPI.M.1/23/2024.OL.V1", "imf", "structure-specific"),
        ("M,SCA,I21,AA", "eurostat", "csv 1"),
        ("M,SCA,I21,AA", "eurostat", "tsv"),
    ],
)
def test_a_series_under_a_name_of_the_first_version_goes_on_being_fed(office, old_name, publisher, kind):
    office.ingest(as_csv(wave(24, old_name).round(2)), reading=ReadOptions(series_name=old_name))
    office.ingest(FORMATS[kind](flows(publisher, ["AA"], 25, release=2)))
    office.ingest(FORMATS[kind](flows(publisher, ["BB", "AA"], 26, release=3)))
    counts = vintage_counts(office)
    assert (counts.pop(old_name), list(counts.values())) == (3, [1])
    assert len(office.known("value", name=f"d/{old_name}")) == 26


def test_another_series_does_not_revise_the_one_without_a_key(office):
    office.ingest(as_csv(wave(24, "OBS_VALUE").round(2)), reading=ReadOptions(series_name="OBS_VALUE"))
    result = office.ingest(FORMATS["csv 1"](flows("bundesbank", ["BB"])))
    assert vintage_counts(office) == {"OBS_VALUE": 1, "M.BB.AC.A01": 1}
    assert "is kept apart from the stored series OBS_VALUE" in result.notices[0]


@pytest.mark.parametrize(("scale", "name"), [("SMALL", "M.FR.SMALL"), ("9", "M.FR")])
def test_a_scale_is_a_dimension_unless_it_is_a_number(office, scale, name):
    flow = Flow({"FREQ": "M", "REF_AREA": "FR", "SCALE": scale}, {}, wave(2))
    office.ingest(FORMATS["structure-specific"]([flow]))
    assert vintage_counts(office) == {name: 1}


def trade(periods, *ids):
    routes = [{"FREQ": "M", "FROM": one, "TO": other} for one, other in (("FR", "DE"), ("DE", "FR"))]
    return [
        Flow({name: route[name] for name in ids}, {}, level * wave(periods))
        for level, route in enumerate(routes, 1)
    ]


def plain_table(flows, *, is_long):
    rows = [
        {**flow.dimensions, "period": period, "value": value}
        for flow in flows
        for period, value in flow.observations
    ]
    if is_long:
        return pd.DataFrame(rows).to_csv(index=False)
    return pd.DataFrame([flow.dimensions | dict(flow.observations) for flow in flows]).to_csv(index=False)


@pytest.mark.parametrize(
    "write",
    [
        *(FORMATS[kind] for kind in ("structure-specific", "generic", "csv 2", "sdmx-json")),
        partial(plain_table, is_long=True),
        partial(plain_table, is_long=False),
    ],
)
def test_another_order_of_the_dimensions_does_not_swap_mirrored_series(office, write):
    office.ingest(write(trade(24, "FREQ", "FROM", "TO")))
    for periods in (25, 26):
        result = office.ingest(write(trade(periods, "FREQ", "TO", "FROM")))
        assert (result.values["new"], result.values["revised"], len(vintage_counts(office))) == (2, 0, 2)


def test_a_mirrored_series_in_another_order_does_not_revise_the_stored_one(office):
    office.ingest(FORMATS["generic"](trade(24, "FREQ", "FROM", "TO")[:1]))
    office.ingest(FORMATS["generic"](trade(24, "FREQ", "TO", "FROM")[1:]))
    assert vintage_counts(office) == {"M.FR.DE": 1, "M.DE.FR": 1}


def test_one_message_may_have_two_orders(office):
    flows = [trade(2, "FREQ", "FROM", "TO")[0], trade(2, "FREQ", "TO", "FROM")[1]]
    office.ingest(FORMATS["structure-specific"](flows))
    assert office.known("value", name="d/M.DE.FR").iloc[0] == 200


def test_another_dataflow_with_the_same_key_is_another_series_unless_its_values_agree(office):
    def send(dataflow, values):
        flow = Flow({"FREQ": "M", "GEO": "FR"}, {}, values)
        return office.ingest(FORMATS["csv 2"]([flow]).replace("X:FLOW", dataflow))

    send("X:OUTPUT", wave(24))
    assert "is kept apart" in send("X:ORDERS", 150 - wave(24)).notices[0]
    send("X:ORDERS", 150 - wave(25))
    send("X:RENAMED", wave(25))
    assert vintage_counts(office) == {"M.FR": 2, "X:ORDERS(1.0).M.FR": 2}
    office.ingest("STRUCTURE,STRUCTURE_ID,ACTION,FREQ,GEO\ndataflow,X:ORDERS(1.0),D,M,FR\n")
    assert vintage_counts(office) == {"M.FR": 2, "X:ORDERS(1.0).M.FR": 3}
