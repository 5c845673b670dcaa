"""``trendwatch verify``: makes each stored vintage again from its observations and settings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._arrays import Bools, Floats, Records, differs
from trendwatch._periods import label, period_of
from trendwatch._turns import KINDS, TURN
from trendwatch.engine.options import from_json
from trendwatch.pipeline.compute import estimate
from trendwatch.storage import latest_state, rebuild, tables
from trendwatch.storage.dataframes import fetch
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.rebuild import RebuiltRelease
from trendwatch.storage.store import Store, reading

# Against a series' largest value. Another processor or library version may round differently.
_TOLERANCE = 1e-9

_Found = tuple[int, str, int | None, object, object]  # row, what, period, stored and recomputed


class Difference(NamedTuple):
    dataset: str
    series: str
    release_id: int
    what: str
    period: str | None
    stored: str
    recomputed: str


@dataclass
class Audit:
    vintages: int = 0
    differences: list[Difference] = field(default_factory=list)  # the first of each kind in each vintage


def verify(store: Store, name: str | None, progress: Callable[[int, int], None]) -> Audit:
    audit, done, chosen = Audit(), 0, store.series(name)
    for _, group in chosen.groupby(["dataset", "periods_per_year"]):
        for start in range(0, len(group), rebuild.PLAYED_AT_ONCE):
            progress(done, len(chosen))
            with reading(store) as connection:
                _verify_some(connection, group[start : start + rebuild.PLAYED_AT_ONCE], audit)
            done += min(rebuild.PLAYED_AT_ONCE, len(group) - start)
    return audit


def _verify_some(connection: sa.Connection, some: pd.DataFrame, audit: Audit) -> None:
    dataset, per_year, names = (
        some["dataset"].iloc[0],
        int(some["periods_per_year"].iloc[0]),
        some["series"].tolist(),
    )
    s = tables.series
    id_of = {
        row.name: row.id
        for row in connection.execute(sa.select(s).where(s.c.dataset == dataset, s.c.name.in_(names)))
    }
    ids = [id_of[name] for name in names]
    visible = set(
        fetch(connection, "SELECT id FROM tw_timed_release WHERE dataset = :name", {"name": dataset})["id"]
    )
    texts = {row.id: row.settings for row in connection.execute(sa.select(tables.settings))}

    def report(frame: RebuiltRelease, found: Iterator[_Found]) -> None:
        for row, what, period, stored, recomputed in found:
            when = None if period is None else label(period, per_year)
            audit.differences.append(
                Difference(dataset, names[row], frame.release_id, what, when, str(stored), str(recomputed))
            )

    last = None
    for frame in rebuild.rebuild_states(connection, dataset, ids, per_year):
        if frame.release_id not in visible:
            return
        before = last.states if last else latest_state.blank(ids, per_year, _span(frame.states), 1)
        report(frame, _recomputed(connection, before, frame, texts))
        audit.vintages += len(frame.vintages)
        last = frame
    if last:
        report(last, _packed(connection, last.states))


_settings = cache(from_json)


def _recomputed(
    connection: sa.Connection, before: SeriesStates, frame: RebuiltRelease, texts: Mapping[int, str]
) -> Iterator[_Found]:
    rows = sorted(frame.vintages)
    is_changed, vintages = np.isin(np.arange(before.ids.size), rows), [frame.vintages[row] for row in rows]
    old, stored = before.take(is_changed), frame.states.take(is_changed)
    settings = [_settings(texts[vintage.settings_id]) for vintage in vintages]
    observed = replace(old, values=stored.values, statuses=stored.statuses)
    made = estimate(old, observed, [""] * len(rows), settings, ["data"] * len(rows))[0]

    i, edges = tables.interval, np.full((2, 2, *stored.trend.shape), np.nan)
    query = sa.select(i).where(i.c.release_id == frame.release_id, i.c.series_id.in_(stored.ids.tolist()))
    row_of = {series_id: row for row, series_id in enumerate(stored.ids.tolist())}
    for each in connection.execute(query):
        column = np.clip(
            period_of(each.period, stored.periods_per_year) - stored.first, 0, edges.shape[-1] - 1
        )
        edges[0, :, row_of[each.series_id], column] = each.low, each.high
    edges[1][:, made.intervals["row"], made.intervals["period"] - stored.first] = (
        made.intervals["low"],
        made.intervals["high"],
    )

    found = [
        *_cells("trend", stored, stored.trend, made.new.trend),
        *_cells("revision_lower", stored, *edges[:, 0]),
        *_cells("revision_upper", stored, *edges[:, 1]),
        *_turns("turn", stored.turns, made.new.turns),
    ]
    for row, vintage in enumerate(vintages):
        if (vintage.problem is None) != (row not in made.problems):
            found.append((row, "problem", None, vintage.problem, made.problems.get(row)))
        elif stored.final[row] != made.new.final[row]:
            one, other = (label(each.final[row], old.periods_per_year) for each in (stored, made.new))
            found.append((row, "final_period", None, one, other))
    yield from ((rows[row], *rest) for row, *rest in found)  # type: ignore[misc]
    yield from (
        (row, "old_value", None, "another", "the value that stood") for row in sorted(frame.unchained)
    )


def _packed(connection: sa.Connection, played: SeriesStates) -> Iterator[_Found]:
    """The copy from which the next release starts. A missing one is no fault: it is made again."""
    ids, head = played.ids.tolist(), tables.head
    present = np.isin(
        ids, connection.scalars(sa.select(head.c.series_id).where(head.c.series_id.in_(ids))).all()
    )
    packed = latest_state.load(connection, ids, played.periods_per_year, _span(played))
    lead = played.first - packed.first
    widths = (0, 0), (lead, packed.values.shape[1] - played.values.shape[1] - lead)
    found = list(_turns("packed turn", packed.turns, played.turns))
    for name in ("values", "trend"):
        found += _cells(
            f"packed {name}",
            packed,
            getattr(packed, name),
            np.pad(getattr(played, name), widths, constant_values=np.nan),
        )
    return (each for each in found if present[each[0]])


def _cells(what: str, like: SeriesStates, stored: Floats, made: Floats) -> Iterator[_Found]:
    scale = np.fmax.reduce(np.abs(made), axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        wrong: Bools = differs(stored, made) & ~(np.abs(stored - made) <= _TOLERANCE * scale)
    for row in np.flatnonzero(wrong.any(axis=1)).tolist():
        column = int(wrong[row].argmax())
        yield row, what, like.first + column, stored[row, column], made[row, column]


def _turns(what: str, stored: Records, made: Records) -> Iterator[_Found]:
    if np.array_equal(stored, made):
        return
    sides = [
        {(turn["row"], turn["period"], turn["kind"]): turn for turn in turns} for turns in (stored, made)
    ]
    reported = set[int]()
    for key in sorted(sides[0].keys() | sides[1].keys()):
        one, other = (side.get(key) for side in sides)
        if key[0] not in reported and not _agree(one, other):
            reported.add(key[0])
            yield int(key[0]), what, int(key[1]), _in_words(one), _in_words(other)


def _agree(one: Any, other: Any) -> bool:
    """Rounding may move one of the simulated futures, and so the probability's last digit."""
    if one is None or other is None:
        return False
    exact = set(TURN.names or ()) - {"probability"}
    return (
        all(one[name] == other[name] for name in exact)
        and abs(one["probability"] - other["probability"]) < 0.011
    )


def _in_words(turn: Any) -> str:
    if turn is None:
        return "none"
    size = "major" if turn["is_major"] else "minor"
    return f"{size} {KINDS[turn['kind']]}, probability {turn['probability']:g}"


def _span(like: SeriesStates) -> list[int]:
    return [like.first, like.first + like.values.shape[1] - 1]
