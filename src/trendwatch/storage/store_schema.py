"""Tells which schema of a PostgreSQL database holds the store, and names the store's advisory locks.

One database may hold a store in each of several schemas. Advisory locks belong to the whole database, so
their keys have to include the schema.
"""

import zlib

import sqlalchemy as sa

# The first schema on the search path with a version table that this role may read, or else the first of all.
# A path that the client gave (its source is 'client') is not searched, since it says where the store is.
_STORE_SCHEMA = """
    SELECT coalesce(
        (SELECT nspname::text FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
         WHERE pg_class.oid = to_regclass('alembic_version') AND has_table_privilege(pg_class.oid, 'SELECT')
           AND (SELECT source FROM pg_settings WHERE name = 'search_path') <> 'client'),
        current_schema())"""


def find_store_schema(connection: sa.Connection) -> str | None:
    """Return the schema in which the store is or would be created, or None if the search path has none.

    If the URL sets the search path, that is its first schema. Otherwise a store further along the path is
    used too, as it must be for an analyst whose path starts with a personal schema.
    """
    schema: str | None = connection.exec_driver_sql(_STORE_SCHEMA).scalar()
    return schema


def lock_key(schema: str | None, name: str = "") -> int:
    """Return the key of a store's lock on ``name``. It has 31 bits, to fit a signed 32-bit integer."""
    return zlib.crc32(f"{schema}\0{name}".encode()) >> 1
