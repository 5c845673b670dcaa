"""Says which series a file adds to its dataset, which it leaves out, and which lose most of their values."""

from trendwatch.pipeline.changes import FileChanges, ReleaseChanges
from trendwatch.pipeline.name_lists import list_some
from trendwatch.pipeline.new_codes import suggest_renames
from trendwatch.storage import past_releases
from trendwatch.storage.delivered_series import delivered_series
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.series_metadata import retired_names

# The file's predecessor is sought among this many releases. Corrections and other sources come in between.
_MAX_RELEASES_SEARCHED = 12

# A file with more values than this for each series is no list of the latest figures.
_MAX_VALUES_OF_UPDATE = 12


def series_notices(writer: ReleaseWriter, release: Release, changes: FileChanges, source: str) -> list[str]:
    """Return the notices on the series of a file. ``release`` is the last that it brought."""
    notices = []
    new = list(changes.new)
    if new and (changes.has_known_series or past_releases.series_with_values(writer) - set(new)):
        notices.append(f"{source} has {len(new):,} new series: {list_some(new)}")

    # A history names a series only in the vintages that change it.
    missing = _find_missing(writer, release, changes.last) if changes.last and not changes.is_history else []
    if missing:
        notices.append(
            f"{len(missing):,} series missing from {source}, and kept as stored: {list_some(missing)}"
        )

    suggestion = suggest_new_codes(writer, changes)
    if suggestion:
        notices.append(f"in {source}, {suggestion}")

    shortened = list(changes.shortened)
    if shortened:
        subject = f"a vintage of {source}" if changes.is_history else source
        notices.append(
            f"{subject} withdraws most values of {len(shortened):,} series: {list_some(shortened)}"
        )
    return notices


def suggest_new_codes(writer: ReleaseWriter, changes: FileChanges) -> str | None:
    if not changes.new or changes.last is None or changes.is_history:
        return None
    absent = writer.names_with_vintages().difference(changes.last.incoming.delivery.names)
    return suggest_renames(writer, changes.new, absent)


def _find_missing(writer: ReleaseWriter, release: Release, changes: ReleaseChanges) -> list[str]:
    """Return the series that a whole file lacks, and that the last file with most of its series had.

    So a series is reported once, and one that another source or sheet feeds is not reported.
    """
    present = set(changes.incoming.delivery.names).difference(changes.blank)
    absent = writer.series.keys() - present
    if not absent or not _has_whole_series(changes):
        return []

    known = present.intersection(changes.known)
    for older in past_releases.releases_before(writer, release.id, limit=_MAX_RELEASES_SEARCHED):
        if older.sha256 is None or older.is_retracted:
            continue
        present_then = delivered_series(writer, older.id)
        if 2 * len(known & present_then) >= max(len(known), 1):
            missing = absent & present_then
            # A file with a few of the series is a correction of those, unless it is the next period's.
            is_next_release = changes.ends.has_later_period and len(present) > 1
            return _in_use(writer, missing) if len(missing) <= len(present) or is_next_release else []
        absent -= present_then
    return []


def _has_whole_series(changes: ReleaseChanges) -> bool:
    """Tell whether a release gives its series' past, and not just what has changed."""
    scopes = changes.incoming.delivery.scopes
    if changes.is_polled_for_changes or any(scope.is_changes_only for scope in scopes):
        return False
    is_long = changes.delivered > _MAX_VALUES_OF_UPDATE * len(changes.known)
    return is_long or 2 * changes.delivered >= changes.stored


def _in_use(writer: ReleaseWriter, names: set[str]) -> list[str]:
    """Return those of some series that have values and are not retired, sorted."""
    if not names:
        return []
    retired = retired_names(writer)
    return sorted((names - retired) & past_releases.series_with_values(writer))
