import json
import sqlite3
import subprocess
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata

import trendwatch as tw
from tests.office import Office, wave
from tests.storage.kept import KEPT, shown
from tests.storage.test_database import migration_context
from trendwatch.pipeline.verify import verify
from trendwatch.storage import tables
from trendwatch.storage.database import SCHEMA_VERSIONS, to_url


@pytest.fixture(params=SCHEMA_VERSIONS)
def kept(request, url):
    """The folder of a version's store, which is loaded into ``url``."""
    folder = KEPT / request.param
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(to_url(url).database)) as connection:
            connection.executescript((folder / "sqlite.sql").read_text("utf-8"))
    else:
        psql = request.getfixturevalue("new_postgresql").binaries / "psql"
        command = [psql, "--set=ON_ERROR_STOP=1", "--file", folder / "postgresql.sql", url]
        subprocess.run(command, check=True, capture_output=True)
    return folder


def test_store_of_each_version_opens_whole_and_goes_on(kept, url, tmp_path):
    with Office(url, tmp_path) as office, tw.connect(url, preview=True) as preview:
        views = {path.stem: path.read_text("utf-8").splitlines() for path in kept.glob("*.jsonl")}
        assert len(views) >= 14
        for view, lines in views.items():
            assert shown(office.store, view, json.loads(lines[0])) == lines, view
        assert preview.latest("q/gdp")["value"].tolist() == list(range(200, 209))
        with office.database.reading() as connection:
            assert compare_metadata(migration_context(connection), tables.metadata) == []

        assert office.ingest(wave(48).round(2)).alerts == 1
        assert office.known("trend").to_numpy() == pytest.approx(tw.estimate(wave(48).round(2)).trend, 1e-12)
        audit = verify(preview, None, lambda *_: None)
        assert office.store.vintages("d")["model"].max() == 2
        assert (audit.vintages, audit.differences) == (len(preview.vintages()), [])


@pytest.mark.parametrize("kept", ["0001"], indirect=True)
def test_vintages_of_the_first_schema_have_the_first_model(kept, url):
    with tw.connect(url) as store:
        assert set(store.vintages()["model"]) == {1}
