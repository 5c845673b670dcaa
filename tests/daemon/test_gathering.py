"""An inbox with ``gather`` makes one release of the files that come within that time."""

import time
from threading import Event

import pytest

from tests.office import LOG_CHANNEL, as_csv, wave
from trendwatch.daemon.scheduler import run_once

SOURCE = '[[sources]]\ndataset = "d"\ntype = "inbox"\npath = "in"\nsettle = "0s"\ngather = "{}"\n'


@pytest.mark.parametrize("has_bad_file", [False, True])
def test_files_wait_for_each_other(office, tmp_path, has_bad_file):
    office.ingest(as_csv(wave(18), wave(18, "b")))
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.csv").write_bytes(as_csv(wave(22)))
    office.configure(LOG_CHANNEL + SOURCE.format("1h"))
    assert run_once(office.pipeline, Event())
    assert len(office.store.releases()) == 1

    time.sleep(0.2)
    if has_bad_file:
        (tmp_path / "in/bad.csv").write_text("nothing\n")
    (tmp_path / "in/b.csv").write_bytes(as_csv(wave(22, "b")))
    office.configure(LOG_CHANNEL + SOURCE.format("0.1s"))
    assert run_once(office.pipeline, Event())
    assert len(list((tmp_path / "in/archive").iterdir())) == 2
    assert (tmp_path / "in/rejected/bad.csv").exists() == has_bad_file
    expected = ["a.csv", "b.csv"] if has_bad_file else ["a.csv, b.csv"]
    assert office.store.releases()["source"].tolist()[1:] == expected
