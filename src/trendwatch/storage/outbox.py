"""The queue of messages for each channel, and what each channel was last sent about a turn."""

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
from trendwatch.storage.views import public_release


class Message(NamedTuple):
    """A pending row of ``tw_alert``."""

    id: int  # its place in the queue
    alert_id: str  # the id that the receiver sees
    dataset: str
    payload: str
    attempts: int
    due_at: datetime
    first_attempt_at: datetime | None


class Claim(NamedTuple):
    """A message that this daemon alone may send."""

    message: Message
    connection: sa.Connection | None  # on PostgreSQL, the transaction that locks its row


class LastSent(NamedTuple):
    """What a channel was last sent about one turn: a row of ``tw_told``."""

    series_id: int
    turn_id: int
    state: str  # "expected", "flagged" or "withdrawn"; its column is called word
    kind: str
    period: int


def enqueue(
    connection: sa.Connection, dataset: str, release: Release | None, channel: str, payload: str
) -> None:
    """Queue a message. One about a release is due when that becomes public, and any other at once."""
    due_at = max(release.released_at, release.ingested_at) if release else now()
    statement = sa.insert(tables.alert).values(
        alert_id=new_alert_id(),
        dataset=dataset,
        release_id=release.id if release else None,
        channel=channel,
        state="pending",
        attempts=0,
        due_at=due_at,
        payload=payload,
    )
    connection.execute(statement)


def new_alert_id() -> str:
    return f"msg_{uuid.uuid4().hex}"


def load_last_sent(connection: sa.Connection, channel: str, since: Mapping[int, int]) -> dict[int, LastSent]:
    """Return, by turn id, what a channel was last sent about the turns of some series.

    ``since`` maps the id of each of those series to the earliest period of interest.
    """
    # The mapping goes as one JSON parameter, so that one statement serves any number of series.
    json_pairs = "json_each" if connection.dialect.name == "sqlite" else "json_each_text"
    query = f"""
        SELECT series_id, turn_id, word, kind, period FROM {json_pairs}(:since) AS wanted CROSS JOIN tw_told
        WHERE channel = :channel AND series_id = CAST(wanted.key AS INTEGER)
          AND period >= CAST(wanted.value AS INTEGER) ORDER BY release_id"""
    since_json = sa.bindparam("since", since, sa.JSON)
    rows = connection.execute(sa.text(query).bindparams(since_json, channel=channel)).all()
    # The rows come oldest first, so the newest of each turn stays.
    return {row.turn_id: LastSent(*row) for row in rows}


def save_last_sent(
    connection: sa.Connection, release: Release, channel: str, last_sent: Sequence[LastSent]
) -> None:
    """Record what a release's message tells a channel about some turns."""
    columns = {name: [getattr(turn, name) for turn in last_sent] for name in LastSent._fields}
    columns["word"] = columns.pop("state")
    bulk_insert.insert(connection, tables.told, **columns, channel=channel, release_id=release.id)


def forget(connection: sa.Connection, release_id: int) -> None:
    """Take back what was queued for a release that is void."""
    for table in (tables.alert, tables.told):
        connection.execute(sa.delete(table).filter_by(release_id=release_id))


@contextmanager
def claim(database: Database, channel: str) -> Iterator[Claim | None]:
    """Claim a channel's oldest pending message during a ``with`` block.

    The block gets None if there is no such message, or if another daemon is sending it. A message under
    embargo is passed over, and so holds up no other.
    """
    alert = tables.alert
    columns = [alert.c[name] for name in Message._fields]
    pending = sa.select(*columns).filter_by(channel=channel, state="pending")
    is_public = alert.c.release_id.is_(None) | sa.exists().where(public_release.c.id == alert.c.release_id)
    with database.reading() as connection:
        oldest = connection.execute(pending.where(is_public).order_by(alert.c.id).limit(1)).first()

    if oldest is None:
        yield None
    elif database.is_sqlite:  # A SQLite store has no other daemon.
        yield Claim(Message(*oldest), connection=None)
    else:
        with database.writing(None) as connection:
            lock_row = pending.filter_by(id=oldest.id).with_for_update(skip_locked=True)
            locked = connection.execute(lock_row).first()
            yield Claim(Message(*locked), connection) if locked else None


def retry(database: Database, alert_ids: Sequence[str]) -> None:
    """Make messages due at once, and restart the time for which they are tried."""
    with database.writing("alerts") as connection:
        for alert_id in alert_ids:
            statement = (
                sa.update(tables.alert)
                .filter_by(alert_id=alert_id)
                .values(state="pending", due_at=now(), first_attempt_at=None, sent_at=None)
            )
            connection.execute(statement)


def record_attempt(
    database: Database,
    message: Message,
    held: sa.Connection | None,
    at: datetime,
    error: str | None,
    retry_at: datetime | None,
) -> None:
    """Record one attempt to send a message. ``held`` is the connection of its claim.

    Without an error the message is sent. With one it stays pending until ``retry_at``, or has failed if that
    is None.
    """
    outcome: dict[str, object]
    if error is None:
        outcome = {"state": "sent", "sent_at": at}
    elif retry_at:
        outcome = {"last_error": error, "due_at": retry_at}
    else:
        outcome = {"last_error": error, "state": "failed"}
    alert = tables.alert
    statement = (
        sa.update(alert)
        .filter_by(id=message.id, state="pending")
        .values(attempts=alert.c.attempts + 1, first_attempt_at=message.first_attempt_at or at, **outcome)
    )
    transaction = nullcontext(held) if held else database.writing(None)
    with transaction as connection:
        connection.execute(statement)
