"""Finds the reasons to think that a file is the wrong one. They are described in docs/checks.md.

Each check looks at the store as the file has left it, before the transaction commits.
Of a history, only the last vintage is judged like a release. Publishers' own histories have vintages that end
early or lack most of the past, and that later vintages put right.
"""

from datetime import datetime
from typing import NamedTuple

from trendwatch._times import iso
from trendwatch.config.loader import Config
from trendwatch.pipeline.changes import FileChanges, ReleaseChanges, is_much
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.name_lists import list_some
from trendwatch.pipeline.older_release import find_equal_release
from trendwatch.pipeline.result import IngestResult
from trendwatch.storage import past_releases
from trendwatch.storage.release_writer import Release, ReleaseWriter

# A publisher may take back a few values, however short its series is.
_MIN_WITHDRAWN = 6


class Doubt(NamedTuple):
    """One reason to suspect a file."""

    text: str  # It follows the file's name in a sentence.
    release: Release  # The first release of the file that it concerns.


def find_doubts(
    writer: ReleaseWriter,
    config: Config,
    changes: FileChanges,
    result: IngestResult,
    suspect_since: datetime | None,
) -> list[Doubt]:
    """Return what is suspect about a file that has been stored.

    ``suspect_since`` is when the oldest suspect release arrived whose incident is still open.
    """
    last = changes.last
    if last is None or (last.incoming.options.is_polled and changes.first_change is None):
        return []
    release = result.releases[-1]
    doubts = [
        _check_end(release, last),
        _check_older_releases(writer, release, last, suspect_since),
        None if result.repeats else _check_common_series(writer, config, result.releases[0], changes, last),
        _check_withdrawals_of_history(writer, changes) or _check_withdrawals(writer, release, last),
    ]
    return [doubt for doubt in doubts if doubt]


def _check_end(release: Release, changes: ReleaseChanges) -> Doubt | None:
    end = changes.ends.early_end()
    if end is None:
        return None
    text = f"ends in {end.delivered}, before the stored data, which end in {end.stored}"
    return Doubt(text, release)


def _check_older_releases(
    writer: ReleaseWriter, release: Release, changes: ReleaseChanges, suspect_since: datetime | None
) -> Doubt | None:
    older = find_equal_release(writer, release, changes, suspect_since)
    if older is None:
        return None
    time = iso(older.released_at.replace(microsecond=0))
    text = f"equals the older release {older.id} ({older.source}, {time}), and undoes later changes"
    return Doubt(text, release)


def _check_common_series(
    writer: ReleaseWriter, config: Config, first: Release, changes: FileChanges, last: ReleaseChanges
) -> Doubt | None:
    if changes.has_known_series or not changes.new:
        return None
    stored_names = past_releases.series_with_values(writer) - changes.new.keys()
    if not stored_names or last.is_polled_for_changes or _is_another_sheet(writer, first, last.incoming):
        return None

    part_count = past_releases.count_founding_files(writer, first.id)
    options = last.incoming.options
    is_from_source = options.is_polled or options.receipt is not None
    if is_from_source and part_count < sum(source.dataset == writer.dataset for source in config.sources):
        return None  # Each source may bring its series.
    has_file_for_each_series = part_count >= len(stored_names) and (part_count > 1 or changes.is_first_load)
    if has_file_for_each_series and len(changes.new) == 1:
        return None

    names = f"it has {list_some(list(changes.new))}, and the dataset has {list_some(sorted(stored_names))}"
    return Doubt(f"has no series in common with the dataset: {names}", first)


def _is_another_sheet(writer: ReleaseWriter, first: Release, incoming: IncomingRelease) -> bool:
    # The hash of a release that its file dates is that of its values, so there the name has to tell.
    is_dated_sheet = incoming.options.reading.sheet is not None and incoming.delivery.released_at is not None
    file_name = incoming.delivery.source if is_dated_sheet else None
    return past_releases.has_other_part(writer, first.id, incoming.sha256, incoming.reading, file_name)


def _check_withdrawals(writer: ReleaseWriter, release: Release, changes: ReleaseChanges) -> Doubt | None:
    withdrawn = changes.withdrawn
    if withdrawn < _MIN_WITHDRAWN or not is_much(withdrawn, changes.stored):
        return None
    if changes.incoming.mode == "snapshot":
        text = f"withdraws {withdrawn:,} of the {changes.stored:,} stored values of its series"
        return Doubt(text, release)

    # A deletion names just the series that it deletes, so it is measured against the whole dataset.
    stored = past_releases.count_values(writer) + withdrawn - changes.added
    if not is_much(withdrawn, stored):
        return None
    return Doubt(f"withdraws {withdrawn:,} of the dataset's {stored:,} values", release)


def _check_withdrawals_of_history(writer: ReleaseWriter, changes: FileChanges) -> Doubt | None:
    """Doubt a history in which most vintages, or the last one, lack much of what earlier ones had."""
    if not changes.is_history or changes.first_loss is None:
        return None
    advice = " (if its vintages have only new and revised values, use mode merge)"
    if changes.short_count > max(changes.replacing_count / 2, 1):
        text = f"withdraws much of its series' history from {changes.short_count:,} vintages{advice}"
        return Doubt(text, changes.first_loss)

    lost = changes.below_peak
    if lost < _MIN_WITHDRAWN:
        return None
    peak = past_releases.count_values(writer) + lost
    if not is_much(lost, peak):
        return None
    text = f"withdraws {lost:,} of the dataset's {peak:,} values{advice if changes.short_count else ''}"
    return Doubt(text, changes.first_loss)
