"""Describes a file and its releases as they arrive, before anything is stored."""

import hashlib
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from trendwatch._config_types import Mode
from trendwatch._times import iso, now
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.pipeline.identity import Renaming
from trendwatch.pipeline.key_order import encode_key_ids
from trendwatch.pipeline.withdrawals import applied_mode
from trendwatch.readers.contents import Contents
from trendwatch.readers.delivery import Delivery
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.scope import UNSTATED, Scope
from trendwatch.storage.release_files import ReleaseFile
from trendwatch.storage.release_writer import ReleaseWriter


@dataclass(frozen=True)
class IngestOptions:
    """How a file is to be read and stored."""

    mode: Mode | None = None  # None leaves it to the delivery's scope.
    reading: ReadOptions = field(default_factory=ReadOptions)
    # Merge even what looks like two bases of a series.
    force: bool = False
    # A source fetched the file unasked, so it makes no release unless it changes something.
    is_polled: bool = False
    # Names this arrival of the file in an inbox. A crash may leave the file there after it was stored.
    receipt: str | None = None
    # What the source asked its service for. A reply need not say that itself.
    scope: Scope = UNSTATED


@dataclass(frozen=True)
class IncomingRelease:
    """One release of a file, with all that is known of it before it is stored."""

    delivery: Delivery
    options: IngestOptions
    released_at: datetime | None  # None means that it is dated by its arrival.
    sha256: str
    reading: str | None  # Tells apart the releases that different options make of one file.
    label: str  # Messages call the release by this text.
    series_with_alerts: Container[str] | None  # None means all series.
    key_ids: str | None = None  # see ``key_order.py``
    joined_files: Sequence[ReleaseFile] = ()  # It is empty unless several files make the release.

    @property
    def mode(self) -> Mode:
        return applied_mode(self.delivery, self.options.mode)

    @property
    def files(self) -> Sequence[ReleaseFile]:
        own = ReleaseFile(self.delivery.source, self.sha256, self.reading, self.mode, self.options.receipt)
        return self.joined_files or [own]


@dataclass(frozen=True)
class IncomingFile:
    """A file that has been read. It holds one release, or several that it dates itself."""

    data: bytes
    contents: Contents
    given_time: datetime | None  # The release time that came with the file, from a flag or a source.
    timing: ReleaseTiming
    options: IngestOptions

    @property
    def release_count(self) -> int:
        return max(len(self.contents.times), 1)

    def notices(self) -> list[str]:
        """Return the reader's notices, and one more if the given time is not used."""
        notices = list(self.contents.notices)
        if self.release_count > 1 and self.given_time:
            notices.append(
                f"{self.contents.source} dates its {self.release_count:,} vintages itself, "
                "and no other time is used"
            )
        return notices

    def releases(self, writer: ReleaseWriter, renaming: Renaming) -> Iterator[IncomingRelease]:
        """Yield the file's releases, oldest first, with each series under the name that the store has."""
        has_several = self.release_count > 1
        # When several releases bring a new series, its turns in them are its past, and cause no alerts.
        series_with_alerts = set(writer.series) if has_several else None
        # Series that are stored under other names say nothing of the order in those.
        key_ids = None if renaming.names else encode_key_ids(self.contents)
        for delivery in map(renaming.apply, self.contents.deliveries()):
            if self._uses_stated_time(writer, delivery):
                released_at = self.timing.release_time(delivery.released_at, now())
                # A hash of its own values identifies this release in any later file too.
                sha256 = delivery.digest()
                reading = ""
            else:
                released_at = self.timing.release_time(self.given_time, now())
                sha256 = hashlib.sha256(self.data).hexdigest()
                reading = self.options.reading.digest()
                if self.given_time is None:
                    delivery = replace(delivery, released_at=None)
            label = delivery.source
            if has_several and released_at:
                label = f"{delivery.source} as of {iso(released_at)}"
            delivery = _within_scope(delivery, self.options.scope)
            yield IncomingRelease(
                delivery, self.options, released_at, sha256, reading, label, series_with_alerts, key_ids
            )

    def _uses_stated_time(self, writer: ReleaseWriter, delivery: Delivery) -> bool:
        if delivery.released_at is None or self.release_count > 1:
            return delivery.released_at is not None
        if self.given_time is not None:
            return False
        # A service may stamp a change well before it serves it. Refusing it would stop the source.
        is_polled_change = self.options.is_polled and all(scope.is_changes_only for scope in delivery.scopes)
        newest = writer.newest_release(with_file=True) if is_polled_change else None
        return newest is None or delivery.released_at >= newest.released_at


def _within_scope(delivery: Delivery, requested: Scope) -> Delivery:
    """Add what a source asked for to what its reply says that it covers."""
    if requested == UNSTATED:
        return delivery
    return replace(delivery, scopes=[scope.combine(requested) for scope in delivery.scopes])
