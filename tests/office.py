"""A pipeline and its store in this process, and files to feed them."""

import json
from functools import partial

import numpy as np
import pandas as pd

import trendwatch as tw
from trendwatch._times import to_time
from trendwatch.config.loader import load_config
from trendwatch.pipeline.bundles import bundle_files
from trendwatch.pipeline.incoming import IngestOptions
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.database import Database

LOG_CHANNEL = '[[channels]]\nname = "desk"\ntype = "log"\n'


def monthly(values, start="2015-01", name="a"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), float, name)


def wave(periods, name="a"):
    """Peaks at 2015-07 and every two years after; troughs a year after each."""
    return monthly(100 + 10 * np.sin(np.arange(periods) * 2 * np.pi / 24), name=name)


def as_csv(*series):
    return pd.concat(series, axis=1).sort_index().to_csv(index_label="period").encode()


class Office:
    def __init__(self, url, folder):
        self.url, self.folder = url, folder
        self.database, self.store = Database(url), tw.connect(url)
        self.configure(LOG_CHANNEL)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.database.close()
        self.store.close()

    def configure(self, text):
        """Restart with this configuration."""
        path = self.folder / "trendwatch.toml"
        path.write_text(text)
        self.database.close()
        self.database = Database(self.url)
        self.config = load_config(path, self.url, sending=True)
        self.pipeline = Pipeline(self.database, self.config)

    def ingest(self, data, at=None, mode=None, dataset="d", **intake):
        data = as_csv(data) if isinstance(data, pd.Series | pd.DataFrame) else data
        data = data.encode() if isinstance(data, str) else data
        return self.pipeline.ingest(
            dataset, data, "file.csv", to_time(at) if at else None, IngestOptions(mode, **intake)
        )

    def ingest_all(self, files, at=None, dataset="d", **intake):
        """Store some files as one command does. ``files`` has the bytes of each by its name."""
        time = to_time(at) if at else None
        options = IngestOptions(**intake)
        readers = [
            partial(self.pipeline.read, dataset, data, name, time, options) for name, data in files.items()
        ]
        return [self.pipeline.store(dataset, bundle) for bundle in bundle_files(readers)]

    def rows(self, query, **parameters):
        frame = self.store.sql(query, **parameters).astype(object)
        return [tuple(row) for row in frame.where(frame.notna(), None).to_numpy()]

    def execute(self, statement):
        with self.database.writing("test") as connection:
            connection.exec_driver_sql(statement)

    def known(self, column, at=None, name="d/a"):
        return self.store.as_of(name, at).set_index("period")[column].dropna()

    def messages(self, channel="desk"):
        alerts = self.store.alerts()
        return [json.loads(payload) for payload in alerts.loc[alerts["channel"] == channel, "payload"]]

    def heard(self, channel="desk"):
        events = [event for message in self.messages(channel) for event in message["data"]["events"]]
        return [(event["event"], event["kind"], event["period"]) for event in events]
