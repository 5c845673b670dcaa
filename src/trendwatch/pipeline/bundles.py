"""Orders the files of one command by time, and bundles those that must be stored together.

Files share a bundle if their vintages interleave, or if they have the same time and no series in common.
Each other file is stored alone, so that a bad one does not take the earlier ones with it.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.pipeline.incoming import IncomingFile

# Every file is read before any is stored. Beyond this many values, a file is read again when its turn comes.
_MAX_VALUES_KEPT = 10_000_000

FileReader = Callable[[], IncomingFile]


class _Outline(NamedTuple):
    """What decides the bundle of a file. An undated one has no times."""

    read: FileReader
    times: Sequence[datetime]
    names: frozenset[str]


def bundle_files(readers: Sequence[FileReader]) -> Iterator[list[IncomingFile]]:
    """Yield the bundles in the order of storing. A file that cannot be read raises after those before it."""
    outlines = []
    values_kept = 0
    error = None
    for read in readers:
        try:
            file = read()
        except InputError as refusal:
            error = refusal
            break
        values_kept += sum(part.observations.values.size for part in file.contents.parts)
        is_kept = values_kept <= _MAX_VALUES_KEPT or len(readers) == 1
        outlines.append(_outline(file, None if is_kept else read))
    bundles = _group(outlines)
    del outlines
    while bundles:
        yield [outline.read() for outline in bundles.pop(0)]
    if error:
        raise error


def _outline(file: IncomingFile, read_again: FileReader | None) -> _Outline:
    names = frozenset(name for part in file.contents.parts for name in part.observations.names)
    times = file.times
    if file.options.backfill and times:
        # One rewrite of the history serves all the files.
        times = [datetime.min.replace(tzinfo=UTC), *times]
    return _Outline(read_again or (lambda: file), times, names)


def _group(outlines: Sequence[_Outline]) -> list[list[_Outline]]:
    if all(outline.times for outline in outlines):
        outlines = sorted(outlines, key=lambda outline: outline.times[0])
    bundles: list[list[_Outline]] = []
    for outline in outlines:
        if bundles and _belongs_to(outline, bundles[-1]):
            bundles[-1].append(outline)
        else:
            bundles.append([outline])
    return bundles


def _belongs_to(outline: _Outline, bundle: Sequence[_Outline]) -> bool:
    if bool(outline.times) != bool(bundle[0].times):
        return False
    if outline.times:
        end = max(other.times[-1] for other in bundle)
        if outline.times[0] != end:
            return outline.times[0] < end
    return all(outline.names.isdisjoint(other.names) for other in bundle)
