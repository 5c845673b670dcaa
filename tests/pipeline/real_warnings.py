"""Counts the refusals, warnings and notices that real releases get.

    python -m tests.pipeline.real_warnings FOLDER [COLLECTION ...]

Each collection goes through the whole pipeline into a strict dataset, once in each mode.
A refused file is counted and then forced, so that the next one meets the store that it should.
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tests.office import Office
from trendwatch._errors import InputError
from trendwatch.pipeline.incoming import IngestOptions

# The kind of a notice, by some of its words.
NOTICE_KINDS = {
    "new series": "new series",
    "missing from": "missing series",
    "withdraws most values": "shortened series",
    "looks rebased": "new base",
    "looks seasonal": "seasonal",
    "has no name": "no name",
}


def fred_md_vintages(folder):
    """Yield each vintage of the history as a whole file. pandas takes them apart, not our reader."""
    rows = pd.read_parquet(folder / "vintages/fred-md.parquet")
    for time in sorted({*rows["valid_from"], *rows["valid_to"].dropna()}):
        is_current = (rows["valid_from"] <= time) & ~(rows["valid_to"] <= time)
        table = rows[is_current].pivot(index="period", columns="series", values="value")
        yield "fred", f"{time:%Y-%m}.csv", table.to_csv().encode()


def quarterly_vintages(folder):
    """Yield each column of each triangle as a whole file."""
    for number, path in enumerate(sorted(folder.glob("vintages/quarterly/*.csv"))):
        for date, values in pd.read_csv(path, index_col=0).items():
            data = values.dropna().rename("accounts").to_csv(index_label="period").encode()
            yield f"q{number}", f"{date}.csv", data


def files(pattern, dataset_of):
    def read(folder):
        for number, path in enumerate(sorted(folder.glob(pattern))):
            yield dataset_of(number, path), path.name, path.read_bytes()

    return read


# Each yields the dataset, the name and the bytes of its files, oldest first.
COLLECTIONS = {
    "insee": files("insee/*/*.csv", lambda _, path: path.parent.name),
    "fred-md-files": files("fred-md/*.csv", lambda *_: "fred"),
    "fred-md-history": files("vintages/fred-md.parquet", lambda *_: "fred"),
    "fred-md-vintages": fred_md_vintages,
    "quarterly-histories": files("vintages/quarterly/*.csv", lambda number, _: f"q{number}"),
    "quarterly-vintages": quarterly_vintages,
}


def count_warnings(office, releases, mode, report=lambda text: None):
    """Ingest the files, and count what is said of them. ``report`` gets each text."""
    counts = Counter()
    options = IngestOptions(mode)
    dataset_before = None
    for dataset, name, data in releases:
        if dataset != dataset_before:
            office.configure(f'[[datasets]]\nname = "{dataset}"\nstrict = true\n')
            dataset_before = dataset
        try:
            result = office.pipeline.ingest(dataset, data, name, None, options)
        except InputError as error:
            counts["suspect" if "is strict" in str(error) else "refused"] += 1
            report(f"{dataset}: {error}")
            result = office.pipeline.ingest(dataset, data, name, None, replace(options, force=True))
        counts["releases"] += len(result.releases) + result.repeats
        for notice in result.notices:
            counts[next((kind for words, kind in NOTICE_KINDS.items() if words in notice), "other")] += 1
            report(f"{dataset}: {notice}")
    return counts


def main(folder, *names):
    for name in names or COLLECTIONS:
        for mode in (None, "snapshot"):
            with (
                TemporaryDirectory() as scratch,
                Office(f"sqlite:///{scratch}/s.db", Path(scratch)) as office,
            ):
                releases = COLLECTIONS[name](Path(folder))
                counts = count_warnings(office, releases, mode, lambda text: print(text, file=sys.stderr))
            print(f"{name}, {mode or 'no mode'}: {dict(counts)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
