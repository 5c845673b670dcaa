"""What is declared for a series shows wherever its figures do."""

import json
import re

import pandas as pd
import pytest

import trendwatch as tw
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


def test_a_reason_is_stored_and_shown_beside_the_shocks(declared):
    declared('outliers = ["2016-02"]')
    command = declared('outliers = ["2016-02"]\nreason = "A strike"')
    shown = command.frame("show", "d/a").set_index("period")
    assert shown["reason"].dropna().to_dict() == {"2016-02": "A strike"}
    with tw.connect("trendwatch.db") as store:
        vintages = store.vintages("d/a")
    assert vintages["reason"].fillna("").tolist() == ["", "A strike"]
    tw.estimate(wave(60), **json.loads(vintages["settings"].iloc[-1]))
    command("export", "d", "-o", "out.csv")
    command("ingest", "out.csv", "--dataset=copy")
    assert command.frame("show", "copy/a")["value"].count() == 60


def test_a_dry_run_shows_the_trends_and_turns_of_changed_settings(declared, tmp_path):
    command = declared("")
    assert "no stored series" in command("ingest", "--dataset=d", "--dry-run").stdout
    (tmp_path / "trendwatch.toml").write_text(f'[[series]]\nmatch = "d/a"\n{SUSPENSION}')
    _, trends, turns = command("ingest", "--dataset=d", "--dry-run").stdout.split("before and after")
    assert "2019-12" in trends
    assert re.search(r"a +2019-07 +peak +provisional, major +none", turns)
    assert "settings changed for 1" in command("ingest", "a.csv", "--dataset=d").stdout
