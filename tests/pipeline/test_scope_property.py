"""Whatever its format and the mode, a delivery changes no value outside the scope that it states."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from tests.office import as_csv
from tests.readers import containers, dataflow
from tests.readers import sdmx_builders as sdmx
from trendwatch.readers.files import read_bytes
from trendwatch.readers.options import ReadOptions

pytestmark = pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)

PERIODS = pd.period_range("2015-01", periods=30, freq="M")
NAMES = ["M.AA", "M.BB", "M.CC"]
DAY = "2020-02-05"


class Written(NamedTuple):
    """A file, and the periods in which its silence may withdraw a value of its series."""

    data: bytes | str
    without_mode: object = ()
    as_snapshot: object = PERIODS
    deleted: object = ()  # pairs of a series and a period
    series_name: str | None = None


def long_rows(part, *more):
    return [[name, str(period), value, *more] for (period, name), value in part.stack().dropna().items()]


def table(container, layout):
    def write(part, _):
        cells = part.astype(object).where(part.notna(), "")
        rows = {
            "long": [["series", "period", "value"], *long_rows(part)],
            "down": [["period", *part], *([str(period), *row] for period, row in cells.iterrows())],
            "across": [["series", *map(str, part.index)], *([name, *cells[name]] for name in part)],
        }[layout]
        return Written(container(rows))

    return write


def records(part, _):
    keys = ["series", "period", "value"]
    return Written(json.dumps([dict(zip(keys, row, strict=True)) for row in long_rows(part)]))


def cube(write):
    def flows(part):
        return [dataflow.Flow({"freq": "M", "geo": name[2:]}, {}, part[name]) for name in part]

    return lambda part, _: Written(write(flows(part.dropna())))


def fred_reply(part, _):
    name = part.columns[0]
    observations = [
        {"realtime_start": DAY, "realtime_end": DAY, "date": f"{period}-01", "value": str(value)}
        for period, value in part[name].dropna().items()
    ]
    window = {"observation_start": f"{part.index[0]}-01", "observation_end": f"{part.index[-1]}-01"}
    text = json.dumps(window | {"observations": observations})
    return Written(text, without_mode=part.index, as_snapshot=part.index, series_name=name)


def matrix(part, _):
    name = part.columns[0]
    columns = [part[name].rename(f"x_2020020{day}") for day in (5, 6)]
    return Written(as_csv(*columns), without_mode=part.index, series_name=name)


def validity(part, _):
    header = ["series", "period", "value", "valid_from", "valid_to"]
    return Written(containers.text([header, *long_rows(part, DAY, "")]))


def message(kind, *, deletes=False, valid_from=None):
    def write(part, random):
        rows = [sdmx.obs(name[2:], period, value) for name, period, value in long_rows(part)]
        data_sets = [sdmx.data_set(random.choice(["Replace", "Merge", None]), *rows, valid_from=valid_from)]
        if not deletes:
            return Written(sdmx.message(kind, *data_sets), as_snapshot=() if valid_from else PERIODS)
        name = random.choice(NAMES)
        period = PERIODS[random.integers(len(PERIODS))]
        deletions = [
            sdmx.obs(name[2:], str(period)),
            sdmx.obs(name[2:], str(period + 1), OBS_COM="old"),
            sdmx.series(NAMES[NAMES.index(name) - 1][2:], COMMENT_TS="old"),
        ]
        text = sdmx.message(kind, sdmx.data_set("Delete", *deletions), *data_sets)
        return Written(text, as_snapshot=(), deleted=[(name, period)])

    return write


WRITERS = {
    **{f"csv {layout}": table(containers.text, layout) for layout in ("long", "down", "across")},
    "xlsx": table(containers.xlsx, "down"),
    "xls": table(containers.xls, "across"),
    "ods": table(containers.ods, "long"),
    "parquet": table(containers.parquet, "long"),
    "json records": records,
    "json-stat": cube(dataflow.json_stat),
    "eurostat tsv": cube(dataflow.tsv),
    "sdmx csv 1": cube(dataflow.FORMATS["csv 1"]),
    "fred": fred_reply,
    "matrix": matrix,
    "validity": validity,
    **{f"sdmx {kind}": message(kind) for kind in sdmx.FORMATS},
    **{f"sdmx {kind} delta": message(kind, deletes=True) for kind in sdmx.FORMATS},
    **{f"sdmx {kind} history": message(kind, valid_from=DAY) for kind in sdmx.FORMATS},
}


def random_part(stored, random):
    """Return revised values for a span of some of the series. One value inside the span is missing."""
    first = random.integers(0, 24)
    names = sorted(random.choice(NAMES, random.integers(1, 3), replace=False).tolist())
    part = (stored[names].iloc[first : first + random.integers(5, 12)] + 0.25).round(2)
    part.iloc[2, 0] = np.nan
    return part


def stored_values(office, dataset):
    frame = office.store.as_of(dataset, None).dropna(subset="value")
    return frame.set_index(["series", "period"])["value"].to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("kind", WRITERS)
def test_a_delivery_changes_nothing_outside_its_scope(office, kind, pytestconfig):
    for seed in range(30 if pytestconfig.getoption("long") else 6):
        random = np.random.default_rng([seed, *kind.encode()])
        mode = [None, "merge", "snapshot"][seed % 3]
        dataset = f"d{seed}"
        stored = pd.DataFrame(100 + random.normal(size=(30, 3)).cumsum(axis=0), PERIODS, NAMES).round(2)
        office.ingest(stored, "2020-01-05", dataset=dataset)
        before = stored_values(office, dataset)

        part = random_part(stored, random)
        written = WRITERS[kind](part, random)
        reading = ReadOptions(series_name=written.series_name)
        office.ingest(written.data, mode=mode, dataset=dataset, reading=reading)
        after = stored_values(office, dataset)

        names = [written.series_name] if written.series_name else list(part)
        span = {None: written.without_mode, "merge": (), "snapshot": written.as_snapshot}[mode]
        withdrawn = {(name, period) for name in names for period in span}.union(written.deleted)
        given = part[names].dropna() if kind in ("json-stat", "eurostat tsv", "sdmx csv 1") else part[names]
        delivered = {(name, period): value for (period, name), value in given.stack().dropna().items()}
        assert after == {cell: value for cell, value in before.items() if cell not in withdrawn} | delivered

        # The reader's own statement allows each change that was not delivered in so many words.
        data = written.data.encode() if isinstance(written.data, str) else written.data
        delivery = read_bytes(data, "file", reading).newest()
        scopes = dict(zip(delivery.names, delivery.scopes, strict=True))
        for name, period in before.keys() - after.keys() - set(written.deleted):
            stated = scopes[name].covered if mode == "snapshot" else scopes[name].complete
            assert stated.first <= 12 * period.year + period.month - 1 <= stated.last
