"""The rules on a release as a whole: its time, whether it is a repeat, and what its embargo hides."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from trendwatch._errors import InputError, withhold_reason
from trendwatch._times import iso, now
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.storage.release_writer import Release, ReleaseWriter


class ReleaseTimes(NamedTuple):
    """When the publisher released the data, and when they reached the store."""

    released_at: datetime
    ingested_at: datetime


def is_repeat(writer: ReleaseWriter, incoming: IncomingRelease, newest: Release | None) -> bool:
    """Tell whether a release is to be skipped because it has been stored before.

    ``newest`` is the newest release that a file brought.
    An old file at a new time is no repeat: it restores that file's values.
    """
    if newest and incoming.released_at:
        if incoming.released_at < newest.released_at:
            is_stored = writer.has_release(sha256=incoming.sha256)
        else:
            is_stored = writer.has_release(
                sha256=incoming.sha256, released_at=incoming.released_at, mode=incoming.mode
            )
        if is_stored:
            return True
    # A source still serves the file that was retracted, and must not undo the retraction.
    return incoming.options.is_polled and writer.is_retracted(incoming.sha256)


def repeat_notices(writer: ReleaseWriter, incoming: IncomingRelease) -> list[str]:
    """Explain to a person who sends a retracted file again why it is skipped."""
    if incoming.options.is_polled or not writer.is_retracted(incoming.sha256):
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
    return writer.has_release(sha256=incoming.sha256)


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
        f"at {iso(newest.released_at)}. Releases go in from oldest to newest"
    )
    if not newest.is_embargoed:
        return InputError(reason)
    error = InputError(f"{reason}; `trendwatch retract` takes back one that is under embargo by mistake")
    withhold_reason(error, f"{source} is refused, for a reason that is under embargo")
    return error


@contextmanager
def redacting_under_embargo(released_at: datetime | None, source: str) -> Iterator[None]:
    """Keep the reason for refusing a release under embargo out of logs and alerts. It may quote figures."""
    try:
        yield
    except InputError as error:
        if released_at and released_at > now():
            until = iso(released_at)
            substitute = f"{source} is under embargo until {until}, and so is the reason for refusing it"
            withhold_reason(error, substitute)
        raise
