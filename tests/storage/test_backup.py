import sqlite3
from contextlib import closing

from tests.office import Office, wave
from tests.web.offices import fill
from trendwatch.storage import database, tables
from trendwatch.storage.locks import DaemonLocks


def every_row(url):
    with closing(database.Database(url)) as store, store.reading() as connection:
        return {
            table.name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for table in tables.metadata.sorted_tables
        }


def test_backup_beside_a_daemon_and_a_writer_is_a_whole_store(office, in_process, tmp_path):
    fill(office).ingest(wave(50), "2099-01-01")
    before = every_row(office.url)
    with closing(DaemonLocks(office.database)), office.database.dry_running("q"):
        office.ingest(wave(20, "uncommitted"), dataset="q")
        in_process("db", "backup", "copy.db", "--db", office.url)
    assert every_row(tmp_path / "copy.db") == before
    with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        assert copy.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    assert "is left as it is" in in_process("db", "backup", "copy.db", "--db", office.url, status=1).stderr


def test_copy_to_postgresql_has_every_row_and_goes_on_from_there(new_postgresql, in_process, tmp_path):
    source = f"sqlite:///{tmp_path}/store.db"
    target = new_postgresql()
    with Office(source, tmp_path) as office:
        fill(office)
    in_process("db", "copy", target, "--db", source)
    assert every_row(target) == every_row(source)
    assert "needs an empty one" in in_process("db", "copy", target, "--db", source, status=1).stderr
    with Office(target, tmp_path) as office:
        assert office.ingest(wave(60)).alerts == office.ingest(wave(20, "new")).vintages == 1
    in_process("verify", "--db", target)
