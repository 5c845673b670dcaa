"""What the dashboard's lists need of many series at once, read without their histories."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._errors import UnknownNameError
from trendwatch._turns import Event
from trendwatch.storage.dataframes import fetch, months, select
from trendwatch.storage.views import history_of

_NAMED = "s.dataset, s.name AS series, s.id AS series_id, s.periods_per_year"
_VINTAGE = f"""{_NAMED}, v.release_id, v.cause, v.last_period, v.problem, v.last_trend, v.previous_trend,
    v.turn_period, v.turn_kind, v.turn_probability"""

_CHANGES = """
    SELECT series_id, count(*) - count(old_value) AS added, count(*) - count(value) AS withdrawn,
           count(CASE WHEN value <> old_value THEN 1 END) AS revised,
           max(abs(value - old_value)) AS largest
    FROM {table} WHERE release_id = :id GROUP BY series_id"""

# A turn further back than this from its series' last period comes from revised history.
_RECENT_MONTHS = 24


def newest_releases(connection: sa.Connection) -> dict[str, int]:
    frame = fetch(connection, "SELECT dataset, max(id) AS id FROM tw_timed_release GROUP BY dataset", {})
    return dict(sorted(zip(frame["dataset"], frame["id"].tolist(), strict=True)))


def newest_vintages(connection: sa.Connection, dataset: str) -> pd.DataFrame:
    query = f"""
        SELECT {_VINTAGE} FROM tw_series s CROSS JOIN tw_vintage v
        WHERE s.dataset = :dataset AND v.series_id = s.id AND v.release_id = (
            SELECT r.id FROM tw_timed_release r CROSS JOIN tw_vintage own
            WHERE r.dataset = s.dataset AND own.release_id = r.id AND own.series_id = s.id
            ORDER BY r.id DESC LIMIT 1)"""
    return _described(connection, fetch(connection, query, {"dataset": dataset}), dataset)


def releases(connection: sa.Connection, condition: str, limit: int, **parameters: object) -> pd.DataFrame:
    """The newest of those that meet a condition, first."""
    query = (
        f"SELECT * FROM releases WHERE {condition} ORDER BY released_at DESC, release_id DESC LIMIT {limit}"
    )
    return select(connection, query, None, None, **parameters)  # type: ignore[arg-type]


def release(connection: sa.Connection, release_id: int) -> pd.DataFrame:
    """One row. The functions below take only an id that has passed here, and so is not under embargo."""
    if (frame := releases(connection, "release_id = :id", 1, id=release_id)).empty:
        raise UnknownNameError(f"there is no release {release_id}")
    return frame


def counts(connection: sa.Connection, release_id: int) -> tuple[int, int]:
    """The series that a release changed, and the turns of any date that it flagged or withdrew."""
    bits = (Event.FLAGGED | Event.WITHDRAWN).value
    turns = f"SELECT count(*) FROM tw_turn WHERE release_id = :id AND events & {bits} <> 0"
    query = f"SELECT count(*), ({turns}) FROM tw_vintage WHERE release_id = :id"
    series, turned = connection.execute(sa.text(query), {"id": release_id}).one()
    return series, turned


def changed_series(connection: sa.Connection, dataset: str, release_id: int) -> pd.DataFrame:
    """Each vintage of a release, with the counts of its changes and their largest."""
    query = f"""SELECT {_VINTAGE} FROM tw_vintage v JOIN tw_series s ON s.id = v.series_id
        WHERE v.release_id = :id"""
    frame = _described(connection, fetch(connection, query, {"id": release_id}), dataset)
    for table, prefix in (("tw_observation", ""), ("tw_trend", "trend_")):
        changes = fetch(connection, _CHANGES.format(table=table), {"id": release_id}).set_index("series_id")
        frame = frame.join(
            changes.astype(float).add_prefix(prefix).reindex(frame["series_id"]).set_axis(frame.index)
        )
    return frame.fillna(dict.fromkeys(["added", "withdrawn", "revised", "trend_revised"], 0))


def recent_turns(connection: sa.Connection, release_id: int) -> pd.DataFrame:
    """Those that had an event in a release, or that it expects anew. The weightiest come first.

    The turns of a series' first trend are the past, and are left out.
    """
    query = "SELECT min(last_period) AS day FROM tw_vintage WHERE release_id = :id"
    oldest = months(fetch(connection, query, {"id": release_id})["day"])[0]
    query = f"""
        SELECT {_NAMED}, h.period, h.kind, h.state, h.events, h.probability, h.is_major, h.phase_length,
               h.phase_size, h.phase_percent, v.last_period, v.release_id
        FROM tw_turn h CROSS JOIN tw_vintage v CROSS JOIN tw_series s
        WHERE h.release_id = :id AND (h.events <> 0 OR h.state = 'expected') AND h.period >= :since
          AND v.release_id = h.release_id AND v.series_id = h.series_id AND s.id = h.series_id
          AND v.had_trend"""
    since = f"{max(int(np.nan_to_num(oldest) - _RECENT_MONTHS) // 12, 1):04d}-01-01"
    frame = _in_months(fetch(connection, query, {"id": release_id, "since": since}))
    frame = frame[~(frame["period"] < frame["last_period"] - _RECENT_MONTHS)].astype(
        {"is_major": bool, "events": int}
    )
    frame = frame.assign(weight=frame["probability"] * frame["phase_percent"].abs().fillna(1))
    return frame.sort_values(
        ["is_major", "weight", "series"], ascending=[False, False, True], ignore_index=True
    )


def anomalies(connection: sa.Connection, release_id: int) -> pd.DataFrame:
    query = f"""SELECT {_NAMED}, h.period, h.event, h.value, h.expected, abs(h.score) AS score
        FROM tw_anomaly h JOIN tw_series s ON s.id = h.series_id
        WHERE h.release_id = :id ORDER BY score DESC"""
    return _in_months(fetch(connection, query, {"id": release_id}))


def turns_of(connection: sa.Connection, dataset: str, series: str, release_id: int) -> pd.DataFrame:
    """Every step of one series' turns, up to a release."""
    query = f"""SELECT h.*, r.released_at FROM {history_of("tw_turn")}
        AND s.dataset = :dataset AND s.name = :series AND r.id <= :id ORDER BY r.id"""
    return _in_months(fetch(connection, query, {"dataset": dataset, "series": series, "id": release_id}))


