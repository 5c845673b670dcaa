import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import trendwatch as tw
from tests.office import wave
from trendwatch.storage import database, tables, views
from trendwatch.storage.database import SCHEMA_VERSIONS, Database, to_url
from trendwatch.storage.locks import DaemonLocks


def migration_context(connection):
    """The tables for held rows inherit their columns, and are installed with the views."""
    options = {"include_name": lambda name, *_: not (name or "").startswith("tw_held")}
    return MigrationContext.configure(connection, opts=options)


def test_migrations_build_the_declared_schema(url):
    with closing(Database(url)) as store, store.reading() as connection:
        assert compare_metadata(migration_context(connection), tables.metadata) == []


def test_known_versions_are_the_migrations():
    scripts = ScriptDirectory(Path(tw.__file__).with_name("alembic"))
    revisions = [script.revision for script in scripts.walk_revisions()]
    assert tuple(reversed(revisions)) == SCHEMA_VERSIONS


def test_store_from_a_newer_version_is_refused_even_by_a_running_daemon(office):
    office.ingest(wave(30))
    office.execute("UPDATE alembic_version SET version_num = '0999'")
    with pytest.raises(tw.TrendwatchError, match="version 0999, from a newer trendwatch"):
        tw.connect(office.url)
    with pytest.raises(tw.TrendwatchError, match="newer trendwatch"):
        office.ingest(wave(31))
    assert office.rows("SELECT version_num, (SELECT count(*) FROM releases) FROM alembic_version") == [
        ("0999", 1)
    ]


def test_newer_sqlite_file_keeps_every_byte(tmp_path):
    path = tmp_path / "newer.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript("CREATE TABLE alembic_version AS SELECT '0999' AS version_num")
    before = path.read_bytes()
    with pytest.raises(tw.TrendwatchError, match="newer trendwatch"):
        tw.connect(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.filterwarnings("ignore:.*an empty store is created")
def test_set_up_that_fails_leaves_nothing(url, monkeypatch):
    for queries in (views.VIEWS, views.GUARDED_VIEWS):
        monkeypatch.setitem(queries, "broken", "SELECT FROM WHERE")
    with pytest.raises(tw.TrendwatchError, match="syntax error"):
        tw.connect(url)
    engine = sa.create_engine(to_url(url), poolclass=sa.NullPool)
    assert sa.inspect(engine).get_table_names() == []


def test_upgrade_installs_the_views_afresh_and_keeps_the_data(office, monkeypatch):
    office.ingest(wave(30))
    monkeypatch.setattr(database, "SCHEMA_VERSIONS", (*SCHEMA_VERSIONS, "next"))
    for queries in (views.VIEWS, views.GUARDED_VIEWS):
        monkeypatch.setitem(
            queries, "releases", queries["releases"].replace("retracts", "retracts, 7 AS more")
        )
    with tw.connect(office.url) as store:
        assert store.releases()["more"].tolist() == [7]
        assert len(store.latest()) == 30


def test_upgrade_waits_for_an_older_daemon_and_serving_never_migrates(office, in_process, monkeypatch):
    assert "was already at" in in_process("db", "upgrade", "--db", office.url).stdout
    monkeypatch.setattr(database, "SCHEMA_VERSIONS", (*database.SCHEMA_VERSIONS, "next"))
    with closing(DaemonLocks(office.database)):
        assert "Stop that first" in in_process("db", "upgrade", "--db", office.url, status=1).stderr
    with pytest.raises(tw.TrendwatchError, match="older schema version"):
        database.Database(office.url, upgrade=False)


@pytest.mark.filterwarnings("ignore:.*an empty store is created")
def test_first_use_by_several_at_once(url):
    def use(_):
        with tw.connect(url) as store:
            return len(store.releases())

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(use, range(4))) == [0] * 4


def test_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    path = tmp_path / "notes.db"
    path.write_text("minutes of the meeting\n" * 20)
    with pytest.raises(tw.TrendwatchError, match=r"notes\.db: file is not a database"):
        tw.connect(path)
    assert path.read_text() == "minutes of the meeting\n" * 20


@pytest.mark.filterwarnings("ignore:.*an empty store is created")
def test_path_may_hold_characters_that_urls_escape(tmp_path):
    path = tmp_path / "100% sure? #1.db"
    with tw.connect(path) as store:
        assert store.releases().empty
    assert path.exists()


@pytest.mark.parametrize("path", ["C:/data/store.db", r"C:\data\store.db", r"\\server\share\store.db"])
@pytest.mark.parametrize("prefix", ["", "sqlite:///"])
def test_windows_path_reaches_pathlib_unchanged(prefix, path, tmp_path):
    url = to_url(prefix + path, tmp_path)
    assert (url.drivername, url.host, url.database) == ("sqlite", None, str(tmp_path / path))


def test_unreachable_server_is_named_without_its_password(tmp_path):
    with pytest.raises(tw.TrendwatchError, match="connection") as caught:
        tw.connect(f"postgresql://me:hunter2@/stats?host={tmp_path}")
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("mysql://x/y", "sqlite or postgresql"),
        ("sqlite://", "needs a file"),
        ("sqlite:///no/such/x.db", "folder"),
    ],
)
def test_bad_location(location, message):
    with pytest.raises(tw.TrendwatchError, match=message):
        tw.connect(location)
