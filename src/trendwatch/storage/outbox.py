"""The queue of messages for each channel, and what each channel was last sent about a turn."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from trendwatch._times import now
from trendwatch.storage import alert_progress, bulk_insert, tables
from trendwatch.storage.alert_progress import Progress, digest_recipient
from trendwatch.storage.database import Database
from trendwatch.storage.release_views import due_release
from trendwatch.storage.release_writer import Release


class Message(NamedTuple):
    """A row of ``tw_alert``, without its payload."""

    id: int  # its place in the queue
    alert_id: str  # the id that the receiver sees
    dataset: str
    state: str
    attempts: int
    due_at: datetime
    first_attempt_at: datetime | None  # of those that the receiver refused
    last_error: str | None
    recipients: str | None

    def progress(self, recipient: str) -> Progress:
        """Return how far the message has got with one recipient."""
        if self.recipients is None:
            due_at = self.due_at if self.attempts else None
            return Progress(self.state, self.attempts, due_at, self.first_attempt_at, self.last_error)
        digest = digest_recipient(self.alert_id, recipient)
        return alert_progress.decode(self.recipients).get(digest, Progress())


class Claim(NamedTuple):
    """A message that this daemon alone may send."""

    message: Message
    payload: str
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
    connection: sa.Connection, release_id: int, channel: str, last_sent: Sequence[LastSent]
) -> None:
    """Record what a release's message tells a channel about some turns."""
    columns = {name: [getattr(turn, name) for turn in last_sent] for name in LastSent._fields}
    columns["word"] = columns.pop("state")
    bulk_insert.insert(connection, tables.told, **columns, channel=channel, release_id=release_id)


def forget(connection: sa.Connection, release_id: int) -> None:
    """Take back what was queued for a release that is void."""
    for table in (tables.alert, tables.told):
        connection.execute(sa.delete(table).filter_by(release_id=release_id))


def load_queue(database: Database, channel: str) -> list[Message]:
    """Return a channel's pending messages, oldest first. One under embargo is left out, and holds up none."""
    with database.reading() as connection:
        return [Message(*row) for row in connection.execute(_select_queue(channel))]


def _select_messages() -> "sa.Select[*tuple[Any, ...]]":
    return sa.select(*(tables.alert.c[name] for name in Message._fields))


def _select_queue(channel: str) -> "sa.Select[*tuple[Any, ...]]":
    alert = tables.alert
    is_public = alert.c.release_id.is_(None) | sa.exists().where(due_release.c.id == alert.c.release_id)
    return (
        _select_messages().filter_by(channel=channel, state="pending").where(is_public).order_by(alert.c.id)
    )


@contextmanager
def claim(database: Database, channel: str, message_id: int | None = None) -> Iterator[Claim | None]:
    """Claim a pending message during a ``with`` block, by default the channel's oldest.

    The block gets None if there is no such message, or if another daemon is sending it.
    """
    alert = tables.alert
    oldest_id = (
        _select_queue(channel).with_only_columns(alert.c.id).limit(1).correlate(None).scalar_subquery()
    )
    query = _select_messages().add_columns(alert.c.payload)
    query = query.filter_by(id=oldest_id if message_id is None else message_id, state="pending")
    if database.is_sqlite:  # A SQLite store has no other daemon.
        with database.reading() as connection:
            row = connection.execute(query).first()
        yield Claim(Message(*row[:-1]), row.payload, connection=None) if row else None
    else:
        with database.writing(None) as connection:
            row = connection.execute(query.with_for_update(skip_locked=True)).first()
            yield Claim(Message(*row[:-1]), row.payload, connection) if row else None


