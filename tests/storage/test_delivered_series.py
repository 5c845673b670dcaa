"""Which series each release's file had."""

from tests.office import as_csv, wave
from trendwatch.storage.delivered_series import delivered_series
from trendwatch.storage.release_writer import ReleaseWriter


def delivered(office, release_id):
    with office.database.reading() as connection:
        return delivered_series(ReleaseWriter(connection, "d"), release_id)


def test_a_release_knows_its_unchanged_series_but_not_its_empty_ones(office):
    office.ingest(as_csv(*(wave(20, name) for name in "abcde")))
    office.ingest(as_csv(wave(21), wave(20, "b"), wave(0, "c"), wave(20, "e"), wave(20, "f")))
    assert delivered(office, 1) == set("abcde")
    assert delivered(office, 2) == set("abef")
