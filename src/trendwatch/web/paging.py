"""Answers a request for one of the API's lists with a page of rows, as JSON or CSV."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

import pandas as pd
import sqlalchemy as sa
from fastapi import Query, Request, Response
from pydantic import BaseModel

from trendwatch._errors import InputError
from trendwatch._times import to_time
from trendwatch._writers import csv_bytes, plain_columns
from trendwatch.storage.dataframes import select
from trendwatch.storage.store import reading
from trendwatch.web.context import CurrentContext

# A page is built in memory, so its size is limited.
_DEFAULT_JSON_LIMIT = 1000
_MAX_LIMIT = 100_000

# SQLite takes an OFFSET only after a LIMIT, so a request for all rows gets one that no table reaches.
_NO_LIMIT = 2**62

# pandas reads these as floats, because they can be missing.
_NULLABLE_INTEGER_COLUMNS = ("retracts", "phase_length")

# Computes a column that a view lacks, for the rows of one page.
_ComputedColumn = Callable[[sa.Connection, pd.DataFrame], list[Any]]

_LIMIT_DESCRIPTION = f"Rows on a page: {_DEFAULT_JSON_LIMIT} for JSON, and all for CSV"


@dataclass
class ListRequest:
    """A request for a list, with the parameters that every list takes. FastAPI fills in the fields."""

    request: Request
    context: CurrentContext
    limit: Annotated[int | None, Query(ge=1, le=_MAX_LIMIT, description=_LIMIT_DESCRIPTION)] = None
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0
    format: Annotated[Literal["json", "csv"] | None, Query(description="Or send `Accept: text/csv`")] = None

    def __post_init__(self) -> None:
        self._refuse_unknown_parameters()
        if self.format is None:
            accepts_csv = "text/csv" in self.request.headers.get("accept", "")
            self.format = "csv" if accepts_csv else "json"
        if self.limit is None and self.format == "json":
            self.limit = _DEFAULT_JSON_LIMIT

    def _refuse_unknown_parameters(self) -> None:
        """Refuse what FastAPI would ignore. A mistyped as_of would be answered with today's figures."""
        route_parameters = self.request.scope["route"].dependant.query_params
        known = {"limit", "offset", "format"} | {parameter.alias for parameter in route_parameters}
        unknown = sorted(set(self.request.query_params) - known)
        if unknown:
            raise InputError(f"unknown parameter {unknown[0]!r}; there are: {', '.join(sorted(known))}")

    def reply_from_view(
        self,
        view: str,
        schema: type[BaseModel],
        *,
        name: str | None,
        order_by: list[str],
        since: str | None = None,
        filters: dict[str, str | None] | None = None,
        computed: Mapping[str, _ComputedColumn] | None = None,
    ) -> Response:
        """Read one page of a view, with the columns of ``schema``.

        ``name`` chooses a dataset or a series, and ``since`` leaves out earlier releases. ``filters`` gives
        the value that some columns must have, where None allows any. The rows are sorted by dataset and
        series, and then by the SQL terms in ``order_by``. ``computed`` gives the schema's last columns,
        if the view lacks them.
        """
        required_values: dict[str, Any] = {
            column: value for column, value in (filters or {}).items() if value is not None
        }
        conditions = ["{chosen}"]  # select() replaces this with the condition for `name`
        conditions += [f"{column} = :{column}" for column in required_values]
        if since:
            conditions.append("released_at >= :at")

        computed = computed or {}
        columns = [column for column in schema.model_fields if column not in computed]
        name_columns = [column for column in ("dataset", "series") if column in columns]
        # One row more than the page holds shows whether another page follows.
        row_limit = (self.limit or _NO_LIMIT) + 1
        query = f"""
            SELECT {", ".join(columns)} FROM {view}
            WHERE {" AND ".join(conditions)}
            ORDER BY {", ".join(name_columns + order_by)}
            LIMIT {row_limit} OFFSET {self.offset}"""
        with reading(self.context.store) as connection:
            since_time = to_time(since) if since else None
            frame = select(connection, query, name, None, since_time, **required_values)
            for column, compute in computed.items():
                frame[column] = compute(connection, frame)
        return self._reply(frame)

    def reply_from_frame(self, frame: pd.DataFrame, schema: type[BaseModel]) -> Response:
        """Return one page of a frame that has the whole list, with the columns of ``schema``."""
        columns = list(schema.model_fields)
        return self._reply(frame[columns][self.offset :])

    def _reply(self, frame: pd.DataFrame) -> Response:
        """Return the first page of a frame that starts at the offset, with a link to any next page."""
        headers = {}
        next_page = None
        if self.limit is not None and len(frame) > self.limit:
            frame = frame[: self.limit]
            next_page = "?" + urlencode({**self.request.query_params, "offset": self.offset + self.limit})
            headers["link"] = f'<{next_page}>; rel="next"'

        frame = frame.astype({name: "Int64" for name in _NULLABLE_INTEGER_COLUMNS if name in frame})
        columns = list(frame.columns)
        rows = zip(*plain_columns(frame), strict=True)
        if self.format == "csv":
            return Response(csv_bytes(columns, rows), headers=headers, media_type="text/csv")
        items = [dict(zip(columns, row, strict=True)) for row in rows]
        body = json.dumps({"items": items, "next": next_page})
        return Response(body, headers=headers, media_type="application/json")
