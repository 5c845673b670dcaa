"""The incidents of a source that is removed from the configuration are cleared."""

import signal
from contextlib import closing
from threading import Event

import pytest

from tests.daemon.test_incidents import inbox
from tests.office import LOG_CHANNEL, Office, wave
from tests.processes import wait_until
from trendwatch._times import now
from trendwatch.daemon import scheduler
from trendwatch.daemon.orphans import OrphanClearer
from trendwatch.storage import incidents as stored_incidents
from trendwatch.storage.incidents import Incident
from trendwatch.storage.locks import DaemonLocks

SUSPECT = Incident("d", "suspect_release", "", "a.csv", "it ends before the stored data")


def start(office, incidents):
    with office.database.writing("incidents") as connection:
        for incident in incidents:
            stored_incidents.start(connection, incident, now())


def still_open(office):
    with office.database.reading() as connection:
        return list(stored_incidents.open_incidents(connection).values())


def incidents_of(source):
    return [
        Incident(source.dataset, "source_failing", source.key, source.address, "it is not a folder"),
        Incident(source.dataset, "file_rejected", source.key, "a.csv", "it is empty"),
    ]


def overdue(dataset):
    return Incident(dataset, "overdue", "", dataset, "no new data")


def test_only_the_incidents_of_former_sources_are_cleared(office):
    office.configure(LOG_CHANNEL + inbox("d", "moved") + inbox("d", "kept") + inbox("e", "removed"))
    moved, kept, removed = office.config.sources
    orphans = [*incidents_of(moved), *incidents_of(removed), overdue("e")]
    others = [*incidents_of(kept), overdue("d"), SUSPECT, SUSPECT._replace(dataset="e")]
    start(office, orphans + others)

    # Another path makes another source. Another time between polls does not.
    office.configure(LOG_CHANNEL + inbox("d", "elsewhere") + inbox("d", "kept", 'every = "1m"'))
    with closing(DaemonLocks(office.database)) as locks:
        for _ in range(2):
            OrphanClearer(office.pipeline, locks).clear()

    assert still_open(office) == others
    events = [event for message in office.messages() for event in message["data"]["events"]]
    assert [(event["event"], event["subject"], event["state"], event["detail"]) for event in events] == [
        (orphan.event, orphan.subject, "cleared", "its source is no longer configured") for orphan in orphans
    ]


@pytest.mark.parametrize("remaining", ["", inbox("e", "other")])
def test_run_once_clears_the_incidents_of_a_datasets_last_source(office, remaining):
    office.configure(LOG_CHANNEL + inbox("d", "in"))
    start(office, [*incidents_of(office.config.sources[0]), overdue("d"), SUSPECT])
    office.configure(LOG_CHANNEL + remaining)
    assert scheduler.run_once(office.pipeline, Event())
    assert still_open(office) == [SUSPECT]
    assert office.store.alerts()["state"].tolist() == ["sent"] * 3


@pytest.mark.parametrize("is_reload", [True, False])
def test_daemon_clears_them_after_a_reload_or_a_restart(trendwatch, tmp_path, is_reload):
    with Office(f"sqlite:///{tmp_path}/store.db", tmp_path) as office:
        common = f'database = "{office.url}"\n[web]\nenabled = false\n{LOG_CHANNEL}'
        office.ingest(wave(20))
        (tmp_path / "file").write_text("a file where the folder should be")
        office.configure(common + inbox("d", "file", 'failing_after = "0s"\noverdue_after = "0s"'))
        daemon = trendwatch.start()
        wait_until(lambda: len(still_open(office)) == 2)

        office.configure(common)
        if is_reload:
            daemon.send(signal.SIGHUP)
        else:
            assert daemon.stop() == 0
            trendwatch.start()
        wait_until(lambda: trendwatch.log.count(", cleared") == 2)
        assert still_open(office) == []


@pytest.mark.slow
def test_another_daemons_incidents_stay_until_it_is_gone_for_good(new_postgresql, tmp_path):
    url = new_postgresql()
    with Office(url, tmp_path) as ours, Office(url, tmp_path) as theirs:
        ours.configure(inbox("d", "ours"))
        theirs.configure(inbox("d", "theirs") + inbox("e", "more"))
        live = [*incidents_of(theirs.config.sources[0]), overdue("e")]
        start(theirs, live)
        with closing(DaemonLocks(ours.database)) as our_locks:
            clearer = OrphanClearer(ours.pipeline, our_locks)
            for _ in range(2):  # The other daemon restarts in between.
                with closing(DaemonLocks(theirs.database)) as their_locks:
                    OrphanClearer(theirs.pipeline, their_locks).clear()
                    clearer.clear()
                    assert scheduler.run_once(ours.pipeline, Event())
                wait_until(lambda: our_locks.find_unwatched({"e"}))
                clearer.clear()
                assert still_open(ours) == live
            clearer.clear()
        assert still_open(ours) == []
