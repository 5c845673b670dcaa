"""The state of the service, as one table."""

from typing import NamedTuple

import pandas as pd
import sqlalchemy as sa

from trendwatch._times import iso
from trendwatch.config.loader import Config
from trendwatch.sources import Source
from trendwatch.storage import dashboard_queries
from trendwatch.storage.dataframes import fetch
from trendwatch.storage.incidents import open_incidents
from trendwatch.storage.source_state import read_state
from trendwatch.storage.store import Store, reading


class Row(NamedTuple):
    kind: str
    name: str
    state: str
    detail: str


def status(store: Store, config: Config) -> pd.DataFrame:
    """A row for each dataset, source and channel, and for each series or rule that needs attention."""
    rows, problems, names = list[Row](), list[Row](), list[str]()
    for dataset, releases in store.releases().groupby("dataset"):
        with reading(store) as connection:
            own = dashboard_queries.newest_vintages(connection, str(dataset))
        names += [f"{dataset}/{series}" for series in own["series"]]
        troubled = own[own["problem"].notna() & ~own["is_retired"]][["series", "problem"]].to_numpy()
        problems += [
            Row("series", f"{dataset}/{series}", "no trend", problem) for series, problem in troubled
        ]
        newest = iso(releases["released_at"].max().floor("s"))
        detail = f"series: {len(own):,}; releases: {len(releases):,}, the last at {newest}"
        rows.append(Row("dataset", str(dataset), "problems" if len(troubled) else "ok", detail))
    rows += problems
    for pattern in config.rules.unmatched(names) if config.rules else ():
        rows.append(Row("settings", pattern, "unused", "no stored series matches this [[series]] pattern"))
    with reading(store) as connection:
        rows += supply(connection, config, from_folders=True)
    return pd.DataFrame(rows, columns=list(Row._fields))


def supply(connection: sa.Connection, config: Config, *, from_folders: bool = False) -> list[Row]:
    """Sources and channels. Pages go by the incidents, since their server may not have the folders."""
    rows = []
    for incident in open_incidents(connection).values():
        if incident.event == "overdue":
            rows.append(Row("dataset", incident.dataset, "overdue", incident.detail))
        elif incident.event == "file_rejected" and not from_folders:
            rows.append(Row("source", incident.dataset, "rejected", incident.detail))
        elif incident.event == "source_failing" and not config.sources:
            rows.append(Row("source", incident.dataset, "failing", incident.detail))
    for source in config.sources:
        first, *others = source.report() if from_folders else [("ok", source.address)]
        rows += [
            Row("source", source.dataset, *each) for each in (_polled(connection, source, *first), *others)
        ]
    return rows + _channels(connection, config)


def _polled(connection: sa.Connection, source: Source, state: str, detail: str) -> tuple[str, str]:
    last = read_state(connection, source.key)
    if last.failing_since:
        state, detail = "failing", f"since {iso(last.failing_since.replace(microsecond=0))}: {last.error}"
    if source.is_remote and last.succeeded_at:
        return state, f"{detail}; last read at {iso(last.succeeded_at.replace(microsecond=0))}"
    return (
        (state if last.failing_since else "new", f"{detail}; never read")
        if source.is_remote
        else (state, detail)
    )


def _channels(connection: sa.Connection, config: Config) -> list[Row]:
    query = """SELECT channel, state, n, position, (SELECT last_error FROM tw_alert WHERE id = erred) FROM (
        SELECT channel, state, count(*) AS n, max(position) AS position,
               max(CASE WHEN state <> 'sent' AND last_error IS NOT NULL THEN position END) AS erred
        FROM alerts GROUP BY channel, state) AS counted ORDER BY position"""
    found = fetch(connection, query, {}).to_numpy().tolist()
    configured, rows = [each.name for each in config.subscriptions], []
    for name in dict.fromkeys([*configured, *(row[0] for row in found)]):
        own = [row for row in found if row[0] == name]
        counts = dict.fromkeys(("sent", "pending", "failed"), 0) | {row[1]: row[2] for row in own}
        detail = ", ".join(f"{count:,} {state}" for state, count in counts.items())
        if errors := [row[4] for row in own if isinstance(row[4], str)]:
            detail += f"; last error: {errors[-1]}"
        if config.rules and name not in configured:
            detail += "; not in the configuration"
        state = "pending" if counts["pending"] else "failed" if own and own[-1][1] == "failed" else "ok"
        rows.append(Row("channel", name, state, detail))
    return rows
