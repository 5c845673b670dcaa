"""Rewrites a dataset's history from some release on, as if everything had arrived in order.

Those releases are marked as superseded, and stay in the tables. They are then stored again under new ids,
with the new releases among them. It all happens in the caller's transaction, so a reader sees one history or
the other.

This serves a backfill, the correction of a held release, and the joining of a renamed series.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.alerts.renumbering import StandingTurn, renumber_last_sent, standing_turns
from trendwatch.pipeline import release_rules
from trendwatch.pipeline.changes import FileChanges
from trendwatch.pipeline.incoming import IncomingRelease, IngestOptions
from trendwatch.pipeline.pending_release import ReleaseContext, estimate_anew
from trendwatch.pipeline.release_rules import ReleaseTimes
from trendwatch.pipeline.release_steps import store_release
from trendwatch.pipeline.restoring import restore
from trendwatch.pipeline.result import IngestResult
from trendwatch.pipeline.superseded_history import Recovered, SupersededHistory
from trendwatch.pipeline.withdrawals import resolve_edits
from trendwatch.storage import changes, outbox
from trendwatch.storage.release_files import joint_hash
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.retraction import forget_states
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata, save_metadata
from trendwatch.storage.stored_releases import StoredRelease


class Purpose(NamedTuple):
    """What is recorded of a rewrite, in the columns of ``tw_change``."""

    action: changes.Action
    detail: str
    reason: str | None
    is_public: bool = True


class Rewrite:
    """One rewrite, which starts at ``releases[start]``. ``pending`` has the releases that are still to come.

    Call ``replay_next``, ``take_next`` and ``store`` in the order of the new history, and then ``finish``.
    ``moved`` maps the id of a series to that of the one that takes its data.
    """

    def __init__(
        self,
        context: ReleaseContext,
        releases: Sequence[StoredRelease],
        start: int,
        purpose: Purpose,
        *,
        force: bool,
        moved: Mapping[int, int] | None = None,
    ) -> None:
        self.pending = deque(releases[start:])
        self._force = force
        self._held = [stored.release for stored in self.pending if stored.is_held]
        # By the old id, each release as it now stands.
        self._stored_as = {stored.release.id: stored.release for stored in releases[:start]}
        # The series whose next stored release follows other values than it did.
        self._unchecked: set[str] = set()
        self._old_turns = _supersede(context.writer, releases, start, purpose)

        context = context.afresh()
        names = {series.id: name for name, series in context.writer.series.items()}
        for source_id, target_id in (moved or {}).items():
            names[source_id] = names.pop(target_id)
            self._unchecked.add(names[source_id])
        self._history = SupersededHistory(context.writer, releases[start:], names)
        self._context = replace(context, past_settings=self._history.settings)

    def context(self, *, with_alerts: bool) -> ReleaseContext:
        """Return the context for the next release."""
        context = self._context.afresh()
        if with_alerts:
            self._renumber_alerts()
            return context
        return replace(context, config=replace(context.config, subscriptions=()))

    def replay_next(self) -> None:
        """Store the next release again. Only one that is still held gets alerts."""
        stored = self.pending.popleft()
        self._replay(stored, self._history.follow(stored))

    def take_next(self) -> IncomingRelease:
        """Take out the next release, which must have a file, and return what that brought."""
        stored = self.pending.popleft()
        recovered = self._history.follow(stored, is_wrong=True)
        self._unchecked.update(recovered.frequencies)
        return _as_incoming(self._context.afresh().writer, stored, recovered)

    def store(
        self, incoming: IncomingRelease, times: ReleaseTimes, file_changes: FileChanges, *, with_alerts: bool
    ) -> None:
        """Store a release that is new or corrected."""
        self._retract_early()
        context = self.context(with_alerts=with_alerts)
        may_be_discarded = release_rules.is_discarded_if_unchanged(context.writer, incoming, None)
        incoming = incoming.following(context.writer.newest_release())
        store_release(context, incoming, times, file_changes, may_be_discarded=may_be_discarded)
        self._unchecked.update(incoming.delivery.names)

    def finish(self) -> None:
        total = len(self.pending)
        while self.pending:
            self._context.progress(1 - len(self.pending) / total)
            self.replay_next()
        self._renumber_alerts()
        if not all(release.is_embargoed for release in self._held):
            raise InputError("a held release became public meanwhile, and nothing was changed; try again")

    def _replay(self, stored: StoredRelease, recovered: Recovered) -> None:
        context = self.context(with_alerts=stored.is_held)
        context = replace(
            context, result=IngestResult(context.writer.dataset, stored.source), progress=lambda _: None
        )
        self._context.result.replayed += not stored.is_repeat
        times = ReleaseTimes(stored.release.released_at, stored.release.ingested_at, stored.planned_at)
        newest = context.writer.newest_release(with_file=True)
        if stored.is_held and newest and newest.released_at > times.released_at:
            times = times._replace(released_at=newest.released_at)  # It follows an urgent correction.

        if stored.files:
            release = self._replay_file(context, stored, recovered, times)
        else:
            release = self._replay_without_file(context, stored, recovered, times)
        if release:
            self._stored_as[stored.release.id] = release

    def _replay_file(
        self, context: ReleaseContext, stored: StoredRelease, recovered: Recovered, times: ReleaseTimes
    ) -> Release | None:
        incoming = _as_incoming(context.writer, stored, recovered).following(context.writer.newest_release())
        # What passed the checks before need pass them again only where it follows other values.
        is_checked = not self._unchecked.isdisjoint(incoming.delivery.names)
        self._unchecked.difference_update(incoming.delivery.names)
        incoming = replace(incoming, options=IngestOptions(force=self._force or not is_checked))

        is_retracted = any(later.retracts == stored.release.id for later in self.pending)
        is_known = release_rules.is_discarded_if_unchanged(context.writer, incoming, None)
        file_changes = FileChanges(is_history=False, is_first_load=False)
        with release_rules.redacting_under_embargo(incoming.end_of_embargo, stored.source):
            return store_release(
                context, incoming, times, file_changes, may_be_discarded=is_known and not is_retracted
            )

    def _replay_without_file(
        self, context: ReleaseContext, stored: StoredRelease, recovered: Recovered, times: ReleaseTimes
    ) -> Release | None:
        if stored.retracts is not None:
            self._retract(context, stored)
            return None
        writer = context.writer
        existing = writer.names_with_vintages()
        release = _add_again(writer, stored, times)
        metadata = load_metadata(writer)
        retirements = {
            name: metadata.get(name, SeriesMetadata())._replace(is_retired=is_retired)
            for name, is_retired in recovered.retirements.items()
            if name in existing
        }
        save_metadata(writer, release, retirements)
        estimate_anew(context, release, [name for name in recovered.with_vintages if name in existing])
        return release

    def _retract_early(self) -> None:
        """Bring forward the retractions of the releases so far, since a new release must not come between."""
        for stored in [stored for stored in self.pending if stored.retracts in self._stored_as]:
            context = self.context(with_alerts=False)
            self._retract(
                replace(context, result=IngestResult(context.writer.dataset, stored.source)), stored
            )

    def _retract(self, context: ReleaseContext, stored: StoredRelease) -> None:
        """Store a retraction again, unless its release is taken out or already retracted."""
        wrong = self._stored_as.pop(stored.retracts or 0, None)
        if wrong:
            times = ReleaseTimes(stored.release.released_at, stored.release.ingested_at)
            restore(context, wrong, _add_again(context.writer, stored, times, retracts=wrong.id))

    def _renumber_alerts(self) -> None:
        if self._old_turns is not None:
            renumber_last_sent(self._context.afresh().writer, self._old_turns)
            self._old_turns = None


def _supersede(
    writer: ReleaseWriter, releases: Sequence[StoredRelease], start: int, purpose: Purpose
) -> dict[int, StandingTurn] | None:
    """Record the change, and take out its releases. If any was public, return the turns that stood."""
    superseded = releases[start:]
    public_ids = [stored.release.id for stored in superseded if not (stored.is_held or stored.is_repeat)]
    old_turns = standing_turns(writer) if public_ids else None
    change_id = changes.record_change(
        writer,
        purpose.action,
        purpose.detail,
        purpose.reason,
        is_public=purpose.is_public,
        last_release_id=max(public_ids, default=None),
    )
    changes.mark_superseded(writer, [stored.release.id for stored in superseded], change_id)
    for stored in superseded:
        forget_states(writer, stored.release.id)
        if stored.is_held:
            outbox.forget(writer.connection, stored.release.id)
    return old_turns


def _as_incoming(writer: ReleaseWriter, stored: StoredRelease, recovered: Recovered) -> IncomingRelease:
    assert recovered.delivery is not None
    delivery = resolve_edits(recovered.delivery, writer.names_with_vintages())
    return IncomingRelease(
        delivery=delivery,
        options=IngestOptions(),
        released_at=stored.release.released_at,
        sha256=joint_hash(stored.files),
        reading=stored.files[0].reading,
        label=f"the stored release {stored.release.id} ({stored.source})",
        series_with_alerts=None,
        key_ids=stored.key_ids,
        joined_files=stored.files,
        needs_sign_off=stored.release.needs_sign_off,
        frequencies={name: writer.series[name].periods_per_year for name in delivery.names},
    )


def _add_again(
    writer: ReleaseWriter, stored: StoredRelease, times: ReleaseTimes, **columns: object
) -> Release:
    newest = writer.newest_release()
    columns |= {"reason": stored.reason, "needs_sign_off": newest is not None and newest.needs_sign_off}
    return writer.add_release(times.released_at, times.ingested_at, stored.source, **columns)
