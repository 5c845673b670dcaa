"""What is declared for a series shows wherever its figures do."""

import pandas as pd
import pytest

from tests.office import as_csv, wave

SUSPENSION = 'suspensions = [["2018-10", "2019-03"]]'
REASON = "from 2018-10 to 2019-03, and the filter needs 13 more periods; the trend resumes with 2020-04"


@pytest.fixture
def declared(in_process, tmp_path):
    def declare(settings, periods=60):
        (tmp_path / "trendwatch.toml").write_text(f'[[series]]\nmatch = "d/a"\n{settings}')
        (tmp_path / "a.csv").write_bytes(as_csv(wave(periods), wave(periods, "b")))
        in_process("ingest", "a.csv", "--dataset=d")
        return in_process

    return declare


def test_show_and_status_say_why_the_trend_is_missing_and_until_when(declared):
    command = declared(SUSPENSION)
    assert REASON in " ".join(command("show", "d/a").stderr.split())
    row = command.frame("status").query("state == 'no trend'").squeeze()
    assert (row["name"], REASON in row["detail"]) == ("d/a", True)

    for periods, is_missing in ((63, True), (64, False)):  # up to 2020-03, and up to 2020-04
        declared(SUSPENSION, periods)
        assert ("no trend" in command("show", "d/a").stderr) == is_missing


def test_show_and_export_mark_outliers_and_level_shifts(declared, tmp_path):
    command = declared('outliers = ["2016-02"]\nlevel_shifts = ["2017-05"]')
    marks = {"2016-02": "outlier", "2017-05": "level shift"}
    assert command.frame("show", "d/a").set_index("period")["intervention"].dropna().to_dict() == marks
    assert "intervention" not in command.frame("show", "d/b")

    command("export", "d", "-o", "out.csv")
    assert pd.read_csv(tmp_path / "out.csv").set_index("period")["intervention"].dropna().to_dict() == marks
    command("ingest", "out.csv", "--dataset=copy")
    assert command.frame("show", "copy/a")["value"].count() == 60
