import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.office import wave
from trendwatch.storage import dashboard_queries
from trendwatch.storage.store import reading
from trendwatch.web import summaries
from trendwatch.web.cache import QueryCache
from trendwatch.web.summaries import DatasetRelease


@pytest.fixture
def lists_read(monkeypatch):
    """Record the dataset of each list of series that is read from the store, with a weak reference to it."""
    calls = []
    read_series_list = summaries.read_series_list

    def read_and_record(connection, release):
        frame = read_series_list(connection, release)
        calls.append((release.dataset, weakref.ref(frame)))
        return frame

    monkeypatch.setattr(summaries, "read_series_list", read_and_record)
    return calls


def all_series(cache, office):
    with reading(office.store) as connection:
        return cache.all_series(connection, dashboard_queries.newest_releases(connection))


def test_a_release_replaces_its_datasets_list_and_no_other_is_read_again(office, lists_read):
    office.ingest(wave(30), dataset="d")
    office.ingest(wave(30), dataset="e")
    cache = QueryCache()
    assert all_series(cache, office) is all_series(cache, office)

    office.ingest(wave(30, name="b"), dataset="e")
    series = all_series(cache, office)
    assert series[["dataset", "series"]].to_numpy().tolist() == [["d", "a"], ["e", "a"], ["e", "b"]]
    gc.collect()
    is_kept = [(dataset, frame() is not None) for dataset, frame in lists_read]
    assert is_kept == [("d", True), ("e", False), ("e", True)]


def test_threads_that_ask_at_once_share_one_query(office, lists_read):
    office.ingest(wave(30))
    cache = QueryCache()
    all_ready = Barrier(4)

    def ask(_):
        with reading(office.store) as connection:
            newest_releases = dashboard_queries.newest_releases(connection)
            all_ready.wait(timeout=120)
            return cache.all_series(connection, newest_releases)

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(ask, range(4))
    assert all(frame is first for frame in others)
    assert len(lists_read) == 1


def test_only_the_most_recently_used_details_are_kept(office):
    for periods in range(30, 35):
        office.ingest(wave(periods))
    cache = QueryCache()

    def details(release_id):
        with reading(office.store) as connection:
            return cache.release_details(connection, DatasetRelease("d", release_id))

    first_read = {release_id: details(release_id) for release_id in (1, 2, 3, 4)}
    details(1)
    details(5)
    assert details(1) is first_read[1]
    assert details(2) is not first_read[2]
