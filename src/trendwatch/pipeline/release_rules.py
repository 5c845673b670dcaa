"""The rules on a release as a whole: its time, whether it is a repeat, and what its embargo hides."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING
from trendwatch._errors import InputError, withhold_reason
from trendwatch._periods import first_day
from trendwatch._times import iso, now
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.readers.delivery import Delivery
from trendwatch.storage import release_files
from trendwatch.storage.past_observations import observations_at
from trendwatch.storage.release_writer import Release, ReleaseWriter


class ReleaseTimes(NamedTuple):
    """When the publisher released the data, and when they reached the store."""

    released_at: datetime
    ingested_at: datetime
    planned_at: datetime | None = None  # It is set only where a backfill stores a release again.


def is_repeat(writer: ReleaseWriter, incoming: IncomingRelease, newest: Release | None) -> bool:
    """Tell whether a release is to be skipped because it has been stored before.

    ``newest`` is the newest release that a file brought.
    An old file at a new time is no repeat: it restores that file's values.
    """
    time = incoming.released_at
    if newest and time:
        if time < newest.released_at:
            is_stored = _is_older_repeat(writer, incoming, time)
        else:
            readings = release_files.readings_at(writer, incoming.sha256, time, incoming.mode)
            is_stored = was_read_alike(writer, incoming, readings)
        if is_stored:
            return True
    # A source still serves the file that was retracted or corrected, and must not undo that.
    if not incoming.options.is_polled:
        return False
    corrected = release_files.superseded_readings(writer, incoming.sha256)
    corrected -= release_files.readings(writer, incoming.sha256)
    retracted = release_files.retracted_readings(writer, incoming.sha256)
    return was_read_alike(writer, incoming, corrected | retracted)


def _is_older_repeat(writer: ReleaseWriter, incoming: IncomingRelease, time: datetime) -> bool:
    """Tell whether a release from before the newest one is stored, in this form or in another.

    A history's changed rows, for one, may repeat a part of a release that came whole.
    """
    readings = release_files.readings(writer, incoming.sha256)
    if was_read_alike(
        writer, incoming, readings | release_files.superseded_readings(writer, incoming.sha256)
    ):
        return True
    may_be_stored = incoming.delivery.released_at is not None or bool(readings)
    return may_be_stored and _was_known_at(writer, incoming.delivery, time)


def was_read_alike(writer: ReleaseWriter, incoming: IncomingRelease, readings: set[str | None]) -> bool:
    """Tell whether the file was read the same way before. Another sheet of it is another release."""
    if incoming.reading in readings:
        return True
    # Schema 0001 did not record the options, so there the series have to tell.
    return None in readings and all(name in writer.series for name in incoming.delivery.names)


def _was_known_at(writer: ReleaseWriter, delivery: Delivery, time: datetime) -> bool:
    """Tell whether the store had just the delivery's values at a time, for the periods that it gives."""
    if delivery.edits or not all(name in writer.series for name in delivery.names):
        return False
    row_by_name = {name: row for row, name in enumerate(delivery.names)}
    for names in writer.batches(delivery.names):
        periods_per_year = writer.series[names[0]].periods_per_year
        delivered = delivery.select(np.array([row_by_name[name] for name in names]), periods_per_year)
        known = observations_at(writer, names, time)
        cells = zip(delivered.rows.tolist(), delivered.periods.tolist(), strict=True)
        keys = [(names[row], first_day(period, periods_per_year)) for row, period in cells]
        known_values = np.array([known.get(key) for key in keys], float)
        if not np.allclose(known_values, delivered.values, rtol=ROUNDING, atol=0, equal_nan=True):
            return False
    return True


def repeat_notices(writer: ReleaseWriter, incoming: IncomingRelease) -> list[str]:
    """Explain to a person who sends a retracted file again why it is skipped."""
    if incoming.options.is_polled or not release_files.retracted_readings(writer, incoming.sha256):
        return []
    return [f"{incoming.delivery.source} was retracted; only a later time brings it back"]


def is_discarded_if_unchanged(
    writer: ReleaseWriter, incoming: IncomingRelease, newest: Release | None
) -> bool:
    """Tell whether a release is worth a row in ``releases`` only if it changes something.

    That is so for a file that is already stored, and for what a source fetched unasked.
    A polled release that states a new time of its own is always kept.
    Otherwise the next reply would bring it again, as an older release that the store does not know.
    """
    has_newest_time = newest is not None and newest.released_at == incoming.released_at
    states_new_time = incoming.delivery.released_at is not None and not has_newest_time
    if incoming.options.is_polled and not states_new_time:
        return True
    return all(release_files.readings(writer, file.sha256) for file in incoming.files)


def choose_times(dataset: str, incoming: IncomingRelease, newest: Release | None) -> ReleaseTimes:
    """Return the times to store, or refuse a release that is older than the dataset's newest."""
    arrival = now()
    released_at = incoming.released_at or arrival
    if newest is None or released_at >= newest.released_at:
        return ReleaseTimes(released_at, arrival)

    is_clock_set_back = incoming.released_at is None and newest.released_at <= newest.ingested_at
    if is_clock_set_back:
        return ReleaseTimes(newest.released_at, newest.released_at)
    raise _out_of_order_error(dataset, incoming.delivery.source, released_at, newest)


def _out_of_order_error(dataset: str, source: str, released_at: datetime, newest: Release) -> InputError:
    reason = (
        f"{source} is released at {iso(released_at)}, before the newest release of {dataset}, "
        f"at {iso(newest.released_at)}. Releases go in from oldest to newest, unless `trendwatch ingest` is "
        "given --backfill"
    )
    if not newest.is_embargoed:
        return InputError(reason)
    error = InputError(f"{reason}; `trendwatch retract` takes back one that is under embargo by mistake")
    withhold_reason(error, f"{source} is refused, for a reason that is under embargo")
    return error


@contextmanager
def redacting_under_embargo(until: str | None, source: str) -> Iterator[None]:
    """Keep the reason for refusing a release under embargo out of logs and alerts. It may quote figures."""
    try:
        yield
    except InputError as error:
        if until:
            substitute = f"{source} is under embargo until {until}, and so is the reason for refusing it"
            withhold_reason(error, substitute)
        raise
