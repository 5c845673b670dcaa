"""Trend-cycle estimates, vintages and turning points for seasonally adjusted monthly and quarterly series.

The names below are the whole Python interface, and each has its own help: try ``help(tw.estimate)``.
Every submodule is private. The ``trendwatch`` command runs the service that stores releases and sends alerts.

Trends
------
estimate
    Estimate the trend-cycle of a series or a panel. It returns an ``Estimate``, which also has bands,
    turning points and diagnostics.
replay
    Compute every successive estimate, as if the data had come one period at a time.
what_if
    Show what the next value would do to the trend and its turns. It returns a ``WhatIf``.

Filters
-------
weights, response, criteria
    Return a method's weights, their gain and phase shift, and their quality criteria.

Files and stores
----------------
read
    Read a release from a file into a DataFrame.
connect
    Open the database that the service writes. It returns a ``Store``, which can be read as of any time.
split_revisions, revision_statistics
    Split a stored series' revisions by cause, and measure them.

Errors and warnings
-------------------
TrendwatchError
    Any failure that its message explains.
InputError
    Data, an option or a name that is refused.
TrendwatchWarning
    Something was skipped or ignored, and the rest went on.

Examples
--------
>>> import numpy as np
>>> import pandas as pd
>>> import trendwatch as tw
>>> months = pd.period_range("2020-01", periods=60, freq="M")
>>> y = pd.Series(100 + 10 * np.sin(np.arange(60) / 4), months)
>>> tw.estimate(y).turning_points[["period", "kind", "state"]].tail(2)
    period    kind      state
3  2023-09  trough  confirmed
4  2024-10    peak   expected
"""

from importlib import import_module
from typing import TYPE_CHECKING

from trendwatch._version import __version__ as __version__

if TYPE_CHECKING:
    from trendwatch._errors import InputError, TrendwatchError, TrendwatchWarning
    from trendwatch.analysis.revision_causes import split_revisions
    from trendwatch.analysis.revision_statistics import revision_statistics
    from trendwatch.engine.api import Estimate, estimate, replay, what_if
    from trendwatch.engine.filter_api import criteria, response, weights
    from trendwatch.engine.turning_points.what_if import WhatIf
    from trendwatch.readers.api import read
    from trendwatch.storage.store import Store, connect

__all__ = [
    "Estimate",
    "InputError",
    "Store",
    "TrendwatchError",
    "TrendwatchWarning",
    "WhatIf",
    "connect",
    "criteria",
    "estimate",
    "read",
    "replay",
    "response",
    "revision_statistics",
    "split_revisions",
    "weights",
    "what_if",
]

# Each name is imported from its module on first use, so that a command loads only the libraries it needs.
_MODULES = {
    "Estimate": "engine.api",
    "InputError": "_errors",
    "Store": "storage.store",
    "TrendwatchError": "_errors",
    "TrendwatchWarning": "_errors",
    "WhatIf": "engine.turning_points.what_if",
    "connect": "storage.store",
    "criteria": "engine.filter_api",
    "estimate": "engine.api",
    "read": "readers.api",
    "replay": "engine.api",
    "response": "engine.filter_api",
    "revision_statistics": "analysis.revision_statistics",
    "split_revisions": "analysis.revision_causes",
    "weights": "engine.filter_api",
    "what_if": "engine.api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'trendwatch' has no attribute {name!r}")
    module = import_module(f"trendwatch.{_MODULES[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
