"""The one way into the store: a release becomes vintages, turn events and alerts in one transaction."""

import hashlib
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache, partial
from itertools import compress

import numpy as np

from trendwatch._config_types import Mode
from trendwatch._errors import InputError, withhold_reason
from trendwatch._times import iso, now
from trendwatch.alerts.events import ReleaseEvents
from trendwatch.alerts.messages import queue_release
from trendwatch.config.loader import Config
from trendwatch.engine.options import from_json
from trendwatch.engine.settings import Settings
from trendwatch.pipeline import validation
from trendwatch.pipeline.compute import estimate, has_new_data, observe
from trendwatch.pipeline.result import IngestResult
from trendwatch.readers.delivery import Delivery
from trendwatch.readers.files import read_bytes
from trendwatch.readers.options import ReadOptions
from trendwatch.storage.database import Database
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, changed_metadata, load_metadata, save_metadata

_CAUSES = {(True, False): "data", (False, True): "settings", (True, True): "data+settings"}

_stored_settings = lru_cache(maxsize=4096)(from_json)

# A batch: its series' names, their states before the release, and those with its observations.
Batch = tuple[list[str], SeriesStates, SeriesStates]


@dataclass(frozen=True)
class IngestOptions:
    """How a file is taken."""

    mode: Mode = "merge"
    reading: ReadOptions = field(default_factory=ReadOptions)
    force: bool = False
    is_polled: bool = False  # fetched unasked, and so no release unless it changes something
    receipt: str | None = (
        None  # of its arrival in an inbox, where a crash may have left it after it was stored
    )


