"""Appends one release to a dataset's history, inside the caller's transaction."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from trendwatch._arrays import Bools, Floats, Ints, Records, differs
from trendwatch._times import now
from trendwatch._turns import kind_names, phase_sizes, state_names
from trendwatch._version import __version__
from trendwatch.storage import bulk_insert, latest_state, rebuild, tables
from trendwatch.storage.latest_state import SeriesStates

# Series handled together. It bounds memory, and stays below SQLite's limit on parameters.
BATCH = 5000

INTERVAL = np.dtype([("row", "<i4"), ("period", "<i4"), ("low", "<f8"), ("high", "<f8")])
ANOMALY = np.dtype(
    [
        ("row", "<i4"),
        ("period", "<i4"),
        ("event", "S14"),
        ("value", "<f8"),
        ("expected", "<f8"),
        ("score", "<f8"),
    ]
)


class StoredSeries(NamedTuple):
    id: int
    periods_per_year: int
    settings: str | None  # as JSON; None until its first vintage


class Release(NamedTuple):
    id: int
    released_at: datetime
    ingested_at: datetime

    @property
    def is_embargoed(self) -> bool:
        return self.released_at > max(self.ingested_at, now())


@dataclass(frozen=True)
class VintageBatch:
    """The next vintage of each series in a batch."""

    old: SeriesStates
    new: SeriesStates
    settings: Sequence[str]
    causes: Sequence[str]
    problems: Mapping[int, str]
    turn_changes: Records  # the turns that changed in any way
    intervals: Records
    anomalies: Records


_COUNTS = sa.exists().where(rebuild.every_release.c.id == tables.release.c.id)


class ReleaseWriter:
    def __init__(self, connection: sa.Connection, dataset: str) -> None:
        self.connection, self.dataset = connection, dataset

    @cached_property
    def series(self) -> dict[str, StoredSeries]:
        s, head = tables.series, tables.head
        query = sa.select(s.c.name, s.c.id, s.c.periods_per_year, head.c.settings_id).outerjoin(head)
        query = query.where(s.c.dataset == self.dataset).order_by(s.c.id)
        rows = self.connection.execute(query).all()
        if unpacked := [row for row in rows if row.settings_id is None]:
            for periods_per_year in {row.periods_per_year for row in unpacked}:
                ids = [row.id for row in unpacked if row.periods_per_year == periods_per_year]
                for start in range(0, len(ids), rebuild.PLAYED_AT_ONCE):
                    self._repack(ids[start : start + rebuild.PLAYED_AT_ONCE], periods_per_year)
            rows = self.connection.execute(query).all()
        in_use = tables.settings.c.id.in_(query.with_only_columns(head.c.settings_id).order_by(None))
        texts = {
            row.id: row.settings for row in self.connection.execute(sa.select(tables.settings).where(in_use))
        }
        return {
            name: StoredSeries(series_id, frequency, texts.get(settings))
            for name, series_id, frequency, settings in rows
        }

    def _repack(self, ids: Sequence[int], periods_per_year: int) -> None:
        """A series that only a void release brought has no vintage, and gets no packed state."""
        newest, settings_ids = None, dict[int, int]()
        for frame in rebuild.rebuild_states(self.connection, self.dataset, ids, periods_per_year):
            newest = frame.states
            settings_ids |= {row: vintage.settings_id for row, vintage in frame.vintages.items()}
        if newest:
            rows = sorted(settings_ids)
            kept = newest.take(np.isin(np.arange(len(ids)), rows))
            latest_state.save(self.connection, kept, [settings_ids[row] for row in rows])

    def add_series(self, frequencies: Mapping[str, int]) -> None:
        """Register the names that are new. Each must get a vintage in this transaction."""
        s, known = tables.series, self.series
        if names := [name for name in frequencies if name not in known]:
            per_year = [frequencies[name] for name in names]
            bulk_insert.insert(
                self.connection, s, name=names, dataset=self.dataset, periods_per_year=per_year
            )
            for name, series_id in self.connection.execute(
                sa.select(s.c.name, s.c.id).filter_by(dataset=self.dataset)
            ):
                if name not in known:
                    known[name] = StoredSeries(series_id, frequencies[name], None)

    def has(self, **columns: object) -> bool:
        """Whether the dataset has a release with these values."""
        query = sa.select(tables.release.c.id).filter_by(dataset=self.dataset, **columns).where(_COUNTS)
        return self.connection.scalar(query.limit(1)) is not None

    def has_received(self, receipt: str) -> bool:
        """Void releases count too, or a file left behind would undo its own retraction."""
        query = sa.select(tables.release.c.id).filter_by(dataset=self.dataset, receipt=receipt)
        return self.connection.scalar(query.limit(1)) is not None

    def is_retracted(self, sha256: str) -> bool:
        r, later = tables.release, tables.release.alias()
        query = (
            sa.select(r.c.id)
            .filter_by(dataset=self.dataset, sha256=sha256)
            .join(later, later.c.retracts == r.c.id)
        )
        return self.connection.scalar(query.limit(1)) is not None

    def newest(self, *, with_file: bool = False) -> Release | None:
        """The dataset's last release, or the last that had a file."""
        r = tables.release
        query = (
            sa.select(*(r.c[name] for name in Release._fields)).filter_by(dataset=self.dataset).where(_COUNTS)
        )
        if with_file:
            query = query.where(r.c.sha256.is_not(None))
        row = self.connection.execute(query.order_by(r.c.id.desc()).limit(1)).first()
        return Release(*row) if row else None

    def add_release(
        self, released_at: datetime, ingested_at: datetime, source: str, **more: object
    ) -> Release:
        """``more`` are further columns of the table."""
        statement = sa.insert(tables.release).values(
            dataset=self.dataset,
            released_at=released_at,
            ingested_at=ingested_at,
            source=source,
            version=__version__,
            **{"is_void": False} | more,
        )
        release_id = self.connection.execute(statement.returning(tables.release.c.id)).scalar_one()
        return Release(release_id, released_at, ingested_at)

    def add_own_release(self, source: str, **more: object) -> Release:
        """One without a file. It builds on the newest, and so shares any embargo of that."""
        newest, time = self.newest(), now()
        released_at = max(time, newest.released_at) if newest else time
        return self.add_release(
            released_at, time if newest and newest.is_embargoed else released_at, source, **more
        )

    def batches(self, names: Sequence[str]) -> Iterator[list[str]]:
        """Series of one frequency at a time, in the store's order."""
        known = self.series
        names = sorted(names, key=lambda name: known[name].id)
        for periods_per_year in dict.fromkeys(known[name].periods_per_year for name in names):
            own = [name for name in names if known[name].periods_per_year == periods_per_year]
            yield from (own[start : start + BATCH] for start in range(0, len(own), BATCH))

    def load(self, names: Sequence[str], cover: Sequence[int]) -> SeriesStates:
        """The newest states of series of one frequency, on columns that also cover the periods ``cover``."""
        known = [self.series[name] for name in names]
        return latest_state.load(
            self.connection, [series.id for series in known], known[0].periods_per_year, cover
        )

    def append(self, release: Release, vintages: VintageBatch) -> None:
        old, new = vintages.old, vintages.new
        settings_ids = self._add_settings(vintages.settings)
        starts, stops = new.spans()
        problems = np.array([vintages.problems.get(row, "").encode() for row in range(len(new.ids))])
        bulk_insert.insert(
            self.connection,
            tables.vintage,
            series_id=new.ids,
            release_id=release.id,
            settings_id=np.array(settings_ids),
            cause=np.array(vintages.causes, "S"),
            last_period=bulk_insert.days(
                np.where(stops > starts, new.first + stops - 1, -1), new.periods_per_year
            ),
            final_period=bulk_insert.days(np.where(problems == b"", new.final, -1), new.periods_per_year),
            problem=problems,
            usual_revision=new.usual_revisions,
            revision_score=new.revision_scores,
            had_trend=old.final >= 0,
            **_ending(new, stops),
        )

        def changes(changed: Bools, before: Floats, after: Floats) -> dict[str, Any]:
            cells = np.flatnonzero(changed)
            rows, columns = np.divmod(cells, changed.shape[1])
            return {
                "series_id": new.ids[rows],
                "release_id": release.id,
                "period": bulk_insert.days(new.first + columns, new.periods_per_year),
                "value": after.take(cells),
                "old_value": before.take(cells),
            }

        observed = differs(old.values, new.values) | (old.statuses != new.statuses)
        columns = changes(observed, old.values, new.values)
        flags = {"status": new.statuses[observed], "old_status": old.statuses[observed]}
        columns |= {name: texts for name, texts in flags.items() if (texts != b"").any()}
        bulk_insert.insert(self.connection, tables.observation, **columns)
        bulk_insert.insert(
            self.connection,
            tables.trend,
            **changes(moved := differs(old.trend, new.trend), old.trend, new.trend),
        )
        self._add_turns(release, new, vintages.turn_changes)
        for table, records in ((tables.interval, vintages.intervals), (tables.anomaly, vintages.anomalies)):
            own = {name: records[name] for name in (records.dtype.names or ())[2:]}
            bulk_insert.insert(self.connection, table, **_keys(release, new, records), **own)
        latest_state.save(self.connection, new, settings_ids, old, observed | moved)

    def _add_settings(self, texts: Sequence[str]) -> list[int]:
        ids = {
            text: int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], signed=True)
            for text in set(texts)
        }
        # In order of id, so that two datasets that add the same settings at once cannot deadlock.
        rows = []
        for text in sorted(ids, key=ids.__getitem__):
            method, length = map(json.loads(text).get, ("method", "length"))
            length = length if isinstance(length, int) else None
            rows.append({"id": ids[text], "method": method, "length": length, "settings": text})
        dialect = sqlite if self.connection.dialect.name == "sqlite" else postgresql
        self.connection.execute(dialect.insert(tables.settings).values(rows).on_conflict_do_nothing())
        return [ids[text] for text in texts]

    def _add_turns(self, release: Release, new: SeriesStates, steps: Records) -> None:
        sizes, percents = phase_sizes(steps, new.trend, new.first)
        gone, lengths = steps["is_gone"], steps["phase_length"]
        ended = np.where(steps["expected"], "lapsed", "withdrawn")
        bulk_insert.insert(
            self.connection,
            tables.turn,
            **_keys(release, new, steps),
            turn_id=new.turn_ids(steps),
            events=steps["events"],
            kind=kind_names(steps),
            state=np.where(gone, ended, state_names(steps)),
            probability=np.where(gone, np.nan, steps["probability"]),
            is_major=steps["is_major"] & ~gone,
            phase_length=np.where(gone | (lengths == 0), np.nan, lengths),
            phase_size=np.where(gone, np.nan, sizes),
            phase_percent=np.where(gone, np.nan, percents),
        )


