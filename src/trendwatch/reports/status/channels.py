"""The rows of the status table that describe the channels."""

from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.config.loader import Config
from trendwatch.reports.status.row import StatusRow
from trendwatch.storage.dataframes import fetch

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


class _MessageGroup(NamedTuple):
    """The messages of one channel that are in one state."""

    channel: str
    state: str
    messages: int
    last_position: int
    last_error: object  # text, or a missing value


def channel_rows(connection: sa.Connection, config: Config) -> list[StatusRow]:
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
