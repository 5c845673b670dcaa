"""Downloads as their publishers serve them, against the figures that their index lists."""

import re

import pandas as pd
import pytest

import trendwatch as tw

pytestmark = pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")

# For each file: its count of series, and a pattern for the name of the one that the index describes.
LISTED = {
    "abs_xlsx/6202001.xlsx": (114, "A84423127L"),
    "abs_xlsx/6202021.xls": (7, "A84426298K"),
    "bundesbank_csv/bbk_SU0503.csv": (1, "SU0503"),
    "ecb_portal_csv/ecb_hicp.csv": (1, "ICP.M.U2.N.000000.4.ANR"),
    "fred_csv/CIVPART.csv": (1, "CIVPART"),
    "fred_json/GDP_observations.json": (1, "GDP.*"),
    "genesis_csv/61111-0002.csv": (3, "Consumer price index"),
    "insee_csv/valeurs_mensuelles_2025.csv": (1, "010768237"),
    "jdemetra/series_sa.csv": (6, "Siachen Glacier .frozen."),
    "jsonstat/eurostat_une_rt_m.json": (1, "M.SA.TOTAL.PC_ACT.T.EA21"),
    "jsonstat/cantabria.json": (90, "Ambos sexos/Total/Población"),
    "nber/USREC.csv": (1, "USREC"),
    "ons_csv/series-210325.csv": (1, "CDKO"),
    "sdmx_csv/namq_10_gdp_page_linear.csv": (40, "Q.CLV10_MEUR.SCA.B1GQ.AT"),
    "sdmx_csv/oecd_cli_usa.csv": (1, "USA.M.LI.*"),
    "sdmx_csv/ecb_ICP_U2_ANR.csv": (1, "ICP.M.U2.N.000000.4.ANR"),
    "sdmx_json/oecd1.json": (5, "AUS.B1_GE.VOBARSA.Q"),
    "sdmx_ml/ecb_M.USD.EUR.SP00.A.xml": (1, "M.USD.EUR.SP00.A"),
    "sdmx_ml/insee-data-specific-2.1.xml": (10, "001654489"),
    "statcan_csv/1410028701_sask_databaseLoadingData.csv": (1, "v2064327"),
}


@pytest.mark.parametrize("file", LISTED)
def test_listed_values(real_data, file):
    description = pd.read_csv(real_data / "files/INDEX.tsv", sep="\t", index_col=0).loc[file, "what_it_holds"]
    listing = r"(\d+) (?:values|rows)(?: \(.*\))?,? ([^=;]+)=([\d.,]+) \.\. ([^=]+)=([\d.,]*\d)"
    count, first, first_value, last, last_value = re.findall(listing, description)[-1]
    frequency = "Q" if "quarter" in description.lower() else "M"
    frame = tw.read(real_data / "files" / file)
    assert frame["series"].nunique() == LISTED[file][0]
    series = frame[frame["series"].str.fullmatch(LISTED[file][1])]
    assert len(series) == int(count)
    assert series["period"].iloc[[0, -1]].tolist() == [
        pd.Period(period.replace(" - ", "Q"), frequency) for period in (first, last)
    ]
    assert series["value"].iloc[[0, -1]].tolist() == pytest.approx(
        [float(text.replace(",", ".")) for text in (first_value, last_value)], rel=1e-10
    )


@pytest.mark.parametrize(
    ("file", "count", "first", "last", "period", "value"),
    [
        ("alfred/GDP_all_releases.json", 395, "1991-12-04", "2024-12-19", "2024Q3", 29374.914),
        ("alfred/alfredgraph.csv", 12, "2021-02-05", "2022-01-07", "2021-11", 249),
        ("philly_rtdsm/iptMvMd.xlsx", 759, "1962-11-01", "2026-01-01", "2025-12", 102.3),
        (
            "revision_triangle/BBKRT.M.DE.Y.I.IP1.AA020.C.I.csv",
            370,
            "1995-06-02",
            "2025-12-08",
            "2025-10",
            92.1,
        ),
    ],
)
def test_listed_vintages(real_data, file, *, count, first, last, period, value):
    frame = tw.read(real_data / "files" / file)
    days = frame["released_at"].drop_duplicates().dt.strftime("%F").tolist()
    assert (len(days), days[0], days[-1]) == (count, first, last)
    assert frame.loc[frame["period"] == pd.Period(period), "value"].iloc[-1] == value


def test_fred_qd(real_data):
    frame = tw.read(real_data / "files/fred_qd/FRED-QD_2020m07.csv")
    assert (frame["series"].nunique(), str(frame["period"].min())) == (247, "1959Q1")
    assert frame.set_index(["series", "period"]).loc[("INDPRO", pd.Period("2020Q2")), "value"] == 93.7037


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("alfred/obs._by_real-time_period.csv", "no monthly or quarterly series: annual"),
        ("eurostat_tsv/bip_jaehrlich_eu.tsv", "no monthly or quarterly series: annual"),
        ("eurostat_tsv/ei_isen_m.tsv", "line 128 .* is cut off"),
    ],
)
def test_listed_refusals(real_data, file, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.read(real_data / "files" / file)


def test_eurostat_file_without_its_broken_row(real_data, read):
    frame = read((real_data / "files/eurostat_tsv/ei_isen_m.tsv").read_bytes().rpartition(b"\n")[0] + b"\n")
    values = frame.loc[frame["series"] == "NSA.IS-CEL-GWH.AL", "value"].tolist()
    assert (len(values), values[0], values[-1]) == (52, 588.34, 563.197)
