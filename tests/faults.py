"""Feeds real daemons while it harms them, and compares their store with that of an undisturbed run.

python -m tests.faults --kills 200 --seed 1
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

# One is dated by its files' names, and the other by their arrival.
DATASETS = {"named": 'released_at = "from-name"', "arriving": ""}
VIEWS = "vintages observation_history trend_history revision_intervals turning_point_history anomalies"


class Trial:
    def __init__(self, folder, receiver, cluster, seed):
        self.folder, self.receiver, self.cluster, self.random = folder, receiver, cluster, random.Random(seed)
        self.url = cluster() if cluster else f"sqlite:///{folder}/store.db"
        self.files, self.seen = {name: {} for name in DATASETS}, Counter()
        self.walks = 100 + np.random.default_rng(seed).normal(size=(12, 1500)).cumsum(axis=1)
        self.channel = receiver.channel + 'timeout = "0.5s"\nevents = ["flagged", "expected", "confirmed"]\n'
        config = f'database = "{self.url}"\n[web]\nenabled = false\n{self.channel}'
        for name, dating in DATASETS.items():
            (folder / name).mkdir()
            config += f'[[sources]]\ndataset = "{name}"\ntype = "inbox"\npath = "{name}"\n'
            config += f'every = "0.05s"\nsettle = "0s"\n{dating}\n'
        (folder / "trendwatch.toml").write_text(config)
        self.daemons = [self.start() for _ in range(2 if cluster else 1)]

    def start(self):
        self.seen["starts"] += 1
        return Fork(self.folder, f"daemon{self.seen['starts']}", "run")

    def waiting(self, name="*"):
        return list(self.folder.glob(f"{name}/[0-9]*.csv"))

    def feed(self):
        """Keep two files waiting in each inbox. Each has a new month, and revises some."""
        for name, files in self.files.items():
            while len(self.waiting(name)) < 2:
                size = 30 + len(files)
                panel = self.walks[:, :size] + (np.arange(size) > size - 4) * self.random.gauss(0, 1)
                file = f"{pd.Period('1903-01') + len(files)}.csv"
                files[file] = as_csv(*(monthly(y.round(2), "1900-01", f"s{k}") for k, y in enumerate(panel)))
                (self.folder / name / ".new").write_bytes(files[file])
                (self.folder / name / ".new").rename(self.folder / name / file)

    def drain(self):
        wait_until(lambda: not self.waiting())
        assert all(daemon.is_alive for daemon in self.daemons)

    def kill(self):
        self.feed()
        self.receiver.delay = self.random.uniform(0, 0.05)
        time.sleep(self.random.uniform(0, 0.5))
        victim = self.random.randrange(len(self.daemons))
        self.seen["kills with a file waiting"] += bool(self.waiting())
        assert self.daemons[victim].stop(signal.SIGKILL) == -signal.SIGKILL, self.daemons[victim].log
        self.daemons[victim] = self.start()

    def full_disk(self):
        """A limit on the size of files stands in for it: every write fails in the same way."""
        self.drain()
        pid, no_limit = self.daemons[0].pid, resource.RLIM_INFINITY
        before = self.failures()  # each is logged once, and a server may fall before any file comes
        if self.cluster:
            self.cluster.fill_disk()
        else:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (20_000, no_limit))
        self.feed()
        wait_until(lambda: self.failures() > before)
        assert self.waiting()
        if self.cluster:
            self.cluster.crash()
            self.cluster.start()
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (no_limit, no_limit))

    def database_restart(self):
        """Of a SQLite file, another writer takes hold for a while."""
        self.feed()
        time.sleep(self.random.uniform(0, 0.1))
        if self.cluster:
            self.cluster.crash()
            self.daemons[0].stop(signal.SIGKILL)
            self.daemons[0] = self.start()
            wait_until(lambda: "waiting for database" in self.daemons[0].log)
            self.cluster.start()
            return
        with closing(sqlite3.connect(self.folder / "store.db", timeout=60)) as other:
            other.execute("BEGIN EXCLUSIVE")
            time.sleep(0.5)

    def hanging_receiver(self):
        self.receiver.delay, count = 600, len(self.receiver.requests)
        while len(self.receiver.requests) == count:
            self.feed()
            self.drain()
            time.sleep(0.5)
        wait_until(lambda: any("was not delivered" in daemon.log for daemon in self.daemons))
        self.receiver.delay = 0

    def company(self):
        """`ingest` and a reader that keeps its snapshot, while the daemons store releases."""
        self.drain()
        self.seen["ingests"] += 1
        (self.folder / "other.csv").write_bytes(
            as_csv(monthly(self.walks[0, :40], name=f"s{self.seen['ingests']}"))
        )
        with tw.connect(self.url) as store, reading(store) as reader:
            before = reader.exec_driver_sql("SELECT count(*) FROM trend_history").scalar()
            self.feed()
            ingest = Fork(self.folder, "ingest", "ingest", "other.csv", "--dataset", "other")
            assert ingest.wait() == 0, ingest.log
            self.drain()
            assert reader.exec_driver_sql("SELECT count(*) FROM trend_history").scalar() == before

    def failures(self):
        return sum(each.log.count("source failed") + each.log.count("work failed") for each in self.daemons)

    def fresh_start(self):
        """With short logs, which the limit on files leaves room for."""
        self.drain()
        for daemon in self.daemons:
            wait_until(lambda daemon=daemon: "is running" in daemon.log)
            assert daemon.stop() == 0
        self.daemons = [self.start() for _ in self.daemons]
        wait_until(lambda: all("is running" in daemon.log for daemon in self.daemons))

    def check(self):
        self.drain()
        (self.folder / "calm").mkdir()
        with (
            tw.connect(self.url) as store,
            Office(f"sqlite:///{self.folder}/calm.db", self.folder / "calm") as calm,
        ):
            wait_until(lambda: (store.alerts()["state"] == "sent").all())
            calm.configure(self.channel)
            for name, files in self.files.items():
                assert {
                    path.name: path.read_bytes() for path in (self.folder / name / "archive").iterdir()
                } == files
                for file, data in files.items():
                    calm.pipeline.ingest(name, data, file)
                for disturbed, undisturbed in zip(
                    contents(store, name), contents(calm.store, name), strict=True
                ):
                    pd.testing.assert_frame_equal(disturbed, undisturbed, check_exact=True)
            received = {(each.headers["webhook-id"], each.body.decode()) for each in self.receiver.requests}
            assert received == set(store.alerts()[["alert_id", "payload"]].itertuples(index=False, name=None))
        verify = Fork(self.folder, "verify", "verify")
        assert verify.wait() == 0, verify.output
        logs = "".join(path.read_text(errors="replace") for path in self.folder.glob("daemon*.log"))
        assert "Traceback" not in logs.replace("--- Logging error ---\nTraceback", ""), logs[
            logs.find("Traceback") :
        ][:3000]
        self.seen["files stored but not yet archived"] = logs.count("is already stored")
        self.seen.update(releases=sum(map(len, self.files.values())), alerts=len(received))
        self.seen["repeated alerts"] = len(self.receiver.requests) - len(received)


def contents(store, dataset):
    """All that is stored of a dataset, without the ids and times that differ from run to run."""
    files = store.releases(dataset).set_index("release_id")["source"]
    yield files.to_frame().reset_index(drop=True)
    for view in VIEWS.split():
        frame = store._view(view, dataset, [], None)
        frame = frame.assign(
            release_id=frame["release_id"].map(files), turn_id=frame.get("turn_id", 0) % 10**6
        )
        frame = frame.drop(columns=["released_at", "valid_from", "valid_to"], errors="ignore")
        keys = [key for key in ("series", "release_id", "turn_id", "period", "event") if key in frame]
        yield frame.sort_values(keys, ignore_index=True)
    messages = [json.loads(each)["data"] for each in store.alerts().query("dataset == @dataset")["payload"]]
    yield pd.DataFrame(
        [
            {**event, "file": files[each["release_id"]], "turn_id": 0}
            for each in messages
            for event in each["events"]
        ]
    )


def run(folder, cluster, kills, rounds, seed):
    """Each round has its share of the kills, and each other fault once. Returns what was seen."""
    with Receiver() as receiver:
        trial = Trial(folder, receiver, cluster, seed)
        try:
            for number in range(rounds):
                for _ in range(number, kills, rounds):
                    trial.kill()
                trial.fresh_start()
                faults = [trial.hanging_receiver, trial.database_restart, trial.company]
                for fault in [trial.full_disk, *trial.random.sample(faults, 3)]:
                    fault()
                    trial.drain()
            trial.check()
        finally:
            for daemon in trial.daemons:
                daemon.stop(signal.SIGKILL)
    return trial.seen


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("--kills", 200), ("--rounds", 5), ("--seed", 1)):
        parser.add_argument(name, type=int, default=default)
    given = vars(parser.parse_args())
    with postgres.cluster(postgres.find_binaries()) as cluster:
        for name, own in (("SQLite", None), ("PostgreSQL", cluster)):
            with tempfile.TemporaryDirectory() as folder:
                print(f"{name}: nothing lost;", dict(run(Path(folder), own, **given)), flush=True)


if __name__ == "__main__":
    main()
