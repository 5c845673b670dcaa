"""Messages waiting for their channel, and what each channel has been told."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from trendwatch._times import now
from trendwatch.storage import bulk_insert, tables
from trendwatch.storage.database import Database
from trendwatch.storage.release_writer import Release


class Message(NamedTuple):
    id: int
    alert_id: str
    payload: str
    attempts: int
    due_at: datetime
    first_attempt_at: datetime | None


class LastSent(NamedTuple):
    series_id: int
    turn_id: int
    word: str  # expected, flagged or withdrawn
    kind: str
    period: int


def enqueue(
    connection: sa.Connection, dataset: str, release: Release | None, channel: str, payload: str
) -> None:
    connection.execute(
        sa.insert(tables.alert).values(
            alert_id=new_alert_id(),
            dataset=dataset,
            release_id=release and release.id,
            channel=channel,
            state="pending",
            attempts=0,
            due_at=max(release.released_at, release.ingested_at) if release else now(),
            payload=payload,
        )
    )


def new_alert_id() -> str:
    return f"msg_{uuid.uuid4().hex}"


def load_last_sent(connection: sa.Connection, channel: str, since: Mapping[int, int]) -> dict[int, LastSent]:
    """By turn, what the channel heard last of some series, each from its own period in ``since`` on."""
    pairs = "json_each" if connection.dialect.name == "sqlite" else "json_each_text"
    query = f"""
        SELECT {", ".join(LastSent._fields)} FROM {pairs}(:since) AS wanted CROSS JOIN tw_told
        WHERE channel = :channel AND series_id = CAST(wanted.key AS INTEGER)
          AND period >= CAST(wanted.value AS INTEGER) ORDER BY release_id"""
    since_json = sa.bindparam("since", since, sa.JSON)
    rows = connection.execute(sa.text(query).bindparams(since_json, channel=channel)).all()
    return {row.turn_id: LastSent(*row) for row in rows}


def save_last_sent(
    connection: sa.Connection, release: Release, channel: str, heard: Sequence[LastSent]
) -> None:
    columns = {name: [getattr(each, name) for each in heard] for name in LastSent._fields}
    bulk_insert.insert(connection, tables.told, **columns, channel=channel, release_id=release.id)


def forget(connection: sa.Connection, release_id: int) -> None:
    """Take back what was queued for a release that is void."""
    for table in (tables.alert, tables.told):
        connection.execute(sa.delete(table).filter_by(release_id=release_id))


@contextmanager
def claim(database: Database, channel: str) -> Iterator[tuple[Message, sa.Connection | None] | None]:
    """The channel's oldest pending message, unless another daemon is sending it.

    On PostgreSQL it comes with the transaction that holds its row. One under embargo holds up no other.
    """
    a, public = tables.alert, sa.table("tw_timed_release", sa.column("id"))
    pending = sa.select(*(a.c[name] for name in Message._fields)).filter_by(channel=channel, state="pending")
    oldest = pending.where(a.c.release_id.is_(None) | sa.exists().where(public.c.id == a.c.release_id))
    with database.reading() as connection:
        row = connection.execute(oldest.order_by(a.c.id).limit(1)).first()
    if row is None or database.is_sqlite:
        yield (Message(*row), None) if row else None
        return
    with database.writing(None) as connection:
        row = connection.execute(pending.filter_by(id=row.id).with_for_update(skip_locked=True)).first()
        yield (Message(*row), connection) if row else None


def retry(database: Database, alert_ids: Sequence[str]) -> None:
    """Make messages due at once, with their patience renewed."""
    with database.writing("alerts") as connection:
        for alert_id in alert_ids:
            update = sa.update(tables.alert).filter_by(alert_id=alert_id)
            connection.execute(
                update.values(state="pending", due_at=now(), first_attempt_at=None, sent_at=None)
            )


def record_attempt(
    database: Database,
    message: Message,
    held: sa.Connection | None,
    at: datetime,
    error: str | None,
    retry_at: datetime | None,
) -> None:
    """Without an error the message is sent. With one it is pending until ``retry_at``, or has failed."""
    a = tables.alert
    outcome: dict[str, object] = {"state": "sent", "sent_at": at}
    if error is not None:
        outcome = {"last_error": error} | ({"due_at": retry_at} if retry_at else {"state": "failed"})
    with nullcontext(held) if held else database.writing(None) as connection:
        connection.execute(
            sa.update(a)
            .filter_by(id=message.id, state="pending")
            .values(attempts=a.c.attempts + 1, first_attempt_at=message.first_attempt_at or at, **outcome)
        )
