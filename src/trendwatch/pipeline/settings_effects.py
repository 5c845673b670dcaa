"""Compares the trends and turns of a dataset before and after its changed settings, for a dry run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Records, differs
from trendwatch._periods import label
from trendwatch._turns import kind_names, state_names
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.pipeline.result import IngestResult
from trendwatch.pipeline.series_settings import has_outdated_settings
from trendwatch.storage.latest_state import SeriesStates

# Of each series' trend, the periods that move most are listed, and so is its last period.
_PERIODS_LISTED = 12


class SettingsEffects(NamedTuple):
    result: IngestResult
    trends: pd.DataFrame
    turns: pd.DataFrame


def try_settings(pipeline: Pipeline, dataset: str) -> SettingsEffects | None:
    """Apply the changed settings, if there are any. The pipeline's database must be that of a dry run."""
    with pipeline.writing(dataset) as writer:
        outdated = [name for name in writer.series if has_outdated_settings(writer, name, pipeline.config)]
        batches = list(writer.batches(outdated))
        old_states = [writer.load(names, ()) for names in batches]
        result = pipeline.apply_settings(dataset)
        new_states = [writer.load(names, ()) for names in batches]
    if result is None:
        return None
    trends: list[tuple[object, ...]] = []
    turns: list[tuple[object, ...]] = []
    for names, old, new in zip(batches, old_states, new_states, strict=True):
        trends += _compare_trends(names, old, new)
        turns += _compare_turns(names, old, new)
    return SettingsEffects(
        result,
        trends=pd.DataFrame(trends, columns=["series", "period", "value", "before", "after"]),
        turns=pd.DataFrame(turns, columns=["series", "period", "kind", "before", "after"]),
    )


def _compare_trends(
    names: Sequence[str], old: SeriesStates, new: SeriesStates
) -> Iterator[tuple[object, ...]]:
    is_changed = differs(old.trend, new.trend)
    _, stops = new.spans()
    for row in np.flatnonzero(is_changed.any(axis=1)).tolist():
        columns = np.flatnonzero(is_changed[row])
        moves = np.nan_to_num(np.abs(new.trend[row, columns] - old.trend[row, columns]), nan=np.inf)
        largest = columns[np.argsort(moves, kind="stable")[-_PERIODS_LISTED:]]
        for column in np.union1d(largest, [stops[row] - 1]).tolist():
            period = label(new.first + column, new.periods_per_year)
            yield names[row], period, new.values[row, column], old.trend[row, column], new.trend[row, column]


def _compare_turns(
    names: Sequence[str], old: SeriesStates, new: SeriesStates
) -> Iterator[tuple[object, ...]]:
    before = _describe_turns(old.turns)
    after = _describe_turns(new.turns)
    for key in sorted(before.keys() | after.keys()):
        if before.get(key) != after.get(key):
            row, period, kind = key
            yield (
                names[row],
                label(period, new.periods_per_year),
                kind,
                before.get(key, "none"),
                after.get(key, "none"),
            )


def _describe_turns(turns: Records) -> dict[tuple[int, int, str], str]:
    keys = zip(turns["row"].tolist(), turns["period"].tolist(), kind_names(turns).tolist(), strict=True)
    ranks = np.where(turns["is_major"], "major", "minor").tolist()
    states = state_names(turns).tolist()
    return {key: f"{state}, {rank}" for key, state, rank in zip(keys, states, ranks, strict=True)}
