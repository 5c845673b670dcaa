"""Configures and polls the sources that fetch, for their tests."""

from threading import Event

from trendwatch.daemon import scheduler
from trendwatch.reports.status import status

FILE = "period,a\n2020-01,1\n2020-02,2\n"


def source(kind, url, more="", dataset="d"):
    return f'[[sources]]\ndataset = "{dataset}"\ntype = "{kind}"\nurl = "{url}"\n{more}\n'


def poll(office):
    return scheduler.run_once(office.pipeline, Event())


def state(office):
    """Return the state and the detail that `status` shows for the first source."""
    sources = status(office.store, office.config).query("kind == 'source'")
    return sources[["state", "detail"]].iloc[0].tolist()
