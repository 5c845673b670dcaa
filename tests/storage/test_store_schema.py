"""Two stores in two schemas of one PostgreSQL database."""

import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Event

import psycopg
import pytest

import trendwatch as tw
from tests.daemon.test_service import drop, source
from tests.office import LOG_CHANNEL, Office, as_csv, wave
from tests.processes import wait_until
from tests.storage.kept import KEPT
from trendwatch.daemon.scheduler import Scheduler
from trendwatch.storage import first_version_daemon
from trendwatch.storage.database import SCHEMA_VERSIONS, Database
from trendwatch.storage.locks import DaemonLocks
from trendwatch.storage.running_daemon import is_daemon_running

pytestmark = pytest.mark.slow


@pytest.fixture
def server_url(new_postgresql):
    url = new_postgresql()
    execute(url, "CREATE SCHEMA other")
    return url


def execute(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def with_path(url, search_path):
    return f"{url}&options=-csearch_path%3D{search_path}"


def test_each_store_has_its_own_locks(server_url):
    with (
        closing(Database(server_url)) as first,
        closing(Database(with_path(server_url, "other"))) as second,
        closing(DaemonLocks(first)) as first_locks,
    ):
        with second.reading() as connection:
            assert not is_daemon_running(connection)
        with closing(DaemonLocks(second)) as second_locks:
            for locks in (first_locks, second_locks, first_locks):
                locks.offer_datasets(["d", "e"])
                assert locks.datasets == {"d", "e"}
            with first_locks.polling("s") as first_has_lock, second_locks.polling("s") as second_has_lock:
                assert first_has_lock
                assert second_has_lock

        impatient_url = with_path(server_url, "other%20-clock_timeout%3D200")
        with closing(Database(impatient_url)) as impatient:
            with first.writing("d"), impatient.writing("d"):
                pass
            with second.writing("d"), pytest.raises(tw.TrendwatchError, match="lock timeout"):
                impatient.writing("d").__enter__()


def test_both_daemons_poll_and_send(server_url, tmp_path):
    @contextmanager
    def running(schema):
        (tmp_path / schema).mkdir()
        with Office(with_path(server_url, schema), tmp_path / schema) as office:
            office.configure(LOG_CHANNEL + source("d"))
            with closing(DaemonLocks(office.database)) as locks:
                scheduler = Scheduler(office.pipeline, locks)
                scheduler.start()
                try:
                    yield office
                finally:
                    scheduler.stop()

    with running("public") as first, running("other") as second:
        for office in (first, second):
            drop(office.folder / "d", "a.csv", as_csv(wave(18)))
            drop(office.folder / "d", "b.csv", as_csv(wave(24)))
            wait_until(lambda office=office: office.store.alerts()["state"].tolist() == ["sent"])
            assert len(office.store.releases()) == 2


def test_store_further_along_the_urls_search_path_is_left_alone(server_url, tmp_path, caplog):
    with Office(server_url, tmp_path) as first:
        first.ingest(wave(20))
        with pytest.raises(tw.TrendwatchError, match="no store"):
            Database(with_path(server_url, "other,public"), upgrade=False)
        with Office(with_path(server_url, "other,public"), tmp_path) as second:
            second.ingest(wave(30))
            assert len(second.known("value")) == 30
        assert len(first.known("value")) == 20
    assert "a new store is created in schema other" in caplog.text


def test_another_programs_version_table_on_the_path_is_not_ours(server_url):
    execute(server_url, "CREATE TABLE alembic_version AS SELECT 'f00d' AS version_num")
    with closing(Database(with_path(server_url, "other,public"))) as database:
        database.check()
        assert database.schema == "other"


def test_personal_schema_does_not_hide_the_store(server_url):
    Database(server_url).close()
    execute(server_url, "CREATE SCHEMA tw")  # The default search path starts with the user's name.
    with closing(Database(server_url)) as database:
        assert (database.schema, database.found_version) == ("public", SCHEMA_VERSIONS[-1])


def test_role_that_may_not_read_the_public_store_gets_its_own(server_url):
    Database(server_url).close()
    execute(server_url, "CREATE ROLE prices LOGIN; CREATE SCHEMA AUTHORIZATION prices")
    with closing(Database(server_url.replace("//tw@", "//prices@"))) as database:
        assert (database.schema, database.found_version) == ("prices", None)


def test_schema_that_does_not_exist_is_refused(server_url):
    with pytest.raises(tw.TrendwatchError, match="no schema on the search path exists"):
        Database(with_path(server_url, "mistyped"))


@contextmanager
def first_version_daemon_on(url, *, has_source):
    """Hold the locks of version 0.1.0, and read the store as its check for overdue releases does."""
    stop = Event()

    def check_overdue():
        while has_source and not stop.wait(0.05):
            execute(url, "SELECT count(*) FROM tw_timed_release")

    with psycopg.connect(url, autocommit=True) as connection, ThreadPoolExecutor() as pool:
        connection.execute(f"SELECT pg_advisory_lock_shared({0x747701}, 0)")
        if has_source:
            connection.execute(f"SELECT pg_advisory_lock_shared({0x747702}, {zlib.crc32(b'd') >> 1})")
        checks = pool.submit(check_overdue)
        try:
            yield
        finally:
            stop.set()
        checks.result()


@pytest.mark.parametrize(
    ("schemas", "has_source"), [(["public"], True), (["public", "other"], True), (["public", "other"], False)]
)
def test_upgrade_waits_only_for_a_first_version_daemon_that_may_use_its_store(
    new_postgresql, server_url, monkeypatch, schemas, has_source
):
    dump = (KEPT / "0001/postgresql.sql").read_text("utf-8")
    for schema in schemas:
        command = [new_postgresql.binaries / "psql", "--set=ON_ERROR_STOP=1", server_url]
        subprocess.run(command, input=dump.replace("public.", f"{schema}.").encode(), check=True)

    with first_version_daemon_on(server_url, has_source=has_source):
        with pytest.raises(tw.TrendwatchError, match="Stop that first"):
            Database(server_url)
        if "other" in schemas and has_source:
            monkeypatch.setattr(first_version_daemon, "_LOOKS", 3)
            with closing(Database(with_path(server_url, "other,public"))) as upgraded:
                assert upgraded.found_version == "0001"
    with pytest.raises(psycopg.Error, match="keeps its history"):
        execute(server_url, "DELETE FROM tw_observation")
    with closing(Database(server_url)) as upgraded:
        assert upgraded.found_version == "0001"
