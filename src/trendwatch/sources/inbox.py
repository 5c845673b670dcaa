"""The ``inbox`` source."""

import logging
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from trendwatch._config_types import RelativePath, Seconds
from trendwatch._errors import InputError, public_reason
from trendwatch._escaping import escape_controls
from trendwatch.readers.limits import read_file
from trendwatch.sources import inbox_attempts, inbox_files
from trendwatch.sources.base import PollContext, ReaderKeys, Source, SourceStatus
from trendwatch.sources.filename_dates import time_from_name
from trendwatch.sources.inbox_files import FileVersion

logger = logging.getLogger(__name__)

# A file that stops in the middle of a line is probably a stalled copy. It must stay unchanged for this
# many times ``settle``.
_STALLED_COPY_FACTOR = 5

# How often the folder is listed again while its first file is not complete.
_RECHECK_SECONDS = 0.2


class InboxSource(ReaderKeys, Source):
    """A folder into which releases are dropped, one file each.

    A file that is stored moves to the subfolder ``archive``, and one that is refused to ``rejected``.
    """

    path: RelativePath
    released_at: Literal["arrival", "from-name"] = "arrival"
    settle: Seconds = 2.0

    @property
    def address(self) -> str:
        return str(self.path)

    @property
    def _archive_folder(self) -> Path:
        return self.path / "archive"

    @property
    def _rejected_folder(self) -> Path:
        return self.path / "rejected"

    def folders(self) -> list[Path]:
        return [self.path, self._archive_folder, self._rejected_folder]

    def status_lines(self) -> list[SourceStatus]:
        if not self.path.is_dir():
            return [SourceStatus("missing", f"{self.path} does not exist; the first poll creates it")]
        waiting_count = len(inbox_files.list_waiting(self.path))
        statuses = [SourceStatus("ok", f"{self.path}; files waiting: {waiting_count}")]
        for note in inbox_files.read_rejection_notes(self._rejected_folder):
            first_paragraph = note.partition("\n\n")[0].strip()
            statuses.append(SourceStatus("rejected", first_paragraph))
        return statuses

    def poll(self, context: PollContext) -> None:
        """Ingest the waiting files in order, each once it is complete."""
        self.path.mkdir(parents=True, exist_ok=True)
        for file in self._wait_for_files(context):
            self._ingest_file(file, context)

    def _wait_for_files(self, context: PollContext) -> Iterator[FileVersion]:
        """Yield the first file whenever it is complete, until the folder is empty or the daemon stops.

        An incomplete file holds up those after it. Only ``run --once`` gives up waiting for it.
        """
        # By this time, even a file that stops within a line would have been taken.
        warn_after_seconds = _STALLED_COPY_FACTOR * self.settle + 1
        first_seen_at: dict[FileVersion, float] = {}
        waiting_since = time.monotonic()
        has_warned = False
        while not context.stop.is_set():
            files = inbox_files.list_waiting(self.path)
            if not files:
                return
            # A file that has changed is another version, whose time starts again.
            first_seen_at = {file: first_seen_at.get(file) or time.monotonic() for file in files}
            first_file = inbox_files.sort_by_release_order(files)[0]
            seconds_unchanged = time.monotonic() - first_seen_at[first_file]

            if self._is_complete(first_file.path, seconds_unchanged):
                yield first_file
                waiting_since = time.monotonic()
                has_warned = False
                continue

            if not has_warned and time.monotonic() - waiting_since > warn_after_seconds:
                name = first_file.path.name
                logger.warning("%s: waiting for %s, which is still being written", self.dataset, name)
                has_warned = True
                if context.once:
                    return
            context.stop.wait(_RECHECK_SECONDS)

    def _is_complete(self, path: Path, seconds_unchanged: float) -> bool:
        """Return whether the sender seems to have finished writing the file."""
        if seconds_unchanged < self.settle or inbox_files.is_locked_by_windows(path):
            return False
        try:
            has_proper_ending = inbox_files.has_proper_ending(path)
        except FileNotFoundError:
            return False
        if not has_proper_ending and seconds_unchanged < _STALLED_COPY_FACTOR * self.settle:
            return False
        return not inbox_files.is_open_for_writing(path)

    def _ingest_file(self, file: FileVersion, context: PollContext) -> None:
        """Store a file and archive it, or reject it if it is at fault.

        Any other failure is raised, and leaves the file where it is for the next poll.
        """
        name = file.path.name
        data: bytes | None = None

        def ingest() -> bool:
            nonlocal data
            data = read_file(file.path)
            if FileVersion.of(file.path) != file:
                return False  # It changed while it was read, so it has to settle again.
            released_at = time_from_name(name, context.timezone) if self.released_at == "from-name" else None
            context.ingest(data, name, released_at, receipt=inbox_files.make_receipt(file, data))
            return True

        try:
            is_stored = inbox_attempts.attempt(file, ingest)
        except InputError as error:
            self._reject_file(file, data, error, context)
            inbox_attempts.remove_marker(file)
            return
        if is_stored:
            inbox_files.move_out(file, data, self._archive_folder)

    def _reject_file(
        self, file: FileVersion, data: bytes | None, error: InputError, context: PollContext
    ) -> None:
        """Report a bad file, and move it to ``rejected`` with a note that gives the reason."""
        # A message that may quote figures under embargo has a substitute for logs and alerts. The note
        # then holds both, and `status` shows its first paragraph alone.
        substitute = public_reason(error)
        reason = substitute or str(error)
        paragraphs = [substitute, str(error)] if substitute else [str(error)]
        note = "\n\n".join(map(escape_controls, paragraphs)) + "\n"

        context.report_rejection(file.path.name, reason)
        new_path = inbox_files.move_out(file, data, self._rejected_folder, rejection_note=note)
        logger.error("%s: %s. Nothing was stored, and the file is now %s", self.dataset, reason, new_path)
