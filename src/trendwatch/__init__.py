"""Trend-cycle estimates, vintages and turning points.

The names in ``__all__`` are the whole Python interface. Every submodule is private.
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

# Loaded on first use, so that a command pays only for the libraries it needs.
_HOMES = {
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
    if name not in _HOMES:
        raise AttributeError(f"module 'trendwatch' has no attribute {name!r}")
    return getattr(import_module(f"trendwatch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
