"""A backfill or a migration that is killed changes nothing, and can be run again."""

import itertools
import json
import signal

import pandas as pd
import pytest
import sqlalchemy as sa

import trendwatch as tw
from tests.daemon.test_service import drop, source
from tests.faults import comparable_frames
from tests.forks import Fork
from tests.office import LOG_CHANNEL, Office, as_csv, wave
from tests.processes import wait_until
from tests.storage.kept import shown
from tests.storage.test_schemas import kept  # noqa: F401
from trendwatch.pipeline.verify import verify
from trendwatch.storage.database import to_url
from trendwatch.storage.views import PUBLIC_VIEWS

pytestmark = pytest.mark.slow


def kill_ever_later(folder, step, *arguments):
    """Run a command again and again, and yield after each kill, until a run comes to its end."""
    for statement in itertools.count(1, step):
        command = Fork(folder, "command", *arguments, fatal_statement=statement)
        status = command.wait()
        if status == 0:
            return
        assert status == -signal.SIGKILL, command.log
        yield statement


def release(number):
    return as_csv(wave(16 + number) + number / 10)


def file_name(number):
    return f"{pd.Period('2020-01') + number}.csv"


def history(store):
    """Return the sorted rows of each view, but for the alerts, which the daemon is sending meanwhile."""
    return {
        view: sorted(store.sql(f"SELECT * FROM {view}").to_csv(index=False).splitlines())
        for view in PUBLIC_VIEWS
        if view != "alerts"
    }


def test_a_killed_backfill_changes_nothing_beside_a_daemon(url, tmp_path):
    config = f'database = "{url}"\n[web]\nenabled = false\n{LOG_CHANNEL}{source("d")}'
    (tmp_path / "trendwatch.toml").write_text(config + 'released_at = "from-name"\n')
    (tmp_path / "d").mkdir()
    (tmp_path / file_name(1)).write_bytes(release(1))
    backfill = ("ingest", file_name(1), "--dataset", "d", "--released-at", "from-name", "--backfill")
    daemon = Fork(tmp_path, "daemon", "run")
    try:
        wait_until(lambda: "is running" in daemon.log)
        for number in (0, 2, 3, 4):
            drop(tmp_path / "d", file_name(number), release(number))
        with tw.connect(url) as store:
            before = history(store)
            harmless_kills = 0
            for _ in kill_ever_later(tmp_path, 5, *backfill):
                if history(store) != before:
                    break  # This kill came after the commit, so the backfill must be whole.
                harmless_kills += 1
            assert harmless_kills > 15
            drop(tmp_path / "d", file_name(5), release(5))
            assert len(store.sql("SELECT * FROM changes")) == 1
            assert not verify(store, None, lambda *_: None).differences
            assert_as_in_order(store, tmp_path / "in-order")
    finally:
        assert daemon.stop() == 0
    assert "Traceback" not in daemon.log


def assert_as_in_order(store, folder):
    folder.mkdir()
    with Office(f"sqlite:///{folder}/store.db", folder) as office:
        for number in range(6):
            office.pipeline.ingest("d", release(number), file_name(number))
        # The last frame has the alerts, which a backfill does not send.
        *frames, _ = comparable_frames(store, "d")
        *expected_frames, _ = comparable_frames(office.store, "d")
    for frame, expected in zip(frames, expected_frames, strict=True):
        pd.testing.assert_frame_equal(frame, expected)


def describe_schema(url):
    """Return the version, the columns of each table, the views and the releases, without opening a store."""
    engine = sa.create_engine(to_url(url), poolclass=sa.NullPool)
    with engine.connect() as connection:
        inspector = sa.inspect(connection)
        tables = inspector.get_table_names()
        (version_table,) = (table for table in tables if "version" in table)
        return (
            connection.exec_driver_sql(f"SELECT * FROM {version_table}").scalar(),
            {table: [column["name"] for column in inspector.get_columns(table)] for table in tables},
            sorted(inspector.get_view_names()),
            connection.exec_driver_sql("SELECT * FROM releases ORDER BY release_id").all(),
        )


@pytest.mark.parametrize("kept", ["0001"], indirect=True)
def test_a_killed_migration_leaves_the_first_schema_whole(kept, url, tmp_path):  # noqa: F811
    before = describe_schema(url)
    harmless_kills = 0
    for _ in kill_ever_later(tmp_path, 7, "db", "upgrade", "--db", url):
        if describe_schema(url) != before:
            break  # This kill came after the commit, so the migration must be whole.
        harmless_kills += 1
    assert harmless_kills > 10
    assert (before[0], describe_schema(url)[0]) == ("0001", "0002")
    with tw.connect(url) as store:
        for path in kept.glob("*.jsonl"):
            lines = path.read_text("utf-8").splitlines()
            assert shown(store, path.stem, json.loads(lines[0])) == lines, path.stem
        assert not verify(store, None, lambda *_: None).differences
