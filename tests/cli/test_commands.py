import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.office import as_csv, wave


@pytest.mark.slow
def test_demo_finds_the_recession_and_its_suggestions_work(trendwatch, monkeypatch):
    output = trendwatch("demo").stdout
    assert re.search(r"^nonfarm +2008-01 +2008-05 +2008-10 +2010-01 +2010-05 +2010-10$", output, re.MULTILINE)
    assert "Bureau of Labor Statistics" in output
    assert "replays one vintage" in output
    assert trendwatch("demo").stdout == output

    export, serve, *commands = (
        shlex.split(line, comments=True) for line in output.partition("Try next:\n")[2].splitlines()
    )
    monkeypatch.setenv(*export[1].split("="))
    assert (serve[-1], len(commands)) == ("serve", 4)
    for words in commands:
        assert len(trendwatch(*words[3 if "-m" in words else 1 :]).stdout.splitlines()) > 3
    assert "not the demo's" in trendwatch("demo", "my-office", status=1).stderr


def test_from_init_to_queries(in_process, tmp_path):
    in_process("init")
    assert "exists already" in in_process("init", status=1).stderr
    config = tmp_path / "trendwatch.toml"
    config.write_text(
        config.read_text().replace('"UTC"', '"Europe/Paris"') + '[[series]]\nmatch = "mian/*"\n'
    )
    (tmp_path / "2016-07.csv").write_bytes(as_csv(wave(18), wave(8, "short"), wave(0, "empty")))
    (tmp_path / "2017-01.csv").write_bytes(as_csv(wave(24) + 1))
    ingest = ["ingest", "2017-01.csv", "2016-07.csv", "--dataset", "main", "--released-at", "from-name"]
    assert "main/short has no trend" in in_process(*ingest).stderr
    assert in_process(*ingest).stdout.count("is already stored") == 2

    then = in_process.json("show", "main/a", "--as-of", "2016-12-31 23:59")
    assert then[0] == {
        "period": "2015-01",
        "value": 100,
        "revision_lower": None,
        "revision_upper": None,
        "trend": pytest.approx(tw.estimate(wave(18)).trend.iloc[0]),
        "is_final": True,
        "status": None,
    }
    assert len(then) == 18
    (turn,) = in_process.json("turns", "main", "--state", "provisional")
    assert (turn["series"], turn["period"], turn["flagged_at"]) == ("a", "2016-07", "2016-12-31T23:00:00Z")
    revisions = pd.read_csv(
        io.StringIO(in_process("revisions", "--measure", "observation", "--format", "csv").stdout)
    )
    assert_allclose(revisions["new_value"] - revisions["old_value"], [1] * 18)
    assert [(row["kind"], row["name"], row["state"]) for row in in_process.json("status")] == [
        ("dataset", "main", "problems"),
        ("series", "main/empty", "no trend"),
        ("series", "main/short", "no trend"),
        ("settings", "mian/*", "unused"),
        ("source", "main", "ok"),
        ("channel", "log", "pending"),
    ]


def test_database_alone_needs_no_configuration_and_keeps_stored_settings(
    in_process, url, tmp_path, monkeypatch
):
    monkeypatch.setenv("TRENDWATCH_DB", url)
    (tmp_path / "logs.toml").write_text('[defaults]\ntransform = "log"')
    for periods, flags in ((30, ["--config", "logs.toml"]), (31, [])):
        (tmp_path / "a.csv").write_bytes(as_csv(wave(periods)))
        in_process("ingest", "a.csv", "--dataset", "d", *flags)
    assert_allclose(
        [row["trend"] for row in in_process.json("show", "d/a")],
        tw.estimate(wave(31), transform="log").trend,
        rtol=1e-12,
    )
    assert not (tmp_path / "trendwatch.db").exists()


def test_estimate_takes_the_options_of_python(in_process, tmp_path):
    y = wave(60).drop(pd.Period("2015-10"))
    (tmp_path / "a.csv").write_bytes(as_csv(y, wave(8, "short")))
    flags = "--method ql-local --length 9 --max-ic inf --local_degree 3 --transform log --start 2015-03"
    shocks = "--outliers 2016-01,2016-02 --level-shifts 2016-06 --suspensions 2017-06/2017-07"
    result = in_process("estimate", "a.csv", *flags.split(), *shocks.split(), "--format", "csv")
    frame = pd.read_csv(io.StringIO(result.stdout))
    options = {"length": 9, "max_ic": float("inf"), "local_degree": 3, "transform": "log", "start": "2015-03"}
    options |= {
        "outliers": ["2016-01", "2016-02"],
        "level_shifts": ["2016-06"],
        "suspensions": [("2017-06", "2017-07")],
    }
    assert list(frame.columns) == ["series", "period", "value", "trend"]
    assert_allclose(
        frame.loc[frame["series"] == "a", "trend"], tw.estimate(y, "ql-local", **options).trend, rtol=1e-13
    )
    assert "short has no trend" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_mistyped_database_does_not_pass_for_an_empty_one(in_process):
    assert "typo.db did not exist" in in_process("turns", "--db", "typo.db").stderr


def test_names_print_as_utf8_whatever_the_locale(trendwatch, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_bytes(as_csv(wave(13, "café")))
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "\ncafé,2015-01," in trendwatch("estimate", "a.csv", "--format", "csv").stdout


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("estimate missing.csv", 1, "missing.csv: No such file"),
        ("estimate a.csv --length 12", 2, "length must be odd"),
        ("estimate a.csv --length 41", 1, "no series has a trend"),
        ("ingest a.csv missing.csv --dataset d", 1, "missing.csv: No such file"),
        ("ingest a.csv --dataset d/e", 2, "a dataset's name"),
        ("ingest a.csv --dataset d --released-at yesterday", 2, "'yesterday' is not a time"),
        ("ingest a.csv --dataset d --released-at from-name", 1, "a.csv: the name must hold"),
        ("show a", 2, "with its dataset"),
        ("status", 1, "give --config or --db"),
        ("run --config none.toml", 1, "none.toml: No such file"),
        ("run", 1, "trendwatch init"),
    ],
)
def test_mistake_gets_one_message_and_leaves_nothing(in_process, tmp_path, command, status, message):
    (tmp_path / "a.csv").write_bytes(as_csv(wave(30)))
    assert message in in_process(*command.split(), status=status).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_help_loads_no_heavy_library():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "trendwatch", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "numba", "sqlalchemy", "pydantic"}
    commands = set(re.findall(r"^  ([a-z]+) ", result.stdout.partition("Commands:")[2], re.MULTILINE))
    assert commands >= {"demo", "init", "run", "ingest", "show", "turns", "revisions", "status", "estimate"}
    manual = (Path(__file__).parents[2] / "docs/commands.md").read_text()
    assert commands == set(re.findall(r"^\| `([a-z]+)[ `]", manual, re.MULTILINE))
