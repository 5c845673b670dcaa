"""How each source's last poll went, and where its next one starts."""

import json
from datetime import datetime
from typing import Literal, NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.database import Database

# A partial failure is one of some series, while the source's others are stored.
FailureKind = Literal["transient", "lasting", "partial"]

# The failure is kept in the cursor's JSON under this key, which no source uses.
_FAILURE_KEY = "last failure"


class Failure(NamedTuple):
    """The failures in a row of a remote source, from which the daemon knows when to try again."""

    kind: FailureKind
    attempts: int
    retry_at: datetime
    fingerprint: str  # of the configuration under which they happened


class SourceState(NamedTuple):
    """What is remembered of a source between polls. The defaults hold for one that was never polled."""

    cursor: str = "{}"  # where the next poll starts, as JSON that only the source understands
    succeeded_at: datetime | None = None
    failing_since: datetime | None = None
    error: str | None = None
    not_before: datetime | None = None  # the remote service asked not to be polled before this time
    served_at: datetime | None = None  # the scheduled polls up to this time have been made
    failure: Failure | None = None


_COLUMN_NAMES = [name for name in SourceState._fields if name != "failure"]


def read_state(connection: sa.Connection, key: str) -> SourceState:
    """Return a source's state, inside the caller's transaction."""
    columns = [tables.source.c[name] for name in _COLUMN_NAMES]
    row = connection.execute(sa.select(*columns).filter_by(key=key)).first()
    if row is None:
        return SourceState()
    state = SourceState(*row)
    cursor = json.loads(state.cursor)
    if _FAILURE_KEY not in cursor:
        return state
    kind, attempts, retry_at, fingerprint = cursor.pop(_FAILURE_KEY)
    failure = Failure(kind, attempts, datetime.fromisoformat(retry_at), fingerprint)
    return state._replace(cursor=json.dumps(cursor), failure=failure)


def load_state(database: Database, key: str) -> SourceState:
    """Return a source's state, in a transaction of its own."""
    with database.reading() as connection:
        return read_state(connection, key)


def save_state(database: Database, key: str, state: SourceState) -> None:
    """Replace a source's state, in a transaction of its own."""
    values = {name: getattr(state, name) for name in _COLUMN_NAMES}
    if state.failure:
        cursor = json.loads(state.cursor) | {_FAILURE_KEY: state.failure}
        values["cursor"] = json.dumps(cursor, default=datetime.isoformat)
    with database.writing(f"source/{key}") as connection:
        connection.execute(sa.delete(tables.source).filter_by(key=key))
        connection.execute(sa.insert(tables.source).values(key=key, **values))
