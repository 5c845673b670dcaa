"""The steps that take one release into the store, from its row in ``releases`` to its alerts.

``store_in_order`` skips the releases that are already stored. ``_run_steps`` has the steps of each other one.
"""

from collections.abc import Sequence
from dataclasses import replace

from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges, ReleaseChanges
from trendwatch.pipeline.coverage import coverage_of
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.joining import join_disjoint
from trendwatch.pipeline.merge import Merger
from trendwatch.pipeline.numbering import settle_numbering
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.pipeline.release_rules import ReleaseTimes
from trendwatch.pipeline.reporting_years import settle_reporting_years
from trendwatch.pipeline.series_settings import choose_frequencies
from trendwatch.pipeline.validation import Validator
from trendwatch.pipeline.withdrawals import deletion_notices, resolve_edits
from trendwatch.storage.coverage import save_coverage
from trendwatch.storage.delivered_series import encode_series
from trendwatch.storage.release_files import save_files
from trendwatch.storage.release_writer import Release, ReleaseWriter


def store_in_order(
    context: ReleaseContext, releases: Sequence[IncomingRelease], newest: Release | None, changes: FileChanges
) -> ReleaseWriter:
    """Store the releases of one time after the newest that had a file, and return the last writer."""
    context = context.afresh()
    result = context.result
    unknown = []
    for incoming in prepare(context, releases):
        if release_rules.is_repeat(context.writer, incoming, newest):
            result.repeats += 1
            result.notices += release_rules.repeat_notices(context.writer, incoming)
        else:
            unknown.append(incoming)

    for number, joined in enumerate(join_disjoint(unknown)):
        if number:
            context = context.afresh()
        incoming = joined.following(newest)
        times = release_rules.choose_times(context.writer.dataset, incoming, newest)
        may_be_discarded = release_rules.is_discarded_if_unchanged(context.writer, incoming, newest)
        newest = store_release(context, incoming, times, changes, may_be_discarded=may_be_discarded) or newest
    return context.writer


def prepare(context: ReleaseContext, releases: Sequence[IncomingRelease]) -> list[IncomingRelease]:
    """Settle the series, periods and frequencies of some releases, and leave out those that are empty."""
    writer = context.writer
    stored_names = writer.names_with_vintages()
    prepared = []
    for incoming in releases:
        context.result.notices += deletion_notices(incoming.delivery, stored_names)
        delivery = resolve_edits(incoming.delivery, stored_names)
        if delivery.names:
            delivery = settle_reporting_years(writer, delivery)
            delivery = settle_numbering(writer, delivery, context.config)
            frequencies = choose_frequencies(writer, delivery, context.config)
            context.result.frequencies |= frequencies
            prepared.append(replace(incoming, delivery=delivery, frequencies=frequencies))
    return prepared


def store_release(
    context: ReleaseContext,
    incoming: IncomingRelease,
    times: ReleaseTimes,
    changes: FileChanges,
    *,
    may_be_discarded: bool,
) -> Release | None:
    """Store a prepared release. Return None if it changes nothing, and is discarded as a repeat."""
    # Only storing a release can show whether it changes anything.
    savepoint = context.writer.connection.begin_nested() if may_be_discarded else None
    release_changes = ReleaseChanges(incoming)
    pending = _run_steps(context, incoming, times, release_changes)
    if savepoint and not pending.has_changes:
        savepoint.rollback()
        context.result.repeats += 1
        if incoming.is_dated and not incoming.options.is_polled and not pending.release.is_embargoed:
            _add_release(context.writer, incoming, times, is_repeat=True)
        return None
    if savepoint:
        savepoint.commit()
    context.result.releases.append(pending.release)
    context.result.hold_reason = incoming.hold_reason
    changes.add(pending.release, release_changes)
    return pending.release


def _run_steps(
    context: ReleaseContext, incoming: IncomingRelease, times: ReleaseTimes, changes: ReleaseChanges
) -> PendingRelease:
    writer = context.writer
    delivery = incoming.delivery

    writer.add_series(incoming.frequencies)
    release = _add_release(writer, incoming, times)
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


def _add_release(
    writer: ReleaseWriter, incoming: IncomingRelease, times: ReleaseTimes, *, is_repeat: bool = False
) -> Release:
    files = incoming.files
    is_single = len(files) == 1
    release = writer.add_release(
        times.released_at,
        times.ingested_at,
        incoming.delivery.source,
        sha256=incoming.sha256,
        reading=files[0].reading if is_single else "",
        receipt=files[0].receipt if is_single else None,
        series_ids=encode_series(writer, incoming.delivery.names_with_entries()),
        key_ids=incoming.key_ids,
        mode=incoming.mode,
        needs_sign_off=incoming.needs_sign_off,
        planned_at=times.planned_at,
        is_repeat=is_repeat,
    )
    save_files(writer, release, files)
    save_coverage(writer, release, coverage_of(writer, incoming.delivery, incoming.options.mode))
    return release
