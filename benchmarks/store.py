"""Writing to the store and reading from it, on both databases."""

import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date
from functools import partial

import httpx
import psycopg

from benchmarks.common import (
    MONTHS,
    SERIES,
    compare,
    databases,
    new_office,
    random_panel,
    report,
    seconds,
    wide_file,
)
from tests.office import Office
from trendwatch.storage.tables import HISTORY
from trendwatch.web.context import WebContext
from trendwatch.web.server import serving

_BARE = """CREATE TABLE bare (release_id integer, series_id integer, period date, value double precision,
    old_value double precision, PRIMARY KEY (release_id, series_id, period))"""

_AS_OF = """SELECT period, {} FROM {}_history WHERE dataset = 'd' AND series = 's50'
    AND valid_from <= '2020-01-03' AND (valid_to IS NULL OR valid_to > '2020-01-03')"""


def revise_all() -> None:
    """a release that revises every value, against the bare driver writing as many rows with the same key"""
    panel = random_panel()
    for kind, new_url in databases():
        with new_office(new_url()) as office:
            office.ingest(wide_file(panel, MONTHS))
            pairs = []
            for number in (2, 3):
                taken = seconds(partial(office.ingest, wide_file(panel + number / 10, MONTHS)))
                tables = (table for table in HISTORY if "release_id" in table.c)
                count = sum(
                    office.rows(f"SELECT count(*) FROM {each} WHERE release_id = {number}")[0][0]
                    for each in tables
                )
                pairs.append((taken, _bare(office, count)))
            report(f"{kind}, {count:,} rows", pairs)


def _bare(office: Office, count: int) -> float:
    days = [date(1985 + month // 12, month % 12 + 1, 1) for month in range(MONTHS)]
    days = [*map(str, days)] if office.database.is_sqlite else days
    rows = [(1, k // MONTHS, days[k % MONTHS], k / 7, k / 9) for k in range(count)]
    if office.database.is_sqlite:
        (path := office.folder / "bare.db").unlink(missing_ok=True)
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(f"{_BARE} WITHOUT ROWID")
            return seconds(
                lambda: connection.executemany(
                    "INSERT INTO bare VALUES (?, ?, ?, ?, ?)", rows
                ).connection.commit()
            )

    def copy() -> None:
        with server.cursor().copy("COPY bare FROM STDIN (FORMAT BINARY)") as stream:
            stream.set_types(["int4", "int4", "date", "float8", "float8"])
            for row in rows:
                stream.write_row(row)
        server.commit()

    with psycopg.connect(office.url) as server:
        server.execute(f"DROP TABLE IF EXISTS bare; {_BARE}")
        return seconds(copy)


def age() -> None:
    """the 116th to 120th monthly release against the 2nd to 6th of a young store, for series as long"""
    panel = random_panel()
    for kind, new_url in databases():
        with new_office(new_url()) as old, new_office(new_url()) as young:
            old.ingest(wide_file(panel, MONTHS - 120))
            empty = _size(old)
            for months in range(MONTHS - 119, MONTHS - 5):
                old.ingest(wide_file(panel, months, months - 4))
            young.ingest(wide_file(panel, MONTHS - 6))
            files = (wide_file(panel, months) for months in range(MONTHS - 5, MONTHS))
            report(
                kind,
                [
                    (seconds(partial(old.ingest, file)), seconds(partial(young.ingest, file)))
                    for file in files
                ],
            )
            vintage = (_size(old) - empty) / SERIES / 119
            print(f"    bytes a series: {empty / SERIES:,.0f} for 240 months, {vintage:,.0f} a vintage")


def _size(office: Office) -> int:
    if office.database.is_sqlite:
        return office.rows("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")[0][0]
    return office.rows("SELECT pg_database_size(current_database())")[0][0]


def reads() -> None:
    """in a store of 10,000 series against one of 100, each with 6 releases"""
    for kind, new_url in databases():
        with ExitStack() as stack:
            offices, clients = [stack.enter_context(new_office(new_url())) for _ in range(2)], []
            for office, panel in zip(offices, (random_panel(), random_panel(100)), strict=True):
                for day in range(1, 7):
                    office.ingest(wide_file(panel, MONTHS - 6 + day), f"2020-01-0{day}")
                site = WebContext(
                    office.store, replace(office.config, web=office.config.web.listening("127.0.0.1:0"))
                )
                clients.append(
                    stack.enter_context(httpx.Client(base_url=stack.enter_context(serving(site)), timeout=60))
                )
            queries = {
                "one series' values as of a date": _AS_OF.format("value", "observation"),
                "its trend as of a date": _AS_OF.format("trend", "trend"),
                "its rows of the view latest": "SELECT * FROM latest WHERE dataset = 'd' AND series = 's50'",
            }
            for name, query in queries.items():
                compare(f"{kind}: {name}", *(partial(office.store.sql, query) for office in offices), 21)
            compare(
                f"{kind}: store.as_of",
                *(partial(office.store.as_of, "d/s50", "2020-01-03") for office in offices),
                21,
            )
            for name, path in (
                ("a series page", "/series/d/s50"),
                ("the overview", "/"),
                ("searched and sorted", "/?q=s&sort=growth"),
            ):
                pages = [
                    lambda client=client, path=path: client.get(path).raise_for_status() for client in clients
                ]
                compare(f"{kind}: {name}", *pages, 11)
