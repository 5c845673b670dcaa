"""The ``sql`` source."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from threading import Event
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from pydantic import Field, PrivateAttr

from trendwatch._writers import csv_bytes
from trendwatch.readers.limits import check_cells
from trendwatch.readers.workbook import cell_text
from trendwatch.sources.base import PollContext, ReaderKeys, SourceError
from trendwatch.sources.remote import RemoteSource

# PostgreSQL ends a query this long after our own time-out, so that ours is the one reported.
_SERVER_TIMEOUT_MARGIN_MS = 1000

# SQLite asks whether to go on after this many of its instructions, which take about a millisecond.
_SQLITE_INSTRUCTIONS_PER_CHECK = 100_000


class SqlSource(ReaderKeys, RemoteSource):
    """A query on the office's own database. Its result is read like a CSV file.

    Nothing is committed, and on PostgreSQL and SQLite the connection cannot write at all.
    """

    query: str = Field(min_length=1)

    # Where a relative path to a SQLite file starts.
    _config_folder: Path = PrivateAttr(Path())

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        self._config_folder = (context or {}).get("base", Path())

    def poll(self, context: PollContext) -> None:
        data = self.run_with_timeout(self._run_query, context.stop)
        context.ingest(data, self.address, None)

    def _run_query(self, abandoned: Event) -> bytes:
        """Return the query's result as CSV."""
        # Without parameters, the driver leaves a % in the query alone.
        options = {"no_parameters": True, "stream_results": True}
        try:
            engine = sa.create_engine(self._connection_url(), poolclass=sa.NullPool)
            with engine.connect() as connection:
                self._restrict(connection, abandoned)
                with connection.exec_driver_sql(self.query, execution_options=options) as result:
                    return csv_bytes(list(result.keys()), _rows_as_text(result))
        except ImportError as error:
            raise SourceError(f"{self.address}: its driver is not installed ({error})") from None
        except sa.exc.SQLAlchemyError as error:
            driver_error = getattr(error, "orig", None) or error
            cause = " ".join(str(driver_error).split())
            is_transient = isinstance(error, sa.exc.OperationalError)
            raise SourceError(f"{self.address}: {cause}", is_transient=is_transient) from None

    def _connection_url(self) -> sa.URL:
        """Return the configured URL, with our driver for PostgreSQL, and in read-only mode for SQLite."""
        try:
            url = sa.make_url(self.url)
        except (sa.exc.ArgumentError, ValueError):
            raise SourceError(
                "url must be such as postgresql://user@host/name or sqlite:///file.db"
            ) from None
        if url.drivername in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "sqlite":
            path = self._config_folder / (url.database or "")
            return url.set(database=f"file:{quote(str(path))}", query={"mode": "ro", "uri": "true"})
        return url

    def _restrict(self, connection: sa.Connection, abandoned: Event) -> None:
        """Make the database end a query that has timed out, and make PostgreSQL refuse to write."""
        if connection.dialect.name == "postgresql":
            timeout_ms = int(1000 * self.timeout) + _SERVER_TIMEOUT_MARGIN_MS
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {timeout_ms}")
        elif connection.dialect.name == "sqlite":
            sqlite_connection: Any = connection.connection.driver_connection
            sqlite_connection.set_progress_handler(abandoned.is_set, _SQLITE_INSTRUCTIONS_PER_CHECK)


def _rows_as_text(result: sa.CursorResult[Any]) -> Iterator[list[str]]:
    """Yield the rows with each cell written as a workbook's would be, within the limit on cells.

    A Decimal with decimal places is written as a float. One without keeps all its digits, as a code must.
    """
    for row_count, row in enumerate(result, 1):
        check_cells(row_count * len(row))
        yield [
            cell_text(float(cell) if isinstance(cell, Decimal) and cell.as_tuple().exponent else cell)
            for cell in row
        ]
