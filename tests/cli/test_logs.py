"""Control characters from outside reach neither the log nor the terminal."""

import json
import logging
import re

import pytest

from tests.daemon.test_incidents import inbox
from tests.office import LOG_CHANNEL, as_csv, wave
from trendwatch.cli import logs

ESCAPES = {
    "\x1b[2J": r"\x1b[2J",
    "\n": r"\n",
    "\n  ": r"\n  ",
    "\r": r"\r",
    "\x7f": r"\x7f",
    "\x85": r"\x85",
    "\x9b": r"\x9b",
    "\u2028": r"\u2028",
    "\u202e": r"\u202e",
    "\u2066": r"\u2066",
    "\udcff": r"\xff",
    "é\xa0統計 C:\\new 5%": "é\xa0統計 C:\\new 5%",
}

ODD_NAME = "a\x1b[2J\nb\u202e.csv"
ESCAPED_NAME = r"a\x1b[2J\nb\u202e.csv"


def make_record(template, *arguments, error=None):
    exc_info = error and (type(error), error, error.__traceback__)
    return logging.LogRecord("trendwatch", logging.ERROR, "", 0, template, arguments, exc_info)


@pytest.mark.parametrize(("raw", "escaped"), ESCAPES.items(), ids=ascii)
@pytest.mark.parametrize("template", ["%s: %d left", "heading\n  %s: %d left"])
def test_argument_is_escaped_and_our_own_lines_stay(template, raw, escaped):
    record = make_record(template, OSError(f"a{raw}b"), 3)
    expected = template % (f"a{escaped}b", 3)
    assert logs._TextFormatter().format(record).endswith(f"Z ERROR   {expected}")
    assert json.loads(logs._JsonFormatter().format(record))["message"] == expected


def test_traceback_keeps_its_lines_and_none_can_pass_for_a_record():
    with pytest.raises(ValueError, match="stopped") as caught:
        raise ValueError("\x1b[2J\n2024-01-01T00:00:00Z INFO    stopped")
    record = make_record("failed", error=caught.value)
    text = logs._TextFormatter().format(record)
    _, *lines = text.split("\n")
    assert lines[0] == "  Traceback (most recent call last):"
    assert all(line.startswith("  ") and line.isprintable() for line in lines)
    assert "\nValueError: \\x1b[2J\n" in json.loads(logs._JsonFormatter().format(record))["exception"]


@pytest.mark.parametrize(
    ("content", "options", "status"),
    [
        (None, [], 1),
        (b"no table\n", [], 1),
        (as_csv(wave(3)), ["--released-at", "from-name"], 1),
        (as_csv(wave(3)).strip(), [], 0),
    ],
    ids=["missing", "refused", "undated", "notice"],
)
def test_ingest_escapes_the_files_name(in_process, tmp_path, content, options, status):
    if content:
        (tmp_path / ODD_NAME).write_bytes(content)
    output = "".join(
        in_process("ingest", ODD_NAME, "--dataset", "d", "--db", "s.db", *options, status=status)
    )
    assert ESCAPED_NAME in output
    assert output.replace("\n", "").isprintable()


def test_usage_error_escapes_the_name(in_process):
    assert ESCAPED_NAME in in_process("filters", "--plot", f"{ODD_NAME}/a.png", status=2).stderr


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_daemon_escapes_the_names_of_stored_and_rejected_files(trendwatch, tmp_path, log_format):
    config = 'database = "s.db"\n' + LOG_CHANNEL + inbox("d", "in", 'settle = "0s"')
    (tmp_path / "trendwatch.toml").write_text(config)
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / f"bad \udcff{ODD_NAME}").write_bytes(b"no table\n")
    (tmp_path / "in" / f"good {ODD_NAME}").write_bytes(as_csv(wave(20)))
    log = trendwatch("run", "--once", "--log-format", log_format).stderr
    lines = log.splitlines()
    if log_format == "json":
        log = "\n".join(json.loads(line)["message"] for line in lines)
    else:
        assert all(re.match(r"20\d\d-|  ", line) for line in lines)
    assert log.replace("\n", "").isprintable()
    assert f"stored good {ESCAPED_NAME}" in log
    assert rf"rejected/bad \xff{ESCAPED_NAME}" in log
    assert "\nb" not in log.replace("\nbad", "")
    assert "\n  A file was rejected" in log
