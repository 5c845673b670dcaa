"""Finds the stored series that a file leaves out, and brings again under a new code."""

import shlex
from collections.abc import Collection, Iterator

import numpy as np

from trendwatch._arrays import Floats
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ReleaseWriter

# Two series have the same past if this share of the values that both have is equal. The last may be revised.
_MIN_EQUAL_SHARE = 0.5
_MIN_DISTINCT_EQUAL_VALUES = 6

# Candidates are found by their values at these shares of the old series' length.
_PROBES = (0.25, 0.5, 0.75, 1.0)


def suggest_renames(writer: ReleaseWriter, new: Collection[str], absent: Collection[str]) -> str | None:
    """Return a sentence that suggests ``rename``, if a new series has the past of an absent one."""
    if not new or not absent:
        return None
    pairs = sorted(_find_pairs(writer, new, absent))
    if not pairs:
        return None
    old, code = pairs[0]
    others = f", and {len(pairs) - 1:,} more new series have that of others" if len(pairs) > 1 else ""
    command = shlex.join(["trendwatch", "rename", f"{writer.dataset}/{old}", code, "--reason", "TEXT"])
    return f"{code} has the same past as {old}{others}; if it is a new code, `{command}` joins the two"


def _find_pairs(
    writer: ReleaseWriter, new: Collection[str], absent: Collection[str]
) -> Iterator[tuple[str, str]]:
    for new_names in writer.batches(list(new)):
        new_states = writer.load(new_names, ())
        for old_names in writer.batches(list(absent)):
            if writer.series[old_names[0]].periods_per_year != new_states.periods_per_year:
                continue
            width = new_states.values.shape[1]
            old_states = writer.load(old_names, (new_states.first, new_states.first + width - 1))
            old_values = old_states.values[:, new_states.first - old_states.first :][:, :width]
            for old_row, new_row in _candidates(old_values, new_states):
                if _have_same_past(old_values[old_row], new_states.values[new_row]):
                    yield old_names[old_row], new_names[new_row]


def _candidates(old_values: Floats, new_states: SeriesStates) -> Iterator[tuple[int, int]]:
    """Yield each old row with the new row that shares most of its probed values."""
    for old_row, values in enumerate(old_values):
        columns = np.flatnonzero(~np.isnan(values))
        if columns.size:
            probed = columns[(np.array(_PROBES) * (columns.size - 1)).astype(int)]
            counts = (new_states.values[:, probed] == values[probed]).sum(axis=1)
            if counts.any():
                yield old_row, int(counts.argmax())


def _have_same_past(old: Floats, new: Floats) -> bool:
    is_equal = old == new
    is_mostly_equal = is_equal.sum() >= _MIN_EQUAL_SHARE * np.count_nonzero(~np.isnan(old + new))
    return bool(is_mostly_equal and np.unique(old[is_equal]).size >= _MIN_DISTINCT_EQUAL_VALUES)
