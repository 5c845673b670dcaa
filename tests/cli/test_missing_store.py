"""No command that reads a store creates one, and `tw.connect` warns when it does."""

import signal
import sqlite3
import warnings
from contextlib import closing

import pytest
import sqlalchemy as sa

import trendwatch as tw
from tests.office import wave
from trendwatch.storage import database
from trendwatch.storage.database import Database, to_url

COMMANDS = [
    "alerts",
    "alerts retry",
    "backtest --dataset d",
    "db backup backup.db",
    "db copy copy.db",
    "export d -o d.csv",
    "plot d/a -o a.svg",
    "report -o report.html",
    "retire d/a --reason ended",
    "retract d --reason wrong",
    "revisions",
    "serve --listen 127.0.0.1:0",
    "show d/a",
    "status",
    "turns",
    "verify",
    "what-if d/a",
]


@pytest.fixture(autouse=True)
def _keep_signal_handlers(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def table_names(url):
    return sa.inspect(sa.create_engine(to_url(url), poolclass=sa.NullPool)).get_table_names()


@pytest.mark.parametrize("command", COMMANDS)
def test_command_fails_on_a_mistyped_path_and_creates_nothing(in_process, tmp_path, command):
    assert "typo.db does not exist" in in_process(*command.split(), "--db", "typo.db", status=1).stderr
    assert files_in(tmp_path) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "message"),
    [("empty.db", "holds no store"), ("other.db", "holds no store"), ("notes.txt", "not a database")],
)
def test_commands_leave_a_file_that_is_no_store_as_it_is(in_process, tmp_path, name, message):
    (tmp_path / "empty.db").touch()
    (tmp_path / "notes.txt").write_text("minutes of the meeting\n" * 20)
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE invoices (amount)")
    before = files_in(tmp_path)
    for command in COMMANDS:
        assert message in in_process(*command.split(), "--db", name, status=1).stderr, command
    assert files_in(tmp_path) == before


@pytest.mark.slow
@pytest.mark.parametrize("schema", ["public", "mistyped"])
def test_commands_leave_an_empty_postgresql_database_empty(in_process, new_postgresql, tmp_path, schema):
    url = to_url(new_postgresql())
    in_schema = url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(False)
    for command in COMMANDS:
        assert "holds no store" in in_process(*command.split(), "--db", in_schema, status=1).stderr, command
    assert table_names(url) == []
    assert files_in(tmp_path) == {}


def test_after_init_the_commands_say_what_comes_next_and_create_nothing(in_process, tmp_path):
    in_process("init")
    before = files_in(tmp_path)
    store, source, channel = in_process.json("status")
    assert (store["kind"], store["state"]) == ("store", "missing")
    assert "trendwatch run" in store["detail"]
    assert (source["kind"], channel["kind"]) == ("source", "channel")
    assert "The configuration is valid" in in_process("check").stdout
    for command in ("verify", "serve", "turns"):
        assert "trendwatch run" in in_process(command, status=1).stderr
    assert "does not exist" in in_process("status", "--db", "typo.db", status=1).stderr
    assert files_in(tmp_path) == before


def test_verify_says_that_an_empty_store_proves_nothing(in_process, tmp_path):
    Database(tmp_path / "empty.db").close()
    assert "nothing was verified" in in_process("verify", "--db", "empty.db").stderr


def test_a_reading_command_still_upgrades_an_older_store(office, in_process, monkeypatch):
    office.ingest(wave(30))
    monkeypatch.setattr(database, "SCHEMA_VERSIONS", (*database.SCHEMA_VERSIONS, "next"))
    assert len(in_process.json("show", "d/a", "--db", office.url)) == 30
    assert "older schema version" in in_process("serve", "--db", office.url, status=1).stderr


@pytest.mark.parametrize("open_store", [tw.connect, tw.Store])
def test_python_warns_once_that_it_creates_a_store(url, open_store):
    with pytest.warns(tw.TrendwatchWarning, match="an empty store is created") as caught:
        store = open_store(url)
    with store, open_store(url) as again:
        assert store.releases().empty
        assert again.releases().empty
    assert [warning.filename for warning in caught] == [__file__]


def test_python_creates_nothing_if_warnings_are_errors(tmp_path):
    with warnings.catch_warnings(action="error"), pytest.raises(tw.TrendwatchWarning, match=r"typo\.db"):
        tw.connect(tmp_path / "typo.db")
    assert files_in(tmp_path) == {}