def _ending(new: SeriesStates, stops: Ints) -> dict[str, Any]:
    rows, shown = np.arange(stops.size), np.flatnonzero(~new.turns["expected"])
    last = np.full(rows.size, -1)
    np.maximum.at(last, new.turns["row"][shown], shown)
    turns = np.zeros(rows.size, new.turns.dtype)
    turns[last >= 0] = new.turns[last[last >= 0]]
    return {
        "last_trend": new.trend[rows, stops - 1],
        "previous_trend": np.where(stops > 1, new.trend[rows, np.maximum(stops - 2, 0)], np.nan),
        "turn_period": bulk_insert.days(np.where(last >= 0, turns["period"], -1), new.periods_per_year),
        "turn_kind": turns["kind"],
        "turn_probability": np.where(last >= 0, turns["probability"], np.nan),
    }


def _keys(release: Release, new: SeriesStates, records: Records) -> dict[str, Any]:
    return {
        "series_id": new.ids[records["row"]],
        "release_id": release.id,
        "period": bulk_insert.days(records["period"], new.periods_per_year),
    }


def datasets(connection: sa.Connection) -> list[str]:
    return sorted(connection.scalars(sa.select(tables.series.c.dataset).distinct()))


def frequencies(connection: sa.Connection) -> dict[str, int]:
    """By full name."""
    s = tables.series
    rows = connection.execute(sa.select(s.c.dataset, s.c.name, s.c.periods_per_year))
    return {f"{dataset}/{name}": periods_per_year for dataset, name, periods_per_year in rows}
