"""Real files: the wrong ones are doubted, and the genuine ones are not."""

from itertools import islice

import pandas as pd
import pytest

from tests.office import LOG_CHANNEL
from tests.pipeline.real_warnings import COLLECTIONS, count_warnings
from tests.pipeline.test_doubts import STRICT, assert_refused, assert_sound
from tests.pipeline.test_suspect_files import states_sent

pytestmark = pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        ("IPI/2024_11.csv", "ends in 2024-11, before the stored data, which end in 2025-10"),
        ("CONJ_FRANCE/2025_12.csv", "has no series in common"),
    ],
    ids=["old", "another dataset's"],
)
def test_a_wrong_file_of_insee_is_refused_or_causes_an_alert(office, real_data, wrong, reason):
    data = (real_data / "insee" / wrong).read_bytes()
    office.configure(STRICT)
    office.ingest((real_data / "insee/IPI/2025_10.csv").read_bytes())
    assert_refused(office, data, reason)

    office.configure(LOG_CHANNEL)
    assert reason in office.ingest(data).suspect_warning()
    assert states_sent(office) == ["started"]


@pytest.mark.parametrize("name", ["PAYEMS", "INDPRO", "UNRATE"])
def test_alfreds_matrix_of_new_and_revised_values_is_suspect(office, real_data, name):
    rows = pd.read_parquet(real_data / "vintages/fred-md.parquet", filters=[("series", "==", name)])
    rows = rows[rows["valid_from"] < "2002"]
    matrix = rows.pivot(index="period", columns="valid_from", values="value")
    matrix = matrix.rename(index=lambda month: f"{month}-01", columns=lambda day: f"{name}_{day:%Y%m%d}")
    data = matrix.to_csv(index_label="observation_date")

    office.configure(STRICT)
    assert_refused(office, data, "withdraws .* use mode merge")
    assert_sound(office, data, mode="merge")
    assert len(office.known("value", name=f"d/{name}")) == len(matrix)


@pytest.mark.parametrize("mode", [None, "snapshot"])
def test_insees_releases_get_no_warning(office, real_data, mode):
    assert count_warnings(office, COLLECTIONS["insee"](real_data), mode) == {"releases": 59}


def test_fred_mds_files_across_april_2020_get_only_notices(office, real_data):
    notices = []
    files = islice(COLLECTIONS["fred-md-files"](real_data), 30)
    counts = count_warnings(office, files, "snapshot", notices.append)
    assert (counts["releases"], counts["suspect"], counts["refused"]) == (30, 0, 0)

    new = [notice.rpartition(": ")[2] for notice in notices if "new series" in notice]
    missing = [notice.rpartition(": ")[2] for notice in notices if "missing from" in notice]
    assert new == ["BOGMBASE", "TWEXAFEGSMTHx", "VIXCLSx"]
    assert missing == ["AMBSL", "TWEXMMTH", "MZMSL", "VXOCLSx"]


@pytest.mark.parametrize(
    "path", ["files/alfred/GDP_all_releases.json", "vintages/quarterly/BBKRT.Q.DE.Y.A.CA1.BA100.A.I.csv"]
)
def test_a_publishers_history_is_sound(office, real_data, path):
    office.configure(STRICT)
    assert_sound(office, (real_data / path).read_bytes())
