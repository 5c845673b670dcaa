"""Signs off held releases, and moves them to another time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from trendwatch._errors import InputError, UnknownNameError
from trendwatch._times import iso, now
from trendwatch.alerts.messages import redate_messages
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.storage import changes, release_files
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.stored_releases import StoredRelease, list_releases

# The time that `--at now` gives has passed when the dataset is locked.
_ALLOWED_DELAY = timedelta(minutes=5)


def publish_held(
    writer: ReleaseWriter, at: datetime | None, release_id: int | None, reason: str | None
) -> Release:
    """Sign off a held release and those before it, and give it its time. Return it as it then is."""
    releases = list_releases(writer)
    release = _choose(writer.dataset, releases, release_id).release
    if at and at < now() - _ALLOWED_DELAY:
        raise InputError(f"{iso(at)} has passed, and the release was not public then; use `--at now`")
    time = at or (_time_after_sign_off(release) if release.needs_sign_off else now())
    return _move(writer, releases, release, time, reason, is_signed_off=True)


def postpone(writer: ReleaseWriter, incoming: IncomingRelease) -> Release | None:
    """If a person gives a held file a later time, move its release there and return it."""
    time = incoming.released_at
    if time is None or not incoming.is_dated or incoming.options.is_polled:
        return None
    held = release_files.newest_with_file(writer, incoming.sha256, incoming.reading or "")
    if held is None or not held.is_embargoed or time <= held.released_at:
        return None
    return _move(writer, list_releases(writer), held, time, incoming.options.reason, is_signed_off=False)


def _choose(dataset: str, releases: Sequence[StoredRelease], release_id: int | None) -> StoredRelease:
    """Return the release of that id, or else the last whose sign-off is due, or else the next one held."""
    held = [stored for stored in releases if stored.is_held and stored.files]
    if release_id is not None:
        held = [stored for stored in held if stored.release.id == release_id]
    if not held:
        which = "" if release_id is None else f" with the id {release_id}"
        raise UnknownNameError(f"dataset {dataset!r} has no held release{which}")
    awaiting = [stored for stored in held if stored.release.needs_sign_off]
    due = [stored for stored in awaiting if stored.release.released_at <= now()]
    return due[-1] if due else (awaiting or held)[0]


def _time_after_sign_off(release: Release) -> datetime:
    """Keep a time that is still to come, or that had passed when the file arrived. Any other is too early."""
    if release.released_at < release.ingested_at:
        return release.released_at
    return max(release.released_at, now())


def _move(
    writer: ReleaseWriter,
    releases: Sequence[StoredRelease],
    release: Release,
    time: datetime,
    reason: str | None,
    *,
    is_signed_off: bool,
) -> Release:
    files = [stored for stored in releases if stored.files and not stored.is_repeat]
    _check_order(writer.dataset, files, release, time)
    next_id = min((stored.release.id for stored in files if stored.release.id > release.id), default=None)

    moved = release
    for stored in releases:
        other = stored.release
        is_earlier = other.id < release.id
        is_later = next_id is not None and other.id >= next_id
        needs_sign_off = other.needs_sign_off and (is_later or not is_signed_off)
        if is_earlier:
            new_time = other.released_at
        elif is_later or not stored.files:
            # A change of settings shares the embargo of the file before it.
            new_time = max(time, other.released_at if is_later else other.ingested_at)
        else:
            new_time = time
        if stored.is_held and (new_time, needs_sign_off) != (other.released_at, other.needs_sign_off):
            other = changes.reschedule(writer, other, new_time, needs_sign_off=needs_sign_off)
            redate_messages(writer.connection, other)
        if other.id == release.id:
            moved = other

    verb = "signed off for" if release.needs_sign_off and is_signed_off else "moved to"
    changes.record_change(writer, "publish", f"release {release.id} is {verb} {iso(time)}", reason)
    return moved


def _check_order(dataset: str, files: Sequence[StoredRelease], release: Release, time: datetime) -> None:
    """Refuse a time that would pass another release. One that awaits sign-off can still be pushed on."""
    for stored in files:
        other = stored.release
        passes_earlier = other.id < release.id and other.released_at > time
        passes_later = other.id > release.id and other.released_at < time and not other.needs_sign_off
        if passes_earlier or passes_later:
            advice = (
                f"; move that first, with `trendwatch publish --release {other.id}`" if stored.is_held else ""
            )
            raise InputError(
                f"at {iso(time)}, release {release.id} of {dataset} would change places with release "
                f"{other.id}, at {iso(other.released_at)}{advice}"
            )
