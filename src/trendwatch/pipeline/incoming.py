"""Describes a file and its releases as they arrive, before anything is stored."""

import hashlib
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from trendwatch._config_types import Mode
from trendwatch._times import iso, now
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.pipeline.identity import Renaming
from trendwatch.pipeline.key_order import encode_key_ids
from trendwatch.pipeline.scheduling import Schedule, schedule_undated
from trendwatch.pipeline.withdrawals import applied_mode
from trendwatch.readers.contents import Contents
from trendwatch.readers.delivery import Delivery
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.scope import UNSTATED, Scope
from trendwatch.storage.release_files import ReleaseFile
from trendwatch.storage.release_writer import Release, ReleaseWriter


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
    # Take releases that are older than the newest, for this reason if one is given.
    backfill: bool = False
    reason: str | None = None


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
    needs_sign_off: bool = False
    hold_reason: str = ""  # see ``Schedule``
    is_dated: bool = True  # Whether a person or the file gave its time.
    # Each series' periods per year. They are known once the release is prepared: see ``release_steps``.
    frequencies: Mapping[str, int] = field(default_factory=dict)

    @property
    def mode(self) -> Mode:
        return applied_mode(self.delivery, self.options.mode)

    @property
    def end_of_embargo(self) -> str | None:
        """The words that follow "until" in a message, or None if the release will not be held."""
        return end_of_embargo(self.released_at, needs_sign_off=self.needs_sign_off)

    def following(self, newest: Release | None) -> "IncomingRelease":
        """Return this release as it comes after another. If that awaits sign-off, so must this."""
        return replace(self, needs_sign_off=True) if newest and newest.needs_sign_off else self

    @property
    def files(self) -> Sequence[ReleaseFile]:
        single_file = ReleaseFile(
            self.delivery.source, self.sha256, self.reading, self.mode, self.options.receipt
        )
        return self.joined_files or [single_file]


def end_of_embargo(released_at: datetime | None, *, needs_sign_off: bool) -> str | None:
    current_time = now()
    release = Release(0, released_at or current_time, current_time, needs_sign_off)
    return release.end_of_embargo if release.is_embargoed else None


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

    @property
    def times(self) -> list[datetime]:
        """The times of its releases, or none if it is undated."""
        given = [self.given_time] if self.given_time and self.release_count == 1 else self.contents.times
        return [self.timing.release_time(time, now()) or time for time in given]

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
                given_time = delivery.released_at
                # A hash of its own values identifies this release in any later file too.
                sha256 = delivery.digest()
                reading = ""
            else:
                given_time = self.given_time
                sha256 = hashlib.sha256(self.data).hexdigest()
                reading = self.options.reading.digest()
                if self.given_time is None:
                    delivery = replace(delivery, released_at=None)
            schedule = self._schedule(writer, delivery, given_time)
            label = delivery.source
            if has_several and schedule.released_at:
                label = f"{delivery.source} as of {iso(schedule.released_at)}"
            yield IncomingRelease(
                delivery=_within_scope(delivery, self.options.scope),
                options=self.options,
                released_at=schedule.released_at,
                sha256=sha256,
                reading=reading,
                label=label,
                series_with_alerts=series_with_alerts,
                key_ids=key_ids,
                needs_sign_off=schedule.needs_sign_off,
                hold_reason=schedule.reason,
                is_dated=given_time is not None,
            )

    def _schedule(self, writer: ReleaseWriter, delivery: Delivery, given_time: datetime | None) -> Schedule:
        if given_time:
            return Schedule(self.timing.release_time(given_time, now()), self.timing.sign_off)
        newest = writer.newest_release() if self.options.backfill else None
        if newest and newest.is_embargoed:
            return Schedule(None, needs_sign_off=False)  # It is an urgent correction of the public figures.
        file_name = None if self.options.is_polled else self.contents.source
        return schedule_undated(writer, self.timing, delivery, file_name)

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