@dataclass(frozen=True)
class Pipeline:
    database: Database
    config: Config
    progress: Callable[[float], None] = field(default=lambda share: None)  # of the file in hand

    def ingest(
        self,
        dataset: str,
        data: bytes,
        source: str,
        released_at: datetime | None = None,
        intake: IngestOptions | None = None,
    ) -> IngestResult:
        """Store a file's releases. InputError means that the file is at fault, and nothing was stored."""
        source, intake = source.encode(errors="replace").decode(), intake or IngestOptions()
        timing = self.config.timing(dataset)
        with _discreet(timing.stamp(released_at, now()), source):
            contents = read_bytes(data, source, intake.reading)
        outcome = IngestResult(dataset, source, contents, notices=list(contents.notices))
        count = max(len(contents.times), 1)
        if count > 1 and released_at:
            outcome.notices.append(f"{source} dates its {count:,} vintages itself, and no other time is used")
        with self.database.writing(dataset) as connection:
            if intake.receipt and ReleaseWriter(connection, dataset).has_received(intake.receipt):
                return replace(outcome, repeats=1, notices=[])
            # What happened in the history of a series that we did not have is no news.
            watched = set(ReleaseWriter(connection, dataset).series) if count > 1 else None
            for number, delivery in enumerate(contents.deliveries()):
                writer = ReleaseWriter(connection, dataset)
                is_dated = delivery.released_at and (count > 1 or not released_at)
                time = timing.stamp(delivery.released_at if is_dated else released_at, now())
                sha256 = delivery.digest() if is_dated else hashlib.sha256(data).hexdigest()
                step = replace(self, progress=partial(self._progress, number, count))
                with _discreet(time, source):
                    step.store_release(
                        writer, _against(writer, delivery), time, sha256, intake, watched, outcome
                    )
        return outcome

    def _progress(self, done: int, count: int, share: float) -> None:
        self.progress((done + share) / count)

    def store_release(
        self,
        writer: ReleaseWriter,
        delivery: Delivery,
        released_at: datetime | None,
        sha256: str,
        intake: IngestOptions,
        watched: Container[str] | None,
        outcome: IngestResult,
    ) -> None:
        mode: Mode = "snapshot" if delivery.is_snapshot else intake.mode
        if not delivery.names:
            return
        outcome.frequencies |= (frequencies := self._frequencies(writer, delivery))
        newest = writer.newest(with_file=True)
        if _is_repeat(writer, newest, sha256, released_at, mode) or (
            intake.is_polled and writer.is_retracted(sha256)
        ):
            outcome.repeats += 1
            if not intake.is_polled and writer.is_retracted(sha256):
                outcome.notices.append(f"{delivery.source} was retracted; only a later time brings it back")
            return
        # A vintage of a history is kept even so, or the next file would bring it as an older, unknown one.
        is_dated = delivery.released_at and not (newest and newest.released_at == released_at)
        must_change = (intake.is_polled and not is_dated) or writer.has(sha256=sha256)
        savepoint, before = writer.connection.begin_nested() if must_change else None, outcome.vintages

        time, arrival = _times(writer.dataset, newest, released_at, delivery.source)
        release = writer.add_release(
            time, arrival, delivery.source, sha256=sha256, mode=mode, receipt=intake.receipt
        )
        writer.add_series(frequencies)
        described = changed_metadata(
            about := load_metadata(writer), delivery.names, delivery.titles, delivery.units
        )
        save_metadata(writer, release, described)
        settings = {name: self._settings(writer, name) for name in delivery.names}
        where = f"{delivery.source} as of {iso(time)}" if watched is not None else delivery.source
        batches = _observed(writer, delivery, mode, intake.force, where, outcome.notices)
        news = self._store(writer, release, batches, settings, outcome, watched)
        if savepoint and not described and outcome.vintages == before:
            savepoint.rollback()
            outcome.repeats += 1
            return
        self._announce(writer, release, news, about | described, outcome)
        if savepoint:
            savepoint.commit()

    def apply_settings(self, dataset: str) -> IngestResult | None:
        """Give a new vintage to each stored series whose settings the configuration has changed."""
        with self.database.writing(dataset) as connection:
            writer = ReleaseWriter(connection, dataset)
            names = [
                name
                for name in writer.series
                if (old := _previous(writer, name)) and old != self._settings(writer, name)
            ]
            about = load_metadata(writer) if names else {}
            if not (names := [name for name in names if not about.get(name, SeriesMetadata()).is_retired]):
                return None
            loaded = ((own, writer.load(own, ())) for own in writer.batches(names))
            batches = ((own, old, old) for own, old in loaded)
            return self.restate(writer, writer.add_own_release("settings"), "new settings", names, batches)

    def restate(
        self, writer: ReleaseWriter, release: Release, what: str, names: list[str], batches: Iterator[Batch]
    ) -> IngestResult:
        """The steps of a release that no file brought."""
        outcome, settings = (
            IngestResult(writer.dataset, what),
            {name: self._settings(writer, name) for name in names},
        )
        news = self._store(writer, release, batches, settings, outcome)
        self._announce(writer, release, news, load_metadata(writer), outcome)
        return outcome

    def _store(
        self,
        writer: ReleaseWriter,
        release: Release,
        batches: Iterator[Batch],
        settings: Mapping[str, Settings],
        outcome: IngestResult,
        watched: Container[str] | None = None,
    ) -> ReleaseEvents:
        news = ReleaseEvents(watched)
        done = 0
        for names, old, observed in batches:
            self.progress(done / len(settings))
            done += len(names)
            causes = []
            for name, new_data in zip(names, has_new_data(old, observed).tolist(), strict=True):
                previous = _previous(writer, name)
                causes.append(_CAUSES.get((new_data, previous != settings[name])) if previous else "data")
            changed = np.array([cause is not None for cause in causes])
            if not changed.any():
                continue
            names = list(compress(names, changed))
            chosen = [settings[name] for name in names]
            old, observed = old.take(changed), observed.take(changed)
            vintages, notices = estimate(old, observed, names, chosen, list(filter(None, causes)))
            writer.append(release, vintages)
            if self.config.subscriptions:
                news.add(vintages, names, chosen)
            outcome.count(vintages, names)
            outcome.notices += notices
        return news

    def _announce(
        self,
        writer: ReleaseWriter,
        release: Release,
        news: ReleaseEvents,
        about: Mapping[str, SeriesMetadata],
        outcome: IngestResult,
    ) -> None:
        outcome.releases.append(release)
        outcome.alerts += queue_release(writer, release, news, about, self.config)

    def _frequencies(self, writer: ReleaseWriter, delivery: Delivery) -> dict[str, int]:
        rules, frequencies = self.config.rules, {}
        for row, name in enumerate(delivery.names):
            declared = rules.declared_frequency(f"{writer.dataset}/{name}") if rules else None
            known = writer.series.get(name)
            stored = known.periods_per_year if known else None
            frequencies[name] = delivery.frequency(row, declared, stored)
        return frequencies

    def _settings(self, writer: ReleaseWriter, name: str) -> Settings:
        periods_per_year = writer.series[name].periods_per_year
        previous = _previous(writer, name)
        if not self.config.rules:
            return previous or _stored_settings(f'{{"periods_per_year": {periods_per_year}}}')
        wanted = self.config.rules.settings(f"{writer.dataset}/{name}", periods_per_year)
        # A rule starts from the length that it chose before, and leaves it only for a clearly better one.
        same_rule = previous and (previous.length_rule, previous.lengths) == (
            wanted.length_rule,
            wanted.lengths,
        )
        return (
            replace(wanted, length=previous.length)
            if previous and wanted.length_rule and same_rule
            else wanted
        )


