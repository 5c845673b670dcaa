"""Stores the release that undoes a retracted one."""

from trendwatch.pipeline.merge import Batch
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.storage import retraction
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.revision_patterns import forget_patterns
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata, save_metadata


def restore(context: ReleaseContext, wrong: Release, release: Release) -> None:
    """Make a new release bring back the values, titles and units from before the wrong one."""
    writer = context.writer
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