def retry(database: Database, alert_ids: Sequence[str]) -> None:
    """Make messages due at once, and restart the time for which they are tried.

    A message goes only to the recipients who lack it, unless all of them have it.
    """
    with database.writing("alerts") as connection:
        for alert_id in alert_ids:
            for row in connection.execute(
                _select_messages().filter_by(alert_id=alert_id).with_for_update()
            ).all():
                recipients = _restart_recipients(Message(*row))
                statement = (
                    sa.update(tables.alert)
                    .filter_by(id=row.id)
                    .values(
                        state="pending",
                        due_at=now(),
                        first_attempt_at=None,
                        sent_at=None,
                        recipients=recipients,
                    )
                )
                connection.execute(statement)


def _restart_recipients(message: Message) -> str | None:
    if message.recipients is None or message.state == "sent":
        return None
    progress_by_digest = alert_progress.decode(message.recipients)
    for digest, progress in progress_by_digest.items():
        if progress.state != "sent":
            progress_by_digest[digest] = Progress("pending", progress.attempts, error=progress.error)
    return alert_progress.encode(progress_by_digest)


def record_attempt(
    database: Database, claim: Claim, recipients: Sequence[str], changes: Mapping[str, Progress], at: datetime
) -> None:
    """Record the progress of some recipients, and sum up the message's state over all of the channel's."""
    transaction = nullcontext(claim.connection) if claim.connection else database.writing(None)
    with transaction as connection:
        # On SQLite a claim locks nothing, and `alerts retry` may have changed the row.
        row = connection.execute(_select_messages().filter_by(id=claim.message.id)).first()
        if row is not None:
            values = _columns_after(Message(*row), recipients, changes, at)
            connection.execute(sa.update(tables.alert).filter_by(id=row.id).values(values))


def _columns_after(
    message: Message, recipients: Sequence[str], changes: Mapping[str, Progress], at: datetime
) -> dict[str, object]:
    current = {
        digest_recipient(message.alert_id, recipient): changes.get(recipient) or message.progress(recipient)
        for recipient in recipients
    }
    # A recipient who is removed from the channel and then put back does not get the message again.
    earlier = alert_progress.decode(message.recipients or "{}")
    summary = alert_progress.sum_up(list(current.values()))
    return {
        "state": summary.state,
        "attempts": max(summary.attempts, message.attempts),
        "due_at": summary.due_at or message.due_at,
        "first_attempt_at": summary.refused_at,
        "sent_at": at if summary.state == "sent" else None,
        "last_error": summary.error or message.last_error,
        "recipients": alert_progress.encode(earlier | current) if any(recipients) else None,
    }


def renumber_last_sent(
    connection: sa.Connection, dataset: str, release_id: int, renumber: Callable[[LastSent], LastSent]
) -> None:
    """Replace what each channel was last sent about a dataset's turns, after they have got new ids."""
    told = tables.told
    is_of_dataset = told.c.series_id.in_(sa.select(tables.series.c.id).filter_by(dataset=dataset))
    columns = [told.c.channel, told.c.series_id, told.c.turn_id, told.c.word, told.c.kind, told.c.period]
    rows = connection.execute(sa.select(*columns).where(is_of_dataset).order_by(told.c.release_id))
    newest = {(channel, fields[1]): LastSent(*fields) for channel, *fields in rows}
    by_channel: dict[str, dict[int, LastSent]] = defaultdict(dict)
    for (channel, _), last in newest.items():
        renumbered = renumber(last)
        by_channel[channel][renumbered.turn_id] = renumbered

    connection.execute(sa.delete(told).where(is_of_dataset))
    for channel, last_sent in by_channel.items():
        save_last_sent(connection, release_id, channel, list(last_sent.values()))


def redate(connection: sa.Connection, release: Release, redate_payload: Callable[[str], str]) -> None:
    """Give the messages about a held release its new time."""
    alert = tables.alert
    due_at = max(release.released_at, release.ingested_at)
    for row in connection.execute(
        sa.select(alert.c.id, alert.c.payload).filter_by(release_id=release.id)
    ).all():
        values = {"due_at": due_at, "payload": redate_payload(row.payload)}
        connection.execute(sa.update(alert).filter_by(id=row.id).values(values))
