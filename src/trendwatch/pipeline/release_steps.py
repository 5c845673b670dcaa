"""The steps that take one release into the store, from its row in ``releases`` to its alerts."""

from collections.abc import Mapping
from dataclasses import replace

from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges, ReleaseChanges
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.merge import Merger
from trendwatch.pipeline.numbering import settle_numbering
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.pipeline.reporting_years import settle_reporting_years
from trendwatch.pipeline.series_settings import choose_frequencies
from trendwatch.pipeline.validation import Validator
from trendwatch.pipeline.withdrawals import deletion_notices, resolve_edits
from trendwatch.storage.delivered_series import encode_series
from trendwatch.storage.release_writer import Release, ReleaseWriter


def store_unless_repeat(context: ReleaseContext, incoming: IncomingRelease, changes: FileChanges) -> None:
    """Store a release and add it to the file's ``changes``, unless it is empty or a repeat."""
    writer = context.writer
    result = context.result
    result.notices += deletion_notices(incoming.delivery, writer.series)
    delivery = resolve_edits(incoming.delivery, writer.series)
    if not delivery.names:
        return
    delivery = settle_reporting_years(writer, delivery)
    delivery = settle_numbering(writer, delivery, context.config)
    frequencies = choose_frequencies(writer, delivery, context.config)
    incoming = replace(incoming, delivery=delivery)
    result.frequencies |= frequencies

    newest = writer.newest_release(with_file=True)
    if release_rules.is_repeat(writer, incoming, newest):
        result.repeats += 1
        result.notices += release_rules.repeat_notices(writer, incoming)
        return

    # Only storing a release can show whether it changes anything. One that does not may be a repeat too.
    may_be_discarded = release_rules.is_discarded_if_unchanged(writer, incoming, newest)
    savepoint = writer.connection.begin_nested() if may_be_discarded else None
    release_changes = ReleaseChanges(incoming)
    pending = _store_release(context, incoming, frequencies, newest, release_changes)
    if savepoint and not pending.has_changes:
        savepoint.rollback()
        result.repeats += 1
        return
    if savepoint:
        savepoint.commit()
    result.releases.append(pending.release)
    changes.add(pending.release, release_changes)


def _store_release(
    context: ReleaseContext,
    incoming: IncomingRelease,
    frequencies: Mapping[str, int],
    newest: Release | None,
    changes: ReleaseChanges,
) -> PendingRelease:
    """Take one release through every step, from its row in ``releases`` to its alerts."""
    writer = context.writer
    delivery = incoming.delivery

    writer.add_series(frequencies)
    release = _add_release(writer, incoming, newest)
    validator = Validator(writer, incoming)
    pending = PendingRelease(context, release, len(delivery.names), incoming.series_with_alerts)
    pending.add_metadata(delivery)

    merger = Merger(writer, delivery, incoming.options.mode)
    for names in writer.batches(delivery.names):
        batch = merger.merge(names)
        context.result.notices += validator.check(batch)
        changes.add(batch)
        pending.estimate_and_store(batch)
    context.result.notices += validator.finish() + merger.notices()

    pending.finish()
    return pending


def _add_release(writer: ReleaseWriter, incoming: IncomingRelease, newest: Release | None) -> Release:
    times = release_rules.choose_times(writer.dataset, incoming, newest)
    return writer.add_release(
        times.released_at,
        times.ingested_at,
        incoming.delivery.source,
        sha256=incoming.sha256,
        reading=incoming.reading,
        series_ids=encode_series(writer, incoming.delivery.names_with_entries()),
        key_ids=incoming.key_ids,
        mode=incoming.mode,
        receipt=incoming.options.receipt,
    )
