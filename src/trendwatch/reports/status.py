"""Describes the state of the service as one table."""

from datetime import datetime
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

# A message's position is its id in the queue, so the state of a channel's newest message comes last.
_MESSAGE_GROUPS = """
    SELECT channel, state, messages, last_position,
           (SELECT last_error FROM tw_alert WHERE id = last_error_position) AS last_error
    FROM (
        SELECT channel, state, count(*) AS messages, max(position) AS last_position,
               max(CASE WHEN state <> 'sent' AND last_error IS NOT NULL THEN position END)
                   AS last_error_position
        FROM alerts GROUP BY channel, state
    ) AS counted
    ORDER BY last_position"""


class StatusRow(NamedTuple):
    """One row of the status table."""

    kind: str  # dataset, series, settings, source or channel
    name: str
    state: str
    detail: str


class _MessageGroup(NamedTuple):
    """The messages of one channel that are in one state."""

    channel: str
    state: str
    messages: int
    last_position: int
    last_error: object  # text, or a missing value


def status(store: Store, config: Config) -> pd.DataFrame:
    """Return a row for each dataset, source and channel, and for each series or rule that needs attention."""
    dataset_rows = []
    series_rows = []
    stored_names = []
    for key, releases in store.releases().groupby("dataset"):
        dataset = str(key)
        with reading(store) as connection:
            vintages = dashboard_queries.newest_vintages(connection, dataset)
        without_trend = _rows_of_series_without_trend(dataset, vintages)
        state = "problems" if without_trend else "ok"
        dataset_rows.append(StatusRow("dataset", dataset, state, _describe_dataset(vintages, releases)))
        series_rows += without_trend
        stored_names += [f"{dataset}/{series}" for series in vintages["series"]]

    rows = dataset_rows + series_rows + _rows_of_unused_rules(config, stored_names)
    with reading(store) as connection:
        rows += source_and_channel_rows(connection, config, inspect_folders=True)
    return pd.DataFrame(rows, columns=list(StatusRow._fields))


def _rows_of_series_without_trend(dataset: str, vintages: pd.DataFrame) -> list[StatusRow]:
    needs_attention = vintages["problem"].notna() & ~vintages["is_retired"]
    problems = vintages.loc[needs_attention, ["series", "problem"]].to_numpy()
    return [StatusRow("series", f"{dataset}/{series}", "no trend", problem) for series, problem in problems]


def _describe_dataset(vintages: pd.DataFrame, releases: pd.DataFrame) -> str:
    last_release = _to_the_second(releases["released_at"].max())
    return f"series: {len(vintages):,}; releases: {len(releases):,}, the last at {last_release}"


def _rows_of_unused_rules(config: Config, stored_names: list[str]) -> list[StatusRow]:
    if not config.rules:
        return []
    detail = "no stored series matches this [[series]] pattern"
    patterns = config.rules.unmatched_patterns(stored_names)
    return [StatusRow("settings", pattern, "unused", detail) for pattern in patterns]


def source_and_channel_rows(
    connection: sa.Connection, config: Config, *, inspect_folders: bool = False
) -> list[StatusRow]:
    """Return the rows of the open incidents, the sources and the channels.

    With ``inspect_folders``, waiting and rejected files are looked up in the inboxes. Without it, rejected
    files are taken from the store's incidents. The dashboard does that, since its machine may not have the
    folders.
    """
    rows = _incident_rows(connection, config, include_rejected=not inspect_folders)
    for source in config.sources:
        rows += _source_rows(connection, source, inspect_folders=inspect_folders)
    return rows + _channel_rows(connection, config)


def _incident_rows(connection: sa.Connection, config: Config, *, include_rejected: bool) -> list[StatusRow]:
    rows = []
    for incident in open_incidents(connection).values():
        if incident.event == "overdue":
            rows.append(StatusRow("dataset", incident.dataset, "overdue", incident.detail))
        elif incident.event == "file_rejected" and include_rejected:
            rows.append(StatusRow("source", incident.dataset, "rejected", incident.detail))
        # A configured source shows its failure in its own row.
        elif incident.event == "source_failing" and not config.sources:
            rows.append(StatusRow("source", incident.dataset, "failing", incident.detail))
    return rows


def _source_rows(connection: sa.Connection, source: Source, *, inspect_folders: bool) -> list[StatusRow]:
    """Return a row for the source itself, followed by one for each rejected file in its folder."""
    reports = source.status_lines() if inspect_folders else [("ok", source.address)]
    rows = [StatusRow("source", source.dataset, state, detail) for state, detail in reports]
    rows[0] = _with_last_poll(connection, source, rows[0])
    return rows


def _with_last_poll(connection: sa.Connection, source: Source, row: StatusRow) -> StatusRow:
    """Return a source's row with the outcome of its last poll."""
    last_poll = read_state(connection, source.key)
    state = row.state
    detail = row.detail
    if last_poll.failing_since:
        state = "failing"
        detail = f"since {_to_the_second(last_poll.failing_since)}: {last_poll.error}"

    if source.is_remote and last_poll.succeeded_at:
        detail += f"; last read at {_to_the_second(last_poll.succeeded_at)}"
    elif source.is_remote:
        detail += "; never read"
        if not last_poll.failing_since:
            state = "new"
    return row._replace(state=state, detail=detail)


def _channel_rows(connection: sa.Connection, config: Config) -> list[StatusRow]:
    """Return a row for each configured channel, and then for any other that has messages in the store."""
    configured_names = [subscription.name for subscription in config.subscriptions]
    groups_by_channel: dict[str, list[_MessageGroup]] = {name: [] for name in configured_names}
    for values in fetch(connection, _MESSAGE_GROUPS, {}).to_numpy().tolist():
        group = _MessageGroup(*values)
        groups_by_channel.setdefault(group.channel, []).append(group)

    rows = []
    for name, groups in groups_by_channel.items():
        detail = _describe_messages(groups)
        # There are no rules only where there is no configuration file to compare with.
        if config.rules and name not in configured_names:
            detail += "; not in the configuration"
        rows.append(StatusRow("channel", name, _channel_state(groups), detail))
    return rows


def _describe_messages(groups: list[_MessageGroup]) -> str:
    counts = {"sent": 0, "pending": 0, "failed": 0}
    counts.update({group.state: group.messages for group in groups})
    detail = ", ".join(f"{count:,} {state}" for state, count in counts.items())
    errors = [group.last_error for group in groups if isinstance(group.last_error, str)]
    if errors:
        detail += f"; last error: {errors[-1]}"
    return detail


def _channel_state(groups: list[_MessageGroup]) -> str:
    """Return "pending" if any message waits, "failed" if the newest one failed, and otherwise "ok"."""
    states = [group.state for group in groups]
    if "pending" in states:
        return "pending"
    if states and states[-1] == "failed":
        return "failed"
    return "ok"


def _to_the_second(time: datetime) -> str:
    return iso(time.replace(microsecond=0))
