"""What all commands share: the help, the encoding, and the report of a mistake."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.office import as_csv, wave


@pytest.mark.slow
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
    manual = (Path(__file__).parents[2] / "docs/commands.md").read_text(encoding="utf-8")
    assert commands == set(re.findall(r"^\| `([a-z]+)[ `]", manual, re.MULTILINE))
