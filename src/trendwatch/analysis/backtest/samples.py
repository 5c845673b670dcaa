"""The series of a backtest, from a file, the store or the simulator."""

import fnmatch
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Ints, group_positions
from trendwatch.analysis.estimate_file import panels_of
from trendwatch.engine.evaluation import simulation
from trendwatch.engine.evaluation.backtest_scores import Turn
from trendwatch.engine.timeline import Timeline
from trendwatch.readers.delivery import Delivery
from trendwatch.storage.store import Store, read_observation_changes

# Series scored together. It bounds memory.
_BATCH = 200

# The settings that describe a series, and not how it is smoothed.
DATA_OPTIONS = ("transform", "start", "outliers", "level_shifts", "suspensions", "turn_before", "turn_after")


@dataclass(frozen=True)
class Sample:
    names: list[str]
    values: Floats  # the newest data
    timeline: Timeline
    options: Mapping[str, Any] = field(default_factory=dict)
    # For each release, the rows, columns and values that it changed. Without any, the data are replayed.
    releases: Sequence[tuple[Ints, Ints, Floats]] | None = None
    cycle: Sequence[Turn] | None = None

    def take(self, rows: Sequence[int]) -> "Sample":
        return replace(self, names=[self.names[row] for row in rows], values=self.values[rows])


def from_file(
    delivery: Delivery, periods_per_year: int | None, patterns: Sequence[str], earlier: Sequence[Sample]
) -> Iterator[Sample]:
    """A series whose name an earlier file has taken is called after its file too."""
    taken = {name for sample in earlier for name in sample.names}
    for names, values, timeline in panels_of(delivery, periods_per_year):
        whole = Sample(
            [f"{delivery.source}/{name}" if name in taken else name for name in names], values, timeline
        )
        kinds = ((_wanted(name, patterns), name in delivery.in_logs) for name in names)
        for (wanted, in_logs), rows in group_positions(kinds).items():
            for batch in _batches(rows if wanted else []):
                yield replace(whole.take(batch), options={"transform": "log"} if in_logs else {})


def from_simulator(variability: str, seed: int, patterns: Sequence[str]) -> Iterator[Sample]:
    series = simulation.simulate(seed)
    names = [name for name in series if variability in ("all", name[:-1]) and _wanted(name, patterns)]
    if names:
        values = np.array([series[name] for name in names])
        yield Sample(names, values, simulation.TIMELINE, cycle=simulation.CYCLE_TURNS)


def from_store(store: Store, name: str, patterns: Sequence[str]) -> Iterator[Sample]:
    """Each series comes with the transform, shocks and turn rule of its newest vintage."""
    newest = store.vintages(name, newest=True)
    newest = newest[[_wanted(series, patterns) for series in newest["series"]]]
    for text, alike in newest.groupby("settings", sort=False):
        settings = json.loads(str(text))
        options = {option: settings[option] for option in DATA_OPTIONS}
        for batch in _batches(range(len(alike))):
            names = alike["series"].iloc[batch].tolist()
            changes = read_observation_changes(store, name.partition("/")[0], names)
            first, last = changes["period"].agg(["min", "max"]) if len(changes) else (0, 0)
            values, releases = np.full((len(names), last - first + 1), np.nan), []
            for _, release in changes.groupby("release_id"):
                rows, columns = pd.Index(names).get_indexer(release["series"]), release["period"] - first
                releases.append((rows, columns.to_numpy(), release["value"].to_numpy()))
                values[rows, columns] = release["value"]
            timeline = Timeline(values.shape[1], settings["periods_per_year"], first)
            yield Sample(names, values, timeline, options, releases)


def _wanted(name: str, patterns: Sequence[str]) -> bool:
    return not patterns or any(name == each or fnmatch.fnmatchcase(name, each) for each in patterns)


def _batches(rows: Sequence[int]) -> list[list[int]]:
    return [list(rows[start : start + _BATCH]) for start in range(0, len(rows), _BATCH)]
