"""The file operations of an inbox, including all that differs between operating systems."""

import os
import stat
import zlib
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple, Self

from trendwatch._errors import InputError
from trendwatch.readers.limits import has_complete_ending
from trendwatch.sources.filename_dates import time_from_name

# Hidden files, and the lock files of Microsoft Office.
_IGNORED_PREFIXES = (".", "~$")

# The names that browsers, editors and transfer programs give to files that they have not finished.
_IGNORED_SUFFIXES = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download", "~")

# Added to the name of a rejected file, this gives the name of its note.
_NOTE_SUFFIX = ".reason.txt"

# Enough of a file's end to hold the last record of a zip archive.
_TAIL_BYTES = 100

# File systems allow 255 bytes in a name. One that leaves no room for our additions is cut to its last
# characters, each of which takes 4 bytes at most.
_MAX_NAME_BYTES = 200
_SHORTENED_NAME_LENGTH = 50

# Where Linux lists the open files of each process. Other systems have no such folder.
_PROCESSES_FOLDER = Path("/proc")

_IS_WINDOWS = os.name == "nt"

# The code with which Windows refuses to move a file that another program has open.
_SHARING_VIOLATION = 32


class FileVersion(NamedTuple):
    """A file as it was at one moment. Writing to the file, or replacing it, gives another version."""

    path: Path
    modified_ns: int
    size: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> Self:
        """Return the file's current version."""
        status = path.stat()
        return cls(path, status.st_mtime_ns, status.st_size, status.st_ino)


def list_waiting(folder: Path) -> list[FileVersion]:
    """Return the files in an inbox, except the hidden and the unfinished ones."""
    files = []
    for path in folder.iterdir():
        if path.name.startswith(_IGNORED_PREFIXES) or path.name.lower().endswith(_IGNORED_SUFFIXES):
            continue
        with suppress(FileNotFoundError):  # It may have been removed since the folder was listed.
            if path.is_file():
                files.append(FileVersion.of(path))
    return files


def sort_by_release_order(files: Iterable[FileVersion]) -> list[FileVersion]:
    """Sort files by when they were written. Those with a date in their name then swap places to go by it."""
    by_writing_time = sorted(files, key=lambda file: (file.modified_ns, file.path.name))
    dates: dict[FileVersion, datetime] = {}
    for file in by_writing_time:
        with suppress(InputError):
            dates[file] = time_from_name(file.path.name, UTC)
    by_date = iter(sorted(dates, key=lambda file: dates[file]))
    return [next(by_date) if file in dates else file for file in by_writing_time]


def has_proper_ending(path: Path) -> bool:
    """Return whether the file ends as a complete line or document does."""
    with path.open("rb") as stream:
        size = stream.seek(0, os.SEEK_END)
        stream.seek(max(0, size - _TAIL_BYTES))
        return has_complete_ending(stream.read())


def is_locked_by_windows(path: Path) -> bool:
    """Return whether Windows refuses to move the file, as it does while another program has it open."""
    if not _IS_WINDOWS:
        return False
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) == _SHARING_VIOLATION
    return False


def is_open_for_writing(path: Path) -> bool:
    """Return whether Linux shows a process that has the file open for writing.

    It shows only the processes that we may inspect. On other systems the answer is always False, and the
    time without change has to do.
    """
    target = str(path.resolve())
    for process in _PROCESSES_FOLDER.glob("[0-9]*"):
        with suppress(OSError):  # The process has ended, or is another user's.
            if any(_writes_to(descriptor, target) for descriptor in (process / "fd").iterdir()):
                return True
    return False


def _writes_to(descriptor: Path, target: str) -> bool:
    """Test an entry of /proc/PID/fd, which is a link whose permissions say how its file was opened."""
    try:
        return str(descriptor.readlink()) == target and bool(descriptor.lstat().st_mode & stat.S_IWUSR)
    except OSError:  # The file has been closed.
        return False


def make_receipt(file: FileVersion, data: bytes) -> str:
    """Return a text that identifies this arrival of the file.

    A file that a crash left in the inbox keeps its receipt, and so is not stored twice. Moving a file
    changes its ctime, so one that is put back in the inbox is a new arrival.
    """
    ctime_ns = file.path.lstat().st_ctime_ns
    return f"{file.inode}:{file.size}:{ctime_ns}:{zlib.crc32(data)}"


def move_out(file: FileVersion, data: bytes | None, folder: Path, *, rejection_note: str = "") -> Path:
    """Move a file from the inbox to ``folder`` without overwriting any other, and return its new path.

    ``data`` is what was read from it, or None if it was refused unread. If the file has been replaced
    since, those bytes go to the folder, and the new file stays in the inbox.
    """
    folder.mkdir(exist_ok=True)
    target = _unused_path(folder, file.path.name)
    if rejection_note:
        note_path = target.with_name(target.name + _NOTE_SUFFIX)
        note_path.write_text(rejection_note, encoding="utf-8", errors="replace")

    is_unchanged = file.path.exists() and FileVersion.of(file.path) == file
    # A link is copied, because the file behind it may change. On Windows a moved file keeps its ctime, so
    # only a copy counts as a new arrival if it is put back.
    needs_copy = not is_unchanged or file.path.is_symlink() or _IS_WINDOWS
    if data is None or not needs_copy:
        return file.path.rename(target)
    target.write_bytes(data)
    if is_unchanged:
        file.path.unlink()
    return target


def _unused_path(folder: Path, name: str) -> Path:
    """Return the first of a.csv, a.v2.csv, a.v3.csv and so on that is not in the folder."""
    if len(os.fsencode(name)) > _MAX_NAME_BYTES:
        name = name[-_SHORTENED_NAME_LENGTH:]
    path = folder / name
    copy_number = 1
    while path.exists():
        copy_number += 1
        path = folder / f"{Path(name).stem}.v{copy_number}{Path(name).suffix}"
    return path


def read_rejection_notes(folder: Path) -> list[str]:
    """Return the notes beside the rejected files in a folder, in order of name."""
    paths = sorted(folder.glob(f"*{_NOTE_SUFFIX}"))
    return [path.read_text(encoding="utf-8", errors="replace") for path in paths]