def trend_tails(connection: sa.Connection, rows: pd.DataFrame, span: int) -> list[Sequence[float]]:
    """The last ``span`` months of the trend in each of some vintages."""
    tails: dict[int, dict[float, float]] = {series_id: {} for series_id in rows["series_id"].tolist()}
    for (dataset, last), own in rows.groupby(["dataset", "last_period"]):
        ids = ", ".join(map(str, own["series_id"].unique()))
        query = f"""SELECT h.series_id, h.period, h.value FROM tw_timed_release r CROSS JOIN tw_trend h
            WHERE r.dataset = :dataset AND r.id <= :id AND h.release_id = r.id AND h.series_id IN ({ids})
              AND h.period >= :since ORDER BY r.id"""
        year, month = divmod(max(int(float(str(last))) - span, 12), 12)
        given = {"dataset": dataset, "id": own["release_id"].max(), "since": f"{year:04d}-{month + 1:02d}-01"}
        found = fetch(connection, query, given)
        columns = (
            found["series_id"].tolist(),
            months(found["period"]).tolist(),
            found["value"].astype(float).tolist(),
        )
        for series_id, period, value in zip(*columns, strict=True):
            tails[series_id][period] = value
    return [
        [value for _, value in sorted(tails[series_id].items())] for series_id in rows["series_id"].tolist()
    ]


def _described(connection: sa.Connection, frame: pd.DataFrame, dataset: str) -> pd.DataFrame:
    query = "SELECT series, title, unit, is_retired FROM series WHERE dataset = :dataset"
    frame = _in_months(frame).merge(fetch(connection, query, {"dataset": dataset}), on="series")
    return frame.astype({"is_retired": bool}).sort_values("series", ignore_index=True)


def _in_months(frame: pd.DataFrame) -> pd.DataFrame:
    """Periods as their first months, which sort across frequencies, and NULL numbers as NaN."""
    for column in frame.columns:
        if column.endswith("period"):
            frame[column] = months(frame[column])
        elif column.endswith(("trend", "probability")) or column.startswith("phase_"):
            frame[column] = frame[column].astype(float)
    return frame
