"""The private views that say which releases count, and which of those are public."""

import sqlalchemy as sa

from trendwatch.storage.tables import Time

# The embargo. Only a release that arrived before its time is held until then, so a clock that is set back
# hides no other.
IS_PUBLIC = "(NOT needs_sign_off AND (released_at <= ingested_at OR released_at <= {now}))"
SQLITE_NOW = "strftime('%Y-%m-%d %H:%M:%f', 'now')"
POSTGRESQL_NOW = "(statement_timestamp() AT TIME ZONE 'UTC')"


def _releases(stands: str) -> str:
    """Return the columns and the conditions of the releases r that stand, from the time of each on.

    A release without a file is dated by our clock, and a later file may bear an earlier time of its
    publisher. The release then counts from that earlier time, so that times never run backwards.

    Only a release that was held can be voided, so no other is checked for a void retraction.
    """
    return f"""
        r.id, r.dataset, r.ingested_at, r.source, r.sha256, r.mode, r.version, r.reason, r.retracts,
        CASE WHEN r.sha256 IS NOT NULL THEN r.released_at ELSE (
            SELECT min(later.released_at) FROM tw_release later
            WHERE later.dataset = r.dataset AND later.id >= r.id AND NOT later.is_void AND NOT later.is_repeat
              AND (r.needs_sign_off OR NOT later.needs_sign_off) AND {stands.format(r="later")}
        ) END AS released_at, r.needs_sign_off
        FROM {{tables}}
        WHERE NOT r.is_void AND NOT r.is_repeat AND {stands.format(r="r")}
          AND (r.released_at <= r.ingested_at AND NOT r.needs_sign_off OR NOT EXISTS (
              SELECT 1 FROM tw_release x WHERE x.retracts = r.id AND x.is_void))"""


_STANDS_NOW = "{r}.superseded_by IS NULL"
_STOOD_BEFORE_CHANGE = "{r}.id <= c.last_release_id AND coalesce({r}.superseded_by, c.id) >= c.id"

# A view comes after those that it reads.
RELEASE_VIEWS = {
    # The releases that count, under embargo or not.
    "tw_every_release": "SELECT" + _releases(_STANDS_NOW).format(tables="tw_release r"),
    # Those that are public now.
    "tw_timed_release": f"SELECT * FROM tw_every_release WHERE {IS_PUBLIC}",
    # The releases whose time has come, even if they have been superseded since. Their alerts are public.
    "tw_due_release": f"SELECT id FROM tw_release WHERE {IS_PUBLIC}",
    # For each change, the releases that were public just before it.
    "tw_former_release": "SELECT c.id AS change_id,"
    + _releases(_STOOD_BEFORE_CHANGE).format(tables="tw_change c JOIN tw_release r ON r.dataset = c.dataset"),
}

# The same views, for queries that are built with SQLAlchemy. Only the columns in use are declared.
every_release = sa.table(
    "tw_every_release", sa.column("id"), sa.column("dataset"), sa.column("released_at", Time)
)
public_release = sa.table(
    "tw_timed_release",
    sa.column("id"),
    sa.column("dataset"),
    sa.column("sha256"),
    sa.column("ingested_at", Time),
    sa.column("released_at", Time),
)
due_release = sa.table("tw_due_release", sa.column("id"))
former_release = sa.table("tw_former_release", sa.column("id"))
