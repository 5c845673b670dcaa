"""Retracts a wrong release, and retires series. Each is a release of its own, with a reason."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from trendwatch._errors import InputError, UnknownNameError
from trendwatch._times import iso
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.pipeline.merge import Batch
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.pipeline.result import IngestResult
from trendwatch.pipeline.suspect_files import undo_incidents
from trendwatch.storage import retraction
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.revision_patterns import forget_patterns
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata, save_metadata


class RetractionResult(NamedTuple):
    """What a retraction did."""

    message: str
    result: (
        IngestResult | None
    )  # A release that was still under embargo is voided, and needs no new vintages.


class _Retirement(NamedTuple):
    series_count: int
    release: Release | None  # There is none if no series changed.


def retract(pipeline: Pipeline, dataset: str, release_id: int | None, reason: str) -> RetractionResult:
    """Restore the data as they were before the last release that still stands.

    If ``release_id`` is given, it must name that release.
    """
    with pipeline.database.writing(dataset) as connection:
        writer = ReleaseWriter(connection, dataset)
        wrong = _find_release_to_retract(writer, release_id)
        message = f"{dataset}: retracted release {wrong.id} of {iso(wrong.released_at)}"
        undo_incidents(writer, pipeline.config, wrong)
        if wrong.is_embargoed:
            _void(writer, wrong, reason)
            return RetractionResult(f"{message}. It was under embargo, and will never be shown", None)

        result = IngestResult(dataset, "the retraction")
        _restore(ReleaseContext(writer, pipeline.config, result, pipeline.progress), wrong, reason)
        return RetractionResult(message, result)


def retire(pipeline: Pipeline, dataset: str, names: Sequence[str], reason: str, is_retired: bool) -> str:
    """Retire some series, or take them back into use, and return a line that says so."""
    with pipeline.database.writing(dataset) as connection:
        writer = ReleaseWriter(connection, dataset)
        for name in names:
            if not _has_vintage(writer, name):
                raise UnknownNameError(f"no series '{dataset}/{name}' in the store")
        retirement = _set_retired(writer, dict.fromkeys(names, is_retired), reason)

    action = "retired" if is_retired else "taken back into use"
    message = f"{dataset}: {retirement.series_count:,} series {action}"
    if retirement.release and retirement.release.is_embargoed:
        return f"{message}, from the end of the embargo at {iso(retirement.release.released_at)}"
    return message


def _find_release_to_retract(writer: ReleaseWriter, release_id: int | None) -> Release:
    last = retraction.newest_unretracted(writer)
    if last is None:
        raise UnknownNameError(f"dataset {writer.dataset!r} has no release to retract")
    if release_id not in (None, last.id):
        raise InputError(
            f"the last release of {writer.dataset} that stands is {last.id}, not {release_id}. Retract them "
            "from the newest back, or correct an older one with a new file"
        )
    return last


def _void(writer: ReleaseWriter, wrong: Release, reason: str) -> None:
    """Void a release under embargo and those after it, and repeat any retirement that was among those."""
    is_retired = {name: metadata.is_retired for name, metadata in load_metadata(writer).items()}
    retraction.void(writer, wrong, reason)
    # The first writer has cached the series as the voided releases left them.
    fresh_writer = ReleaseWriter(writer.connection, writer.dataset)
    _set_retired(fresh_writer, is_retired, "as decided during a retracted embargo")


def _restore(context: ReleaseContext, wrong: Release, reason: str) -> None:
    """Add a release that brings back the values, titles and units from before the wrong one."""
    writer = context.writer
    release = writer.add_release_without_file("retraction", reason=reason, retracts=wrong.id)
    save_metadata(writer, release, _metadata_to_restore(writer, wrong))

    forget_patterns(writer, wrong.id)
    names = retraction.series_changed_by(writer, wrong)
    pending = PendingRelease(context, release, len(names))
    for batch_names in writer.batches(names):
        stored, restored = retraction.restore_observations(writer, wrong, batch_names)
        pending.estimate_and_store(Batch(batch_names, stored, merged=restored), is_retraction=True)
    pending.finish()
    context.result.releases.append(release)


def _metadata_to_restore(writer: ReleaseWriter, wrong: Release) -> dict[str, SeriesMetadata]:
    """Return the earlier title and unit of each series that now has others. Retirements stay as they are."""
    earlier = load_metadata(writer, wrong)
    restored = {}
    for name, current in load_metadata(writer).items():
        previous = earlier.get(name, SeriesMetadata())._replace(is_retired=current.is_retired)
        if previous != current:
            restored[name] = previous
    return restored


def _set_retired(writer: ReleaseWriter, wanted: Mapping[str, bool], reason: str) -> _Retirement:
    """Add a release that retires or restores each series whose state is not the wanted one."""
    metadata = load_metadata(writer)
    changed = {}
    for name, is_retired in wanted.items():
        current = metadata.get(name, SeriesMetadata())
        if _has_vintage(writer, name) and current.is_retired != is_retired:
            changed[name] = current._replace(is_retired=is_retired)
    if not changed:
        return _Retirement(0, None)
    release = writer.add_release_without_file("retirement", reason=reason)
    save_metadata(writer, release, changed)
    return _Retirement(len(changed), release)


def _has_vintage(writer: ReleaseWriter, name: str) -> bool:
    """A series that only a void release brought is registered, but has no vintage."""
    return name in writer.series and writer.series[name].settings is not None
