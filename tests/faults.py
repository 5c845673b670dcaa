"""Feeds real daemons while it causes faults, and compares their store with that of an undisturbed run.

It needs Linux. A long run is started with: python -m tests.faults --kills 200 --seed 1
"""

import argparse
import json
import random
import resource
import signal
import sqlite3
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

import trendwatch as tw
from tests import postgres
from tests.forks import Fork
from tests.office import Office, as_csv, monthly
from tests.processes import wait_until
from tests.receiver import Receiver
from trendwatch.storage.store import reading

# Each dataset's further configuration. One is dated by its files' names, and the other by their arrival.
DATASETS = {"named": 'released_at = "from-name"', "arriving": ""}

COMPARED_VIEWS = (
    "vintages",
    "observation_history",
    "trend_history",
    "revision_intervals",
    "turning_point_history",
    "anomalies",
)

# A turn's id is made of its series' id, which differs from run to run, and a number below this.
TURNS_PER_SERIES = 10**6

# Under this limit on the size of files, a SQLite store cannot be written, but a short log can.
FULL_DISK_BYTES = 20_000


class Trial:
    """One daemon on SQLite or, given a cluster, two on PostgreSQL, with the faults that can befall them."""

    def __init__(self, folder, receiver, cluster, seed):
        self.folder = folder
        self.receiver = receiver
        self.cluster = cluster
        self.random = random.Random(seed)
        self.url = cluster() if cluster else f"sqlite:///{folder}/store.db"
        # For each dataset, the bytes of every file that it was fed, by name.
        self.files = {dataset: {} for dataset in DATASETS}
        self.counts = Counter()
        self.random_walks = 100 + np.random.default_rng(seed).normal(size=(12, 1500)).cumsum(axis=1)
        self.channel = receiver.channel + 'timeout = "0.5s"\nevents = ["flagged", "expected", "confirmed"]\n'
        self.write_config()
        daemon_count = 2 if cluster else 1
        self.daemons = [self.start_daemon() for _ in range(daemon_count)]

    def write_config(self):
        config = f'database = "{self.url}"\n[web]\nenabled = false\n{self.channel}'
        for dataset, dating in DATASETS.items():
            (self.folder / dataset).mkdir()
            config += f'[[sources]]\ndataset = "{dataset}"\ntype = "inbox"\npath = "{dataset}"\n'
            config += f'every = "0.05s"\nsettle = "0s"\n{dating}\n'
        (self.folder / "trendwatch.toml").write_text(config)

    def start_daemon(self):
        self.counts["starts"] += 1
        return Fork(self.folder, f"daemon{self.counts['starts']}", "run")

    def restart_daemons(self):
        """Start anew with short logs, which the limit on the size of files leaves room for."""
        self.wait_for_empty_inboxes()
        for daemon in self.daemons:
            wait_until(lambda daemon=daemon: "is running" in daemon.log)
            assert daemon.stop() == 0
        self.daemons = [self.start_daemon() for _ in self.daemons]
        wait_until(lambda: all("is running" in daemon.log for daemon in self.daemons))

    # Feeding

    def waiting_files(self, dataset="*"):
        return list(self.folder.glob(f"{dataset}/[0-9]*.csv"))

    def fill_inboxes(self):
        """Add files until two are waiting in each inbox."""
        for dataset, files in self.files.items():
            inbox = self.folder / dataset
            while len(self.waiting_files(dataset)) < 2:
                name = f"{pd.Period('1903-01') + len(files)}.csv"
                files[name] = self.make_release(months=30 + len(files))
                (inbox / ".new").write_bytes(files[name])
                (inbox / ".new").rename(inbox / name)

    def make_release(self, months):
        """Return a file of the random walks, whose last three months the next release will revise."""
        values = self.random_walks[:, :months].copy()
        values[:, -3:] += self.random.gauss(0, 1)
        series = [monthly(row.round(2), "1900-01", f"s{number}") for number, row in enumerate(values)]
        return as_csv(*series)

    def wait_for_empty_inboxes(self):
        wait_until(lambda: not self.waiting_files())
        assert all(daemon.is_alive for daemon in self.daemons)

    # Faults

    def kill_a_daemon(self):
        self.fill_inboxes()
        self.receiver.delay = self.random.uniform(0, 0.05)
        time.sleep(self.random.uniform(0, 0.5))
        position = self.random.randrange(len(self.daemons))
        daemon = self.daemons[position]
        if self.waiting_files():
            self.counts["kills with a file waiting"] += 1
        assert daemon.stop(signal.SIGKILL) == -signal.SIGKILL, daemon.log
        self.daemons[position] = self.start_daemon()

    def fill_disk(self):
        """Limit the size of files for a while, which makes every write fail as a full disk does."""
        self.wait_for_empty_inboxes()
        pid = self.daemons[0].pid
        no_limit = resource.RLIM_INFINITY
        # A failure is logged only once, and the server may fail before any file comes. So count first.
        failures_before = self.count_logged_failures()
        if self.cluster:
            self.cluster.fill_disk()
        else:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (FULL_DISK_BYTES, no_limit))
        self.fill_inboxes()
        wait_until(lambda: self.count_logged_failures() > failures_before)
        assert self.waiting_files()
        if self.cluster:
            self.cluster.crash()
            self.cluster.start()
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (no_limit, no_limit))

    def count_logged_failures(self):
        logs = "".join(daemon.log for daemon in self.daemons)
        return logs.count("source failed") + logs.count("work failed")

    def interrupt_database(self):
        """Crash the PostgreSQL server and start a daemon meanwhile, or lock the SQLite file for a while."""
        self.fill_inboxes()
        time.sleep(self.random.uniform(0, 0.1))
        if self.cluster:
            self.cluster.crash()
            self.daemons[0].stop(signal.SIGKILL)
            self.daemons[0] = self.start_daemon()
            wait_until(lambda: "waiting for database" in self.daemons[0].log)
            self.cluster.start()
        else:
            with closing(sqlite3.connect(self.folder / "store.db", timeout=60)) as other_writer:
                other_writer.execute("BEGIN EXCLUSIVE")
                time.sleep(0.5)

    def hang_receiver(self):
        self.receiver.delay = 600
        requests_before = len(self.receiver.requests)
        while len(self.receiver.requests) == requests_before:  # Not every release has an alert.
            self.fill_inboxes()
            self.wait_for_empty_inboxes()
            time.sleep(0.5)
        wait_until(lambda: any("was not delivered" in daemon.log for daemon in self.daemons))
        self.receiver.delay = 0

    def ingest_and_read_concurrently(self):
        """Run `ingest`, and a reader that keeps its snapshot, while the daemons store releases."""
        self.wait_for_empty_inboxes()
        self.counts["ingests"] += 1
        series = monthly(self.random_walks[0, :40], name=f"s{self.counts['ingests']}")
        (self.folder / "other.csv").write_bytes(as_csv(series))
        count_query = "SELECT count(*) FROM trend_history"
        with tw.connect(self.url) as store, reading(store) as reader:
            rows_before = reader.exec_driver_sql(count_query).scalar()
            self.fill_inboxes()
            ingest = Fork(self.folder, "ingest", "ingest", "other.csv", "--dataset", "other")
            assert ingest.wait() == 0, ingest.log
            self.wait_for_empty_inboxes()
            assert reader.exec_driver_sql(count_query).scalar() == rows_before

    # Checks

    def check(self):
        """Check that nothing was lost, doubled or changed."""
        self.wait_for_empty_inboxes()
        with tw.connect(self.url) as store:
            wait_until(lambda: (store.alerts()["state"] == "sent").all())
            self.check_archives()
            self.check_equals_undisturbed_run(store)
            self.check_alerts(store)
        verify = Fork(self.folder, "verify", "verify")
        assert verify.wait() == 0, verify.output
        self.check_logs()

    def check_archives(self):
        for dataset, files in self.files.items():
            archive = self.folder / dataset / "archive"
            assert {path.name: path.read_bytes() for path in archive.iterdir()} == files
            self.counts["releases"] += len(files)

    def check_equals_undisturbed_run(self, store):
        folder = self.folder / "undisturbed"
        folder.mkdir()
        with Office(f"sqlite:///{folder}/store.db", folder) as undisturbed:
            undisturbed.configure(self.channel)
            for dataset, files in self.files.items():
                for name, data in files.items():
                    undisturbed.pipeline.ingest(dataset, data, name)
                frames = comparable_frames(store, dataset)
                reference_frames = comparable_frames(undisturbed.store, dataset)
                for frame, reference in zip(frames, reference_frames, strict=True):
                    pd.testing.assert_frame_equal(frame, reference, check_exact=True)

    def check_alerts(self, store):
        """Check that every message arrived under its own id, and that nothing else did."""
        requests = self.receiver.requests
        received = {(request.headers["webhook-id"], request.body.decode()) for request in requests}
        queued = set(store.alerts()[["alert_id", "payload"]].itertuples(index=False, name=None))
        assert received == queued
        self.counts["alerts"] = len(received)
        self.counts["repeated alerts"] = len(requests) - len(received)

    def check_logs(self):
        logs = "".join(path.read_text(errors="replace") for path in self.folder.glob("daemon*.log"))
        # The logging module prints a traceback of its own when the full disk stops it from writing.
        logs = logs.replace("--- Logging error ---\nTraceback", "")
        assert "Traceback" not in logs, logs[logs.find("Traceback") :][:3000]
        self.counts["files stored but not yet archived"] = logs.count("is already stored")