@contextmanager
def _discreet(released_at: datetime | None, source: str) -> Iterator[None]:
    """The reason for a refusal may quote the file's figures."""
    try:
        yield
    except InputError as error:
        if released_at and released_at > now():
            withhold_reason(
                error,
                f"{source} is under embargo until {iso(released_at)}, and so is the reason for refusing it",
            )
        raise


def _previous(writer: ReleaseWriter, name: str) -> Settings | None:
    text = writer.series[name].settings
    return _stored_settings(text) if text else None


def _is_repeat(
    writer: ReleaseWriter, newest: Release | None, sha256: str, released_at: datetime | None, mode: Mode
) -> bool:
    """Whether this is a stored release sent again. An old file at a new time is not: it restores values."""
    if not (newest and released_at):
        return False
    same = {} if released_at < newest.released_at else {"released_at": released_at, "mode": mode}
    return writer.has(sha256=sha256, **same)


def _times(
    dataset: str, newest: Release | None, released_at: datetime | None, source: str
) -> tuple[datetime, datetime]:
    """The release's own, and ours."""
    time = released_at or (arrival := now())
    if newest is None or time >= newest.released_at:
        return time, now() if released_at else arrival
    if released_at is None and newest.released_at <= newest.ingested_at:
        return newest.released_at, newest.released_at  # the clock was set back
    advice = "; `trendwatch retract` takes back one that is under embargo by mistake" * newest.is_embargoed
    error = InputError(
        f"{source} is released at {iso(time)}, before the newest release of {dataset}, "
        f"at {iso(newest.released_at)}. Releases go in from oldest to newest{advice}"
    )
    if newest.is_embargoed:
        withhold_reason(error, f"{source} is refused, for a reason that is under embargo")
    raise error


def _against(writer: ReleaseWriter, delivery: Delivery) -> Delivery:
    """With the stored series that it deletes from, and without unknown ones that it only withdraws."""
    if (withdrawn := np.isnan(delivery.values)).any():
        void = set(delivery.rows[withdrawn].tolist()) - set(np.unique(delivery.rows[~withdrawn]).tolist())
        names = enumerate(delivery.names)
        delivery = delivery.only([row for row, name in names if row not in void or name in writer.series])
    patterns = {each.pattern for each in delivery.deletions}
    return delivery.mentioning(
        {name: None for pattern in patterns for name in filter(pattern.fullmatch, writer.series)}
    )


def _observed(
    writer: ReleaseWriter, delivery: Delivery, mode: Mode, force: bool, where: str, notices: list[str]
) -> Iterator[Batch]:
    row_of = {name: row for row, name in enumerate(delivery.names)}
    for names in writer.batches(delivery.names):
        periods_per_year = writer.series[names[0]].periods_per_year
        rows, periods, values, statuses = delivery.select(
            np.array([row_of[name] for name in names]), periods_per_year
        )
        old = writer.load(names, [int(periods.min()), int(periods.max())] if periods.size else [])
        gone, given = np.full(old.values.shape, mode == "snapshot"), np.zeros(old.values.shape, bool)
        months = (old.first + np.arange(old.values.shape[1])) * (12 // periods_per_year)
        for pattern, month in delivery.deletions:
            chosen = [bool(pattern.fullmatch(name)) for name in names]
            gone[chosen] |= month is None or months == month - month % (12 // periods_per_year)
        cells = rows * old.values.shape[1] + (periods - old.first)
        given.reshape(-1)[cells] = ~np.isnan(values)
        observed = observe(old, gone, cells, values, statuses)
        validation.check_years(observed, names, where)
        notices += validation.check_bases(old, observed, given, names, where, force)
        notices += validation.newly_seasonal(old, observed, names)
        yield names, old, observed
