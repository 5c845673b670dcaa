"""Records the changes that are more than a new release, and makes the few updates that they need."""

import getpass
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from trendwatch._times import now
from trendwatch.storage import tables
from trendwatch.storage.release_writer import Release, ReleaseWriter

Action = Literal["backfill", "draft", "publish", "rename"]


def record_change(
    writer: ReleaseWriter, action: Action, detail: str, reason: str | None, **columns: object
) -> int:
    """Insert a row of ``tw_change``, and return its id."""
    columns.setdefault("is_public", True)
    statement = sa.insert(tables.change).values(
        dataset=writer.dataset,
        action=action,
        changed_at=now(),
        changed_by=_user_name(),
        reason=reason,
        detail=detail,
        **columns,
    )
    change_id: int = writer.connection.execute(statement.returning(tables.change.c.id)).scalar_one()
    return change_id


def mark_superseded(writer: ReleaseWriter, release_ids: Sequence[int], change_id: int) -> None:
    statement = sa.update(tables.release).where(tables.release.c.id.in_(release_ids))
    writer.connection.execute(statement.values(superseded_by=change_id))


def reschedule(writer: ReleaseWriter, release: Release, time: datetime, *, needs_sign_off: bool) -> Release:
    """Give a held release another time. The database refuses that once the release is public."""
    values: dict[str, object] = {"released_at": time, "needs_sign_off": needs_sign_off}
    if time < release.released_at:
        planned_at = sa.literal(release.released_at, tables.Time)
        values["planned_at"] = sa.func.coalesce(tables.release.c.planned_at, planned_at)
    writer.connection.execute(sa.update(tables.release).filter_by(id=release.id).values(values))
    return release._replace(released_at=time, needs_sign_off=needs_sign_off)


def rename_series(writer: ReleaseWriter, old: str, new: str, reason: str, *, is_public: bool = True) -> None:
    series_id = writer.series[old].id
    detail = f"{old} is now {new}"
    record_change(writer, "rename", detail, reason, series_id=series_id, former_name=old, is_public=is_public)
    writer.connection.execute(sa.update(tables.series).filter_by(id=series_id).values(name=new))


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container may run under a number that has no name.
        return "unknown"
