"""The rows of the status table that describe the sources and the open incidents."""

import sqlalchemy as sa

from trendwatch._times import now
from trendwatch.config.loader import Config
from trendwatch.reports.status.row import StatusRow, to_the_second
from trendwatch.sources import Source
from trendwatch.storage.incidents import open_incidents
from trendwatch.storage.source_state import read_state


def incident_rows(connection: sa.Connection, config: Config, *, include_rejected: bool) -> list[StatusRow]:
    rows = []
    for incident in open_incidents(connection).values():
        if incident.event == "overdue":
            rows.append(StatusRow("dataset", incident.dataset, "overdue", incident.detail))
        elif incident.event == "suspect_release":
            rows.append(StatusRow("dataset", incident.dataset, "suspect", incident.detail))
        elif incident.event == "awaiting_sign_off":
            rows.append(StatusRow("dataset", incident.dataset, "awaiting sign-off", incident.detail))
        elif incident.event == "file_rejected" and include_rejected:
            rows.append(StatusRow("source", incident.dataset, "rejected", incident.detail))
        # A configured source shows its failure in its own row.
        elif incident.event == "source_failing" and not config.sources:
            rows.append(StatusRow("source", incident.dataset, "failing", incident.detail))
    return rows


def source_rows(connection: sa.Connection, source: Source, *, inspect_folders: bool) -> list[StatusRow]:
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
        detail = f"since {to_the_second(last_poll.failing_since)}: {last_poll.error}"
        if last_poll.failure and last_poll.failure.kind == "partial":
            detail += "; its other series are read"
        if last_poll.failure and last_poll.failure.retry_at > now():
            detail += f"; next try at {to_the_second(last_poll.failure.retry_at)}"

    if source.is_remote and last_poll.succeeded_at:
        detail += f"; last read at {to_the_second(last_poll.succeeded_at)}"
    elif source.is_remote:
        detail += "; never read"
        if not last_poll.failing_since:
            state = "new"
    return row._replace(state=state, detail=detail)
