"""Leaves evidence of how this process ended, for the next one to read.

A process that is killed can say nothing afterwards. So the evidence is written to a file as it arises.
"""

import faulthandler
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from pathlib import Path
from typing import BinaryIO

# Only Linux has these. Elsewhere nothing is known of memory, and only crashes leave evidence.
_PROCESS_STATUS = Path("/proc/self/status")
_MEMORY_COUNTERS = Path("/proc/vmstat")
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")

# A release of 10,000 series over 30 years takes less than this.
_LARGE_GROWTH_KIB = 512 * 1024
_SECONDS_BETWEEN_MEASUREMENTS = 0.02

_LARGE_GROWTH_LINE = "memory grew\n"
_KILL_COUNT_LINE = re.compile(r"^oom kills: (?P<count>\d+) since (?P<boot_id>.+)$", re.MULTILINE)

# How faulthandler starts its report, on Unix and on Windows.
_CRASH_REPORT = re.compile("Fatal Python error|Windows fatal exception")


class Ending(Enum):
    """How a watched process ended."""

    CRASHED = auto()
    KILLED_FOR_MEMORY = auto()  # by the kernel
    KILLED_WHILE_LARGE = auto()  # perhaps for its memory, by some other program
    KILLED = auto()


@contextmanager
def watching_process(evidence: BinaryIO) -> Iterator[None]:
    """Write evidence to an unbuffered file during a ``with`` block. Only one thread may do so at a time."""
    _write(evidence, f"oom kills: {_count_oom_kills()} since {_read(_BOOT_ID)}\n")
    is_done = threading.Event()
    watcher = threading.Thread(target=_watch_memory, args=(evidence, _resident_kib(), is_done))
    watcher.start()
    was_enabled = faulthandler.is_enabled()
    faulthandler.enable(evidence, all_threads=False)
    try:
        yield
    finally:
        faulthandler.disable()
        if was_enabled and sys.__stderr__:
            faulthandler.enable(sys.__stderr__)
        is_done.set()
        watcher.join()


def find_ending(evidence: str) -> Ending:
    """Return how a process ended, from what ``watching_process`` wrote."""
    if _CRASH_REPORT.search(evidence):
        return Ending.CRASHED
    before = _KILL_COUNT_LINE.search(evidence)
    if before and before["boot_id"] == _read(_BOOT_ID) and _count_oom_kills() > int(before["count"]):
        return Ending.KILLED_FOR_MEMORY
    return Ending.KILLED_WHILE_LARGE if _LARGE_GROWTH_LINE in evidence else Ending.KILLED


def _watch_memory(evidence: BinaryIO, kib_at_start: int, is_done: threading.Event) -> None:
    with suppress(MemoryError):  # The watched thread gets its own.
        while not is_done.wait(_SECONDS_BETWEEN_MEASUREMENTS):
            if _resident_kib() - kib_at_start > _LARGE_GROWTH_KIB:
                _write(evidence, _LARGE_GROWTH_LINE)
                return


def _resident_kib() -> int:
    return _read_number(_PROCESS_STATUS, "VmRSS:")


def _count_oom_kills() -> int:
    """Return how many processes the kernel has killed for lack of memory since the machine started."""
    return _read_number(_MEMORY_COUNTERS, "oom_kill")


def _read_number(path: Path, label: str) -> int:
    match = re.search(rf"^{label}\s+(\d+)", _read(path), re.MULTILINE)
    return int(match[1]) if match else 0


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""


def _write(evidence: BinaryIO, line: str) -> None:
    with suppress(OSError):  # The disk may be full.
        evidence.write(line.encode())
