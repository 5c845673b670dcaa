"""Tells unusually large revisions of observations from the usual ones."""

from dataclasses import replace

import numpy as np

from trendwatch._arrays import Bools, Floats, Records, make_records
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ANOMALY

# A revision is unusual beyond this many usual errors of a forecast, and this many times the largest revision
# of the series so far. That one fades with each vintage, slowly enough to remember last year's benchmark.
_ERRORS, _REVISIONS, _MEMORY = 4.0, 2.0, 0.97
_HIGHEST_SCORE = 1000.0


def rate_revisions(
    old: SeriesStates, new: SeriesStates, spreads: Floats, in_logs: Bools
) -> tuple[SeriesStates, Records]:
    """The states with their scores, and the largest revision of each series in which it is unusual."""
    rows, columns = np.divmod(
        np.flatnonzero((old.values < new.values) | (old.values > new.values)), new.values.shape[1]
    )
    before, after = old.values[rows, columns], new.values[rows, columns]
    with np.errstate(all="ignore"):
        sizes = np.abs(np.where(in_logs[rows], np.log(after / before), after - before))
        sizes[~np.isfinite(sizes)] = 0.0
        largest = np.zeros(len(spreads))
        np.maximum.at(largest, rows, sizes)
        limits = np.maximum(_ERRORS * spreads, _REVISIONS * old.usual_revisions)
        scores = np.minimum(np.nan_to_num(largest / limits), _HIGHEST_SCORE)
    unusual = np.flatnonzero((scores[rows] > 1) & (sizes == largest[rows]))
    unusual = unusual[np.diff(rows[unusual], append=-1) != 0]  # the latest, where some are as large
    periods, rows = new.first + columns[unusual], rows[unusual]
    found = make_records(
        ANOMALY, rows, periods, "large_revision", after[unusual], before[unusual], scores[rows]
    )
    usual = np.maximum(_MEMORY * old.usual_revisions, largest)
    return replace(new, usual_revisions=usual, revision_scores=scores), found
