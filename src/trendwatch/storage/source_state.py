"""How each source's last poll went, and where its next one starts."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.database import Database


class SourceState(NamedTuple):
    """What is remembered of a source between polls. The defaults hold for one that was never polled."""

    cursor: str = "{}"  # where the next poll starts, as JSON that only the source understands
    succeeded_at: datetime | None = None
    failing_since: datetime | None = None
    error: str | None = None
    not_before: datetime | None = None  # the remote service asked not to be polled before this time
    served_at: datetime | None = None  # the scheduled polls up to this time have been made


def read_state(connection: sa.Connection, key: str) -> SourceState:
    """Return a source's state, inside the caller's transaction."""
    columns = [tables.source.c[name] for name in SourceState._fields]
    row = connection.execute(sa.select(*columns).filter_by(key=key)).first()
    return SourceState(*row) if row else SourceState()


def load_state(database: Database, key: str) -> SourceState:
    """Return a source's state, in a transaction of its own."""
    with database.reading() as connection:
        return read_state(connection, key)


def save_state(database: Database, key: str, state: SourceState) -> None:
    """Replace a source's state, in a transaction of its own."""
    with database.writing(f"source/{key}") as connection:
        connection.execute(sa.delete(tables.source).filter_by(key=key))
        connection.execute(sa.insert(tables.source).values(key=key, **state._asdict()))
