"""Puts a release in its place, if it belongs before the newest or corrects a stored one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch._times import iso, now
from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.joining import correct
from trendwatch.pipeline.merge import Merger
from trendwatch.pipeline.pending_release import ReleaseContext
from trendwatch.pipeline.release_rules import ReleaseTimes
from trendwatch.pipeline.release_steps import prepare
from trendwatch.pipeline.rewrite import Purpose, Rewrite
from trendwatch.pipeline.suspect_files import undo_incidents
from trendwatch.storage.changes import Action
from trendwatch.storage.stored_releases import StoredRelease, list_releases


class _Place(NamedTuple):
    """The positions, among the stored releases, of those that a new one corrects. It comes at the start."""

    start: int
    stop: int


class Backfill:
    """Takes those releases of some files that cannot simply follow the newest. They must come in order.

    A held release is corrected by any file of its time. All else needs the option ``backfill``.
    """

    def __init__(self, context: ReleaseContext, changes: FileChanges) -> None:
        self._context = context
        self._changes = changes
        self._rewrite: Rewrite | None = None
        self.is_followed = False  # Whether a stored release follows the last one that was taken.

    @cached_property
    def _stored(self) -> list[StoredRelease]:
        return list_releases(self._context.writer)

    def takes(self, releases: Sequence[IncomingRelease]) -> bool:
        """Tell whether the releases of one time are to be given to ``add``."""
        first = releases[0]
        place = self._find_place(first)
        if first.options.backfill:
            return any(stored.files for stored in self._stored[place.start :])
        if place.start == place.stop or not self._stored[place.start].is_held:
            return False
        return self._rewrite is not None or not first.options.is_polled or self._changes_data(releases)

    def add(self, releases: Sequence[IncomingRelease]) -> None:
        place = self._find_place(releases[0])
        corrected = self._stored[place.start : place.stop]
        unknown = [incoming for incoming in releases if not self._is_among(incoming, corrected)]
        self._context.result.repeats += len(releases) - len(unknown)
        if not unknown:
            return
        is_held = _is_held(releases[0], corrected, self._stored[: place.start])
        rewrite = self._rewrite or self._begin(place.start, releases[0], is_held=is_held)
        while len(rewrite.pending) > len(self._stored) - place.start:
            rewrite.replay_next()

        parts = [rewrite.take_next() for _ in corrected]
        parts += prepare(rewrite.context(with_alerts=False), unknown)
        self.is_followed = any(stored.files for stored in rewrite.pending)
        if not parts:
            return
        if not self.is_followed:
            for stored in corrected:
                undo_incidents(self._context.writer, self._context.config, stored.release)

        needs_sign_off = is_held and any(part.needs_sign_off for part in parts)
        incoming = replace(self._combine(parts), needs_sign_off=needs_sign_off)
        is_news = is_held or all(stored.is_held for stored in self._stored[place.start :])
        new_values_before = self._context.result.values["new"]
        rewrite.store(incoming, _times(releases[0], corrected), self._changes, with_alerts=is_news)
        if is_news and not is_held and self.is_followed:
            self._check_urgent(releases[0], self._context.result.values["new"] - new_values_before)

    def finish(self) -> bool:
        """Store the remaining releases again, and return whether the history was being rewritten."""
        if self._rewrite is None:
            return False
        self._rewrite.finish()
        self._rewrite = None
        del self._stored
        return True

    def _check_urgent(self, incoming: IncomingRelease, new_value_count: int) -> None:
        """Refuse an urgent correction that may have been meant for the held release, or else give advice."""
        if new_value_count and not incoming.is_dated and not incoming.options.force:
            raise InputError(
                f"{incoming.label} would become public at once, with values for periods that are not public "
                "yet. To correct the held release, leave out --backfill. To publish them, give --force"
            )
        self._context.result.notices.append(
            "a later release is held. Where its file has the old values, it will bring them back, "
            "so correct it too"
        )

    def _begin(self, start: int, first: IncomingRelease, *, is_held: bool) -> Rewrite:
        source = self._context.result.source
        detail = f"{source}, from {iso(first.released_at or now())} on"
        action: Action = "draft" if is_held else "backfill"
        purpose = Purpose(
            action, detail, first.options.reason or f"a backfill of {source}", is_public=not is_held
        )
        self._rewrite = Rewrite(
            self._context.afresh(), self._stored, start, purpose, force=first.options.force
        )
        return self._rewrite

    def _find_place(self, incoming: IncomingRelease) -> _Place:
        time = incoming.released_at
        if time is None:
            public_count = sum(not stored.is_held for stored in self._stored)
            return _Place(public_count, public_count)

        retracted_ids = {stored.retracts for stored in self._stored}

        def is_corrected(position: int) -> bool:
            stored = self._stored[position]
            return (
                bool(stored.files) and stored.counts_from == time and stored.release.id not in retracted_ids
            )

        earlier = range(sum(stored.counts_from <= time for stored in self._stored))
        last = max(filter(is_corrected, earlier), default=None)
        if last is None:
            return _Place(len(earlier), len(earlier))
        return _Place(min(takewhile(is_corrected, range(last, -1, -1))), last + 1)

    def _is_among(self, incoming: IncomingRelease, releases: Sequence[StoredRelease]) -> bool:
        """Tell whether a file is already part of the last of some releases of its time."""
        files = releases[-1].files if releases else ()
        readings = {
            file.reading for file in files if (file.sha256, file.mode) == (incoming.sha256, incoming.mode)
        }
        return release_rules.was_read_alike(self._context.writer, incoming, readings)

    def _changes_data(self, releases: Sequence[IncomingRelease]) -> bool:
        """Tell whether a source has brought anything new. It is polled many times while a release is held."""
        context = self._context.afresh()
        writer = context.writer
        newest = writer.newest_release(with_file=True)
        for incoming in prepare(context, releases):
            if release_rules.is_repeat(writer, incoming, newest):
                continue
            if not writer.names_with_vintages().issuperset(incoming.delivery.names):
                return True
            merger = Merger(writer, incoming.delivery, incoming.options.mode)
            if any(
                merger.merge(names).has_new_data().any() for names in writer.batches(incoming.delivery.names)
            ):
                return True
        return False

    def _combine(self, parts: Sequence[IncomingRelease]) -> IncomingRelease:
        combined, *later_parts = parts
        for part in later_parts:
            combined, dropped_count = correct(combined, part)
            if dropped_count:
                self._context.result.notices.append(
                    f"{part.label} takes the place of a file that had {dropped_count:,} more values"
                )
        return combined


def _is_held(
    incoming: IncomingRelease, corrected: Sequence[StoredRelease], earlier: Sequence[StoredRelease]
) -> bool:
    if corrected:
        return corrected[0].is_held
    is_future = incoming.released_at is not None and incoming.released_at > now()
    return is_future or any(stored.is_held for stored in earlier)


def _times(incoming: IncomingRelease, corrected: Sequence[StoredRelease]) -> ReleaseTimes:
    arrival = now()
    if not corrected:
        return ReleaseTimes(incoming.released_at or arrival, arrival)
    stored = corrected[-1]
    # A draft keeps its arrival, which tells `publish` whether its time is the publisher's own.
    ingested_at = stored.release.ingested_at if stored.release.needs_sign_off else arrival
    return ReleaseTimes(stored.release.released_at, ingested_at, stored.planned_at)
