"""A query on the office's own database."""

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
from trendwatch.sources.base import Poll, ReadKeys, SourceError
from trendwatch.sources.remote import Remote


class Sql(ReadKeys, Remote):
    query: str = Field(min_length=1)
    _base: Path = PrivateAttr(Path())

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        self._base = (context or {}).get("base", Path())

    def poll(self, poll: Poll) -> None:
        poll.ingest(self.within_timeout(self._run, poll.stop), self.address, None)

    def _run(self, abandoned: Event) -> bytes:
        try:
            # Nothing is committed, and the two databases that we know refuse to write at all.
            with sa.create_engine(self._url(), poolclass=sa.NullPool).connect() as connection:
                if connection.dialect.name == "postgresql":
                    connection.exec_driver_sql("SET TRANSACTION READ ONLY")
                    connection.exec_driver_sql(
                        f"SET LOCAL statement_timeout = {int(1000 * self.timeout) + 1000}"
                    )
                elif connection.dialect.name == "sqlite":
                    driver: Any = connection.connection.driver_connection
                    driver.set_progress_handler(abandoned.is_set, 100_000)
                options = {"no_parameters": True, "stream_results": True}
                with connection.exec_driver_sql(self.query, execution_options=options) as result:
                    return csv_bytes(list(result.keys()), _texts(result))
        except ImportError as error:
            raise SourceError(f"{self.address}: its driver is not installed ({error})") from None
        except sa.exc.SQLAlchemyError as error:
            cause = " ".join(str(getattr(error, "orig", None) or error).split())
            raise SourceError(
                f"{self.address}: {cause}", isinstance(error, sa.exc.OperationalError)
            ) from None

    def _url(self) -> sa.URL:
        try:
            url = sa.make_url(self.url)
        except (sa.exc.ArgumentError, ValueError):
            raise SourceError(
                "url must be such as postgresql://user@host/name or sqlite:///file.db"
            ) from None
        if url.drivername in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "sqlite":
            file = quote(str(self._base / (url.database or "")))
            return url.set(database=f"file:{file}", query={"mode": "ro", "uri": "true"})
        return url


def _texts(result: sa.CursorResult[Any]) -> Iterator[list[str]]:
    for count, row in enumerate(result, 1):
        check_cells(count * len(row))
        yield [
            cell_text(float(cell) if isinstance(cell, Decimal) and cell.as_tuple().exponent else cell)
            for cell in row
        ]
