"""The one way into the store: a file's releases become vintages, turn events and alerts in one transaction.

``Pipeline.ingest`` reads the file and opens the transaction. ``_store_unless_repeat`` skips the releases that
are already stored. ``_store_release`` has the steps of each other release.
``check_file`` then decides whether the file is suspect.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from trendwatch._times import now
from trendwatch.config.loader import Config
from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges, ReleaseChanges
from trendwatch.pipeline.identity import identify_series
from trendwatch.pipeline.incoming import IncomingFile, IncomingRelease, IngestOptions
from trendwatch.pipeline.key_order import in_stored_order
from trendwatch.pipeline.merge import Batch, Merger
from trendwatch.pipeline.numbering import settle_numbering
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.pipeline.reporting_years import settle_reporting_years
from trendwatch.pipeline.result import IngestResult
from trendwatch.pipeline.series_settings import choose_frequencies, has_outdated_settings
from trendwatch.pipeline.suspect_files import check_file
from trendwatch.pipeline.validation import Validator
from trendwatch.pipeline.withdrawals import deletion_notices, resolve_edits
from trendwatch.readers.files import read_bytes
from trendwatch.storage.database import Database
from trendwatch.storage.delivered_series import encode_series
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.series_metadata import retired_names


@dataclass(frozen=True)
class Pipeline:
    """Stores releases in one database, under one configuration.

    ``progress`` is called now and then with the share of the current file that is done.
    """

    database: Database
    config: Config
    progress: Callable[[float], None] = field(default=lambda share: None)

    def ingest(
        self,
        dataset: str,
        data: bytes,
        source: str,
        released_at: datetime | None = None,
        options: IngestOptions | None = None,
        *,
        is_first_load: bool = False,
    ) -> IngestResult:
        """Store the releases of a file, all or none. An InputError means that the file is at fault.

        ``is_first_load`` says that the file is one of those with which a single command creates the dataset.
        """
        options = options or IngestOptions()
        source = source.encode(errors="replace").decode()  # A file's name need not be valid Unicode.
        timing = self.config.timing(dataset)
        with release_rules.redacting_under_embargo(timing.release_time(released_at, now()), source):
            contents = read_bytes(data, source, options.reading)
        file = IncomingFile(data, contents, released_at, timing, options)
        result = IngestResult(dataset, source, contents, notices=file.notices())

        with self.database.writing(dataset) as connection:
            writer = ReleaseWriter(connection, dataset)
            if options.receipt and writer.has_received(options.receipt):
                return replace(result, repeats=1, notices=[])
            with release_rules.redacting_under_embargo(timing.release_time(released_at, now()), source):
                contents = in_stored_order(
                    writer, contents, options.reading, partial(read_bytes, data, source)
                )
            file = replace(file, contents=contents)
            result.contents = contents
            renaming = identify_series(writer, contents, options.reading)
            result.notices += renaming.notices
            changes = FileChanges(is_history=file.release_count > 1, is_first_load=is_first_load)
            for number, incoming in enumerate(file.releases(writer, renaming)):
                # A writer caches the dataset's series, so each release needs a new one.
                writer = ReleaseWriter(connection, dataset)
                progress = partial(self._report_progress, number, file.release_count)
                context = ReleaseContext(writer, self.config, result, progress)
                with release_rules.redacting_under_embargo(incoming.released_at, source):
                    _store_unless_repeat(context, incoming, changes)
            if result.release:
                with release_rules.redacting_under_embargo(result.release.released_at, source):
                    check_file(writer, self.config, changes, result)
        return result

    def has_releases(self, dataset: str) -> bool:
        with self.database.reading() as connection:
            return ReleaseWriter(connection, dataset).has_release()

    def apply_settings(self, dataset: str) -> IngestResult | None:
        """Give a new vintage to each stored series whose settings the configuration has changed."""
        with self.database.writing(dataset) as connection:
            writer = ReleaseWriter(connection, dataset)
            outdated = [name for name in writer.series if has_outdated_settings(writer, name, self.config)]
            names = _without_retired(writer, outdated)
            if not names:
                return None

            result = IngestResult(dataset, "new settings")
            context = ReleaseContext(writer, self.config, result, self.progress)
            pending = PendingRelease(context, writer.add_release_without_file("settings"), len(names))
            for batch_names in writer.batches(names):
                stored = writer.load(batch_names, ())
                same_data = Batch(batch_names, stored, merged=stored)
                pending.estimate_and_store(same_data)
            pending.finish()
            result.releases.append(pending.release)
            return result

    def _report_progress(self, releases_done: int, release_count: int, share_of_release: float) -> None:
        self.progress((releases_done + share_of_release) / release_count)


def _store_unless_repeat(context: ReleaseContext, incoming: IncomingRelease, changes: FileChanges) -> None:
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


def _without_retired(writer: ReleaseWriter, names: list[str]) -> list[str]:
    if not names:
        return []
    retired = retired_names(writer)
    return [name for name in names if name not in retired]
