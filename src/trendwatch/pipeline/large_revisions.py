"""Tells unusually large revisions of observations from the usual ones."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Records, make_records
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ANOMALY

# A revision is large beyond both this many standard deviations of the one-step forecast error,
# and this many times the series' usual revision.
_LIMIT_IN_FORECAST_ERRORS = 4.0
_LIMIT_IN_USUAL_REVISIONS = 2.0

# The usual revision is the largest so far. It shrinks by this factor with each vintage,
# which is slow enough to remember last year's benchmark revision.
_DECAY = 0.97

# The limit of a constant series is 0, and its score would be infinite.
_MAX_SCORE = 1000.0


class RevisionScores(NamedTuple):
    """How large a release's revisions are, for each series of a batch."""

    scores: Floats  # The largest revision over its limit. Above 1 it is unusually large.
    usual_revisions: Floats  # The next vintage is measured against these.
    anomalies: Records  # The largest revision of each series whose score is above 1.


def score_revisions(
    stored: SeriesStates, merged: SeriesStates, error_deviations: Floats, in_logs: Bools
) -> RevisionScores:
    """Score each series' largest revision. Revisions of a series in logarithms are measured in logarithms."""
    # Unlike !=, these comparisons are false for a value that is new or withdrawn.
    is_revised = (stored.values < merged.values) | (stored.values > merged.values)
    rows, columns = np.divmod(np.flatnonzero(is_revised), merged.values.shape[1])
    before = stored.values[rows, columns]
    after = merged.values[rows, columns]

    with np.errstate(all="ignore"):
        sizes = np.abs(np.where(in_logs[rows], np.log(after / before), after - before))
        sizes[~np.isfinite(sizes)] = 0.0
        largest = np.zeros(len(error_deviations))
        np.maximum.at(largest, rows, sizes)
        limits = np.maximum(
            _LIMIT_IN_FORECAST_ERRORS * error_deviations, _LIMIT_IN_USUAL_REVISIONS * stored.usual_revisions
        )
        scores = np.minimum(np.nan_to_num(largest / limits), _MAX_SCORE)

    # Where several revisions of a series are equally large, the latest is reported.
    candidates = np.flatnonzero((scores[rows] > 1) & (sizes == largest[rows]))
    is_last_of_series = np.diff(rows[candidates], append=-1) != 0
    reported = candidates[is_last_of_series]
    anomalies = make_records(
        ANOMALY,
        rows[reported],
        merged.first + columns[reported],
        "large_revision",
        after[reported],
        before[reported],
        scores[rows[reported]],
    )
    usual_revisions = np.maximum(_DECAY * stored.usual_revisions, largest)
    return RevisionScores(scores, usual_revisions, anomalies)
