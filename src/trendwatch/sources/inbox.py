"""The ``inbox`` source."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from trendwatch._config_types import RelativePath, Seconds
from trendwatch._errors import InputError, public_reason
from trendwatch._escaping import escape_controls
from trendwatch.readers.limits import read_file
from trendwatch.sources import inbox_attempts, inbox_files
from trendwatch.sources.base import ArrivedFile, PollContext, ReaderKeys, Source, SourceStatus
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
    gather: Seconds = 0.0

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
        for files in self._wait_for_files(context):
            if len(files) == 1 or not self._ingest_together(files, context):
                for file in files:
                    self._ingest_file(file, context)

    def _wait_for_files(self, context: PollContext) -> Iterator[list[FileVersion]]:
        """Yield the first file whenever it is complete, until the folder is empty or the daemon stops.

        An incomplete file holds up those after it. Only ``run --once`` gives up waiting for it.
        With ``gather``, all the files are yielded together, once the first has waited for that long.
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
            files = inbox_files.sort_by_release_order(files)
            if self._is_gathering(files):
                if context.once:
                    logger.info("%s: waiting for the other files of a release", self.dataset)
                    return
                context.stop.wait(_RECHECK_SECONDS)
                waiting_since = time.monotonic()
                continue

            files = files if self.gather else files[:1]
            incomplete = [
                file
                for file in files
                if not self._is_complete(file.path, time.monotonic() - first_seen_at[file])
            ]
            if not incomplete:
                yield files
                waiting_since = time.monotonic()
                has_warned = False
                continue

            if not has_warned and time.monotonic() - waiting_since > warn_after_seconds:
                name = incomplete[0].path.name
                logger.warning("%s: waiting for %s, which is still being written", self.dataset, name)
                has_warned = True
                if context.once:
                    return
            context.stop.wait(_RECHECK_SECONDS)

    def _is_gathering(self, files: Sequence[FileVersion]) -> bool:
        """Tell whether more files may still join these. The time of arrival outlasts a restart."""
        if not self.gather:
            return False
        with suppress(FileNotFoundError):
            return 0 <= time.time() - min(file.path.stat().st_ctime for file in files) < self.gather
        return True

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

    def _time_of(self, name: str, context: PollContext) -> datetime | None:
        return time_from_name(name, context.timezone) if self.released_at == "from-name" else None

    def _ingest_together(self, files: Sequence[FileVersion], context: PollContext) -> bool:
        """Store and archive some files. Return False if one is at fault, so that each is tried alone."""
        arrived: list[ArrivedFile] = []

        def ingest() -> bool:
            for file in files:
                data = read_file(file.path)
                if FileVersion.of(file.path) != file:
                    return False
                name = file.path.name
                arrived.append(
                    ArrivedFile(
                        data, name, self._time_of(name, context), inbox_files.make_receipt(file, data)
                    )
                )
            context.ingest_together(arrived)
            return True

        try:
            is_stored = inbox_attempts.attempt(files[0], ingest)
        except InputError:
            inbox_attempts.remove_marker(files[0])
            return False
        if is_stored:
            for file, (data, *_) in zip(files, arrived, strict=True):
                inbox_files.move_out(file, data, self._archive_folder)
        return True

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
            context.ingest(
                data, name, self._time_of(name, context), receipt=inbox_files.make_receipt(file, data)
            )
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
