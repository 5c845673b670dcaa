"""The one way into the store: a file's releases become vintages, turn events and alerts in one transaction.

``Pipeline.ingest`` reads the file and opens the transaction. ``_store_unless_repeat`` skips the releases that
are already stored. ``_store_release`` has the steps of each other release.
``check_file`` then decides whether the file is suspect.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from trendwatch._times import now
from trendwatch.config.loader import Config
from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges
from trendwatch.pipeline.identity import identify_series
from trendwatch.pipeline.incoming import IncomingFile, IngestOptions
from trendwatch.pipeline.key_order import in_stored_order
from trendwatch.pipeline.merge import Batch
from trendwatch.pipeline.pending_release import PendingRelease, ReleaseContext
from trendwatch.pipeline.release_steps import store_unless_repeat
from trendwatch.pipeline.result import IngestResult
from trendwatch.pipeline.series_settings import has_outdated_settings
from trendwatch.pipeline.suspect_files import check_file
from trendwatch.readers.files import read_bytes
from trendwatch.storage import held_rows
from trendwatch.storage.database import Database
from trendwatch.storage.release_files import has_received
from trendwatch.storage.release_writer import ReleaseWriter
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
            held_rows.move_public_rows(connection, dataset)
            if options.receipt and has_received(writer, options.receipt):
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
                    store_unless_repeat(context, incoming, changes)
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


def _without_retired(writer: ReleaseWriter, names: list[str]) -> list[str]:
    if not names:
        return []
    retired = retired_names(writer)
    return [name for name in names if name not in retired]
