"""How each source's last poll went, and where its next one starts."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch.storage import tables
from trendwatch.storage.database import Database


class SourceState(NamedTuple):
    cursor: str = "{}"  # JSON that the source alone understands
    succeeded_at: datetime | None = None
    failing_since: datetime | None = None
    error: str | None = None
    not_before: datetime | None = None  # as the service asked
    served_at: datetime | None = None  # up to when its schedule has been kept


def read_state(connection: sa.Connection, key: str) -> SourceState:
    query = sa.select(*(tables.source.c[name] for name in SourceState._fields)).filter_by(key=key)
    return SourceState(*connection.execute(query).first() or ())


def load_state(database: Database, key: str) -> SourceState:
    with database.reading() as connection:
        return read_state(connection, key)


def save_state(database: Database, key: str, state: SourceState) -> None:
    with database.writing(f"source/{key}") as connection:
        connection.execute(sa.delete(tables.source).filter_by(key=key))
        connection.execute(sa.insert(tables.source).values(key=key, **state._asdict()))
