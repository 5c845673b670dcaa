"""A series is fed by every file that delivers it, and by no other."""

from tests.cases import case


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
