"""Keeps a file that exhausts the memory, or ends the process, from blocking its inbox for ever.

While a file is ingested, a hidden marker in the inbox names it. A marker that is still there later shows an
attempt that was cut short, which need not be the file's fault. So the next attempt is watched, and no other
inbox ingests beside it. The file is refused only if the evidence from such attempts points to it.
"""

import gc
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from trendwatch._errors import InputError
from trendwatch._memory import is_out_of_memory, out_of_memory_reason
from trendwatch.sources.inbox_files import FileVersion
from trendwatch.sources.process_watch import Ending, find_ending, watching_process

_MARKER_NAME = ".trendwatch-attempt"

# A marker starts with the file's identity, and the number of earlier attempts that were killed while large.
_MARKER_HEADING = re.compile(r"(?P<identity>\S+) (?P<large_kills>\d+)\n")

# A kill while the process is large may be a coincidence, but hardly this many on one file.
_MAX_LARGE_KILLS = 3


@dataclass(eq=False)
class _Turn:
    """One attempt among those that run at the same time."""

    is_exclusive: bool
    was_alone: bool = True


class _Turns:
    """Lets attempts run side by side, except those that must run alone."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._running: list[_Turn] = []

    @contextmanager
    def take(self, *, is_exclusive: bool) -> Iterator[_Turn]:
        turn = _Turn(is_exclusive)
        with self._changed:
            while any(is_exclusive or other.is_exclusive for other in self._running):
                self._changed.wait()
            self._running.append(turn)
            if len(self._running) > 1:
                for running in self._running:
                    running.was_alone = False
        try:
            yield turn
        finally:
            with self._changed:
                self._running.remove(turn)
                self._changed.notify_all()


# All the inboxes of a process share its memory.
_turns = _Turns()


def attempt(file: FileVersion, ingest: Callable[[], bool]) -> bool:
    """Return what ``ingest`` returns, or False if the file has to be tried again.

    Raise InputError if the file exhausts the memory, or has ended earlier processes.
    """
    large_kills = _judge_earlier_attempts(file)
    is_retry = large_kills is not None
    with _turns.take(is_exclusive=is_retry) as turn:
        try:
            with (
                _creating_marker(file, large_kills or 0) as marker,
                watching_process(marker) if is_retry else nullcontext(),
            ):
                is_stored = ingest()
        except Exception as error:
            if not is_out_of_memory(error):
                remove_marker(file)
                raise
        else:
            remove_marker(file)
            return is_stored
        gc.collect()  # Reference cycles may still hold the memory that the next file needs.

    if turn.was_alone:
        raise InputError(out_of_memory_reason(file.path.name))
    # Another inbox's file may have taken the memory. The marker stays, so the next attempt runs alone.
    return False


def remove_marker(file: FileVersion) -> None:
    """Forget the attempts in the inbox of a file."""
    with suppress(OSError):
        _marker_path(file).unlink()


def _judge_earlier_attempts(file: FileVersion) -> int | None:
    """Return how many attempts were killed while large, or None if no attempt was cut short.

    Raise InputError if they show the file to be at fault.
    """
    try:
        evidence = _marker_path(file).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    heading = _MARKER_HEADING.match(evidence)
    if not heading or heading["identity"] != _identify(file):
        return None

    ending = find_ending(evidence)
    large_kills = int(heading["large_kills"])
    if ending is Ending.KILLED_WHILE_LARGE:
        large_kills += 1
    name = file.path.name
    if ending is Ending.CRASHED:
        raise InputError(
            f"{name}: trendwatch crashed while it read this file, which may be damaged or need more memory"
        )
    if ending is Ending.KILLED_FOR_MEMORY or large_kills >= _MAX_LARGE_KILLS:
        raise InputError(f"{out_of_memory_reason(name)}. Reading it got trendwatch killed more than once")
    return large_kills


@contextmanager
def _creating_marker(file: FileVersion, large_kills: int) -> Iterator[BinaryIO]:
    """Yield a new marker, open for more evidence. Where none can be written, the file is still ingested."""
    remove_marker(file)
    with _open_marker(file) as marker:
        with suppress(OSError):
            marker.write(f"{_identify(file)} {large_kills}\n".encode())
        yield marker


def _open_marker(file: FileVersion) -> BinaryIO:
    try:
        return _marker_path(file).open("xb", buffering=0)  # "x" follows no link that a sender has left.
    except OSError:
        return Path(os.devnull).open("wb", buffering=0)


def _marker_path(file: FileVersion) -> Path:
    return file.path.with_name(_MARKER_NAME)


def _identify(file: FileVersion) -> str:
    return f"{file.inode}:{file.size}:{file.modified_ns}"