def comparable_frames(store, dataset):
    """Yield all that is stored of a dataset, without the ids and times that differ from run to run."""
    file_names = store.releases(dataset).set_index("release_id")["source"]
    yield file_names.to_frame().reset_index(drop=True)

    for view in COMPARED_VIEWS:
        frame = store._view(view, dataset, [], None)
        frame = frame.assign(
            release_id=frame["release_id"].map(file_names),
            turn_id=frame.get("turn_id", 0) % TURNS_PER_SERIES,
        )
        frame = frame.drop(columns=["released_at", "valid_from", "valid_to"], errors="ignore")
        keys = [key for key in ("series", "release_id", "turn_id", "period", "event") if key in frame]
        yield frame.sort_values(keys, ignore_index=True)

    events = []
    for payload in store.alerts().query("dataset == @dataset")["payload"]:
        data = json.loads(payload)["data"]
        for event in data["events"]:
            events.append({**event, "file": file_names[data["release_id"]], "turn_id": 0})
    yield pd.DataFrame(events)


def run(folder, cluster, kills, rounds, seed):
    """Run a trial, and return counts of what happened in it.

    Each round has its share of the kills, and each other fault once.
    """
    with Receiver() as receiver:
        trial = Trial(folder, receiver, cluster, seed)
        try:
            for round_number in range(rounds):
                for _ in range(round_number, kills, rounds):
                    trial.kill_a_daemon()
                trial.restart_daemons()
                # The full disk comes first, while the logs are short.
                faults = [trial.hang_receiver, trial.interrupt_database, trial.ingest_and_read_concurrently]
                for fault in [trial.fill_disk, *trial.random.sample(faults, len(faults))]:
                    fault()
                    trial.wait_for_empty_inboxes()
            trial.check()
        finally:
            for daemon in trial.daemons:
                daemon.stop(signal.SIGKILL)
    return trial.counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with postgres.cluster(postgres.find_binaries()) as postgresql:
        for name, cluster in (("SQLite", None), ("PostgreSQL", postgresql)):
            with tempfile.TemporaryDirectory() as folder:
                counts = run(Path(folder), cluster, options.kills, options.rounds, options.seed)
                print(f"{name}: nothing lost;", dict(counts), flush=True)


if __name__ == "__main__":
    main()
