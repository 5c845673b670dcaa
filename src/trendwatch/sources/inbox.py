"""A folder into which releases are dropped."""

import itertools
import logging
import os
import stat
import time
import zlib
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from typing import Literal, NamedTuple

from trendwatch._config_types import RelativePath, Seconds
from trendwatch._errors import InputError, public_reason
from trendwatch.readers.limits import load, looks_whole
from trendwatch.sources.base import Poll, ReadKeys, Source
from trendwatch.sources.filename_dates import time_from_name

logger = logging.getLogger(__name__)

_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download", "~")
_REASON = ".reason.txt"

# A file that stops in the middle of a line is probably a stalled copy, and gets this many times as long.
_GRACE = 5

# Where Linux lists the open files of each process. Other systems have no such folder.
_PROCESSES = Path("/proc")

_IS_WINDOWS = os.name == "nt"

# The code with which Windows refuses to move a file that another program has open.
_SHARING_VIOLATION = 32


class _Signature(NamedTuple):
    modified: int
    size: int
    inode: int


class Inbox(ReadKeys, Source):
    path: RelativePath
    released_at: Literal["arrival", "from-name"] = "arrival"
    settle: Seconds = 2.0

    @property
    def address(self) -> str:
        return str(self.path)

    def folders(self) -> list[Path]:
        return [self.path, self.path / "archive", self.path / "rejected"]

    def report(self) -> list[tuple[str, str]]:
        if not self.path.is_dir():
            return [("missing", f"{self.path} does not exist; the first poll creates it")]
        reasons = sorted((self.path / "rejected").glob(f"*{_REASON}"))
        rejected = [
            ("rejected", reason.read_text("utf-8", "replace").partition("\n\n")[0].strip())
            for reason in reasons
        ]
        return [("ok", f"{self.path}; files waiting: {len(self._files())}"), *rejected]

    def poll(self, poll: Poll) -> None:
        """Take the files in order, each once it is whole. Only ``run --once`` gives up waiting."""
        self.path.mkdir(parents=True, exist_ok=True)
        seen: dict[tuple[Path, _Signature], float] = {}
        blocked_since, warned = time.monotonic(), False
        while not poll.stop.is_set() and (files := self._files()):
            seen = {file: seen.get(file) or time.monotonic() for file in files.items()}
            path = _in_order(files)[0]
            if self._is_whole(path, time.monotonic() - seen[path, files[path]]):
                self._take(path, files[path], poll)
                blocked_since, warned = time.monotonic(), False
                continue
            if not warned and time.monotonic() - blocked_since > _GRACE * self.settle + 1:
                logger.warning("%s: waiting for %s, which is still being written", self.dataset, path.name)
                warned = True
                if poll.once:
                    return
            poll.stop.wait(0.2)

    def _files(self) -> dict[Path, _Signature]:
        files = {}
        for path in self.path.iterdir():
            if not path.name.startswith((".", "~$")) and not path.name.lower().endswith(_UNFINISHED):
                with suppress(FileNotFoundError):
                    if path.is_file():
                        files[path] = _signature(path)
        return files

    def _is_whole(self, path: Path, unchanged_for: float) -> bool:
        if unchanged_for < self.settle or _is_locked_by_windows(path):
            return False
        try:
            with path.open("rb") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - 100))
                is_ended = looks_whole(file.read())
        except FileNotFoundError:
            return False
        return (is_ended or unchanged_for >= _GRACE * self.settle) and not _is_open_for_writing(path)

    def _take(self, path: Path, signature: _Signature, poll: Poll) -> None:
        """A failure that is not the file's fault passes through, and leaves the file for the next poll."""
        data = None
        try:
            data = load(path)
            if _signature(path) != signature:
                return
            dated = self.released_at == "from-name"
            released_at = time_from_name(path.name, poll.timezone) if dated else None
            # Moving a file changes its ctime, so one that is put back in the inbox is a new arrival.
            receipt = f"{signature.inode}:{signature.size}:{path.lstat().st_ctime_ns}:{zlib.crc32(data)}"
            poll.ingest(data, path.name, released_at, receipt=receipt)
        except InputError as error:
            poll.reject(path.name, reason := public_reason(error) or str(error))
            # `status` shows the first paragraph alone.
            note = f"{reason}\n\n{error}\n" if public_reason(error) else f"{error}\n"
            moved = _put_away(path, signature, data, self.path / "rejected", note)
            logger.error("%s: %s. Nothing was stored, and the file is now %s", self.dataset, reason, moved)
        else:
            _put_away(path, signature, data, self.path / "archive")


def _signature(path: Path) -> _Signature:
    status = path.stat()
    return _Signature(status.st_mtime_ns, status.st_size, status.st_ino)


def _in_order(files: dict[Path, _Signature]) -> list[Path]:
    """As they were written, except that those with a date in their name go by that date among themselves."""
    written = sorted(files, key=lambda path: (files[path].modified, path.name))
    dates = {}
    for path in written:
        with suppress(InputError):
            dates[path] = time_from_name(path.name, UTC)
    by_date = iter(sorted(dates, key=dates.__getitem__))
    return [next(by_date) if path in dates else path for path in written]


def _is_locked_by_windows(path: Path) -> bool:
    """Return whether Windows refuses to move the file, as it does while another program has it open."""
    if not _IS_WINDOWS:
        return False
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) == _SHARING_VIOLATION
    return False


def _is_open_for_writing(path: Path) -> bool:
    """As far as Linux shows us other processes. Elsewhere, the time without change has to do."""
    target = str(path.resolve())
    for process in _PROCESSES.glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir():
                with suppress(OSError):
                    if str(link.readlink()) == target and link.lstat().st_mode & stat.S_IWUSR:
                        return True
    return False


def _put_away(path: Path, signature: _Signature, data: bytes | None, folder: Path, reason: str = "") -> Path:
    """Move a file that was read. Of a link, or a file that has been replaced since, a copy is put away."""
    folder.mkdir(exist_ok=True)
    name = path.name if len(os.fsencode(path.name)) <= 200 else path.name[-50:]  # room for our additions
    target, copies = folder / name, itertools.count(2)
    while target.exists():
        target = folder / f"{Path(name).stem}.v{next(copies)}{Path(name).suffix}"
    if reason:
        target.with_name(target.name + _REASON).write_text(reason, "utf-8", "replace")
    unchanged = path.exists() and _signature(path) == signature
    # On Windows a moved file keeps its ctime, so only a copy counts as a new arrival if it is put back.
    if data is None or (unchanged and not path.is_symlink() and not _IS_WINDOWS):
        return path.rename(target)
    target.write_bytes(data)
    if unchanged:
        path.unlink()
    return target
