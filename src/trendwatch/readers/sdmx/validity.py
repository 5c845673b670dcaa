"""Reads the release times of an SDMX history, as a service gives it for ``includeHistory``."""

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.release_times import NEVER, ReleaseTimes, read_times
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, Records


def read_validity(records: Records, options: ReadOptions) -> ReleaseTimes | None:
    """Return each record's period of validity, or None if the message is no history."""
    is_deletion = records.actions.equals(DELETE, DELETE_ATTRIBUTES)
    has_only_dated_deletions = is_deletion.all() and all(records.valid_to.texts)
    if not (any(records.valid_from.texts) or has_only_dated_deletions):
        return None
    stated_starts = read_times(records.valid_from, records.place, options)
    stated_ends = read_times(records.valid_to, records.place, options)
    # A deletion gives its time as the end of the deleted value's validity.
    starts = np.where(is_deletion & (stated_starts == NEVER), stated_ends, stated_starts)
    ends = np.where(stated_ends <= starts, NEVER, stated_ends)
    if (starts == NEVER).any():
        if options.vintages == "none":
            return None
        raise InputError(
            f"{records.place(int(starts.argmax()))}: VALID_FROM is missing, though others have it; "
            "set vintages to none to read the message as one release"
        )
    return ReleaseTimes(starts, ends)


def rank_records(records: Records, times: ReleaseTimes | None) -> Ints:
    """Return each record's place in the order of time, and otherwise in that of the message.

    A deletion that only ends a value's validity comes before a value that becomes valid at the same time.
    """
    ranks = np.arange(records.actions.size)
    if times:
        ranks[np.lexsort((records.valid_from.where(bool), times.starts))] = ranks.copy()
    return ranks
