"""``ingest --dry-run``: what was understood of a file, and a store that forgets."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._periods import FREQUENCIES, label
from trendwatch._times import iso
from trendwatch.readers.contents import Contents
from trendwatch.storage.database import Database


@contextmanager
def dry_run_database(url: sa.URL, dataset: str) -> Iterator[Database]:
    with ExitStack() as stack:
        if url.drivername == "sqlite" and not Path(url.database or "").exists():
            url = url.set(database=str(Path(stack.enter_context(TemporaryDirectory())) / "store.db"))
        database = stack.enter_context(closing(Database(url)))
        with database.dry_running(dataset):
            yield database


def summarise_file(contents: Contents, frequencies: dict[str, int]) -> tuple[str, pd.DataFrame]:
    """A line about the file, and a row for each series as it stands in the last release."""
    newest, times = contents.newest(), contents.times
    layouts = "; ".join(part.layout for part in contents.parts)
    line = f"{contents.source}: {layouts}; {len(newest.names):,} series"
    if times:
        line += (
            f"; {len(times):,} vintages, {iso(times[0])} to {iso(times[-1])}"
            if times[1:]
            else f"; released at {iso(times[0])}"
        )
    edges, rows = np.searchsorted(newest.rows, np.arange(len(newest.names) + 1)).tolist(), []
    for row, name in enumerate(newest.names):
        per_year, first, stop = frequencies.get(name) or newest.frequency(row), edges[row], edges[row + 1]
        ends: list[object] = [None] * 3
        if stop > first:
            ends = [label(int(newest.months[at]) * per_year // 12, per_year) for at in (first, stop - 1)]
            ends.append(f"{newest.values[stop - 1]:.15g} {newest.statuses[stop - 1].decode()}".strip())
        rows.append(
            (
                name,
                FREQUENCIES[per_year],
                stop - first,
                *ends,
                newest.units.get(name),
                newest.titles.get(name),
            )
        )
    columns = ["series", "frequency", "values", "first", "last", "last_value", "unit", "title"]
    return line, pd.DataFrame(rows, columns=columns).dropna(axis=1, how="all")
