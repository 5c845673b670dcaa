"""The triggers that keep the history from being changed. Every upgrade installs them afresh."""

from collections.abc import Iterator

import sqlalchemy as sa

from trendwatch.storage.tables import HISTORY

_MESSAGE = "trendwatch keeps its history: rows are only ever added. See trendwatch retract"


def install(connection: sa.Connection) -> None:
    is_sqlite = connection.dialect.name == "sqlite"
    for statement in _sqlite_statements() if is_sqlite else _postgresql_statements():
        connection.exec_driver_sql(statement)


def clear(connection: sa.Connection) -> None:
    """Drop the triggers, which stand in the way of a migration."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql("DROP FUNCTION IF EXISTS tw_refuse CASCADE")
        return
    for table in HISTORY:
        for verb in ("update", "delete"):
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {table}_no_{verb}")


def _sqlite_statements() -> Iterator[str]:
    for table in HISTORY:
        for verb in ("update", "delete"):
            yield (
                f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
            )


def _postgresql_statements() -> Iterator[str]:
    yield (
        "CREATE OR REPLACE FUNCTION tw_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE '{_MESSAGE}'; END $$"
    )
    for table in HISTORY:
        yield (
            f"CREATE TRIGGER {table}_kept BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "EXECUTE FUNCTION tw_refuse()"
        )
