"""What SDMX's formats share: keys, attributes and actions."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from trendwatch._errors import InputError
from trendwatch.readers.attributes import read_statuses, unit_with_scale
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.delivery import Deletion
from trendwatch.readers.grid import Column, Strings, to_strings
from trendwatch.readers.names import clean_series_name, clean_text
from trendwatch.readers.numbers import Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.period_spellings import MONTH, OTHER, QUARTER
from trendwatch.readers.periods import read_periods
from trendwatch.readers.release_times import ReleaseTimes

TIME = ("TIME_PERIOD", "TIME")
STATUS = ("OBS_STATUS", "OBS_FLAG")
WHOLE_KEYS = ("SERIES_KEY", "KEY", "IDBANK")
TITLES = ("TITLE", "TITLE_EN", "TITLE_TS", "BBK_TITLE", "TITLE_FR", "TITLE_COMPL")
UNITS, SCALES = ("UNIT_MEASURE", "UNIT", "BBK_UNIT"), ("UNIT_MULT", "POWERCODE", "BBK_UNIT_MULT")

# Without a structure file, these are known to be no dimensions.
ATTRIBUTE = re.compile(
    r"(BBK_|OBS_|TITLE|COMMENT|COMPIL|PUBL_|SOURCE_|DISS_|CONF_|NAT_TITLE|LAST.UPDATE|EMBARGO).*|DECIMALS|"
    r"TIME_FORMAT|TIME_PER_COLLECT|COLLECTION|COVERAGE|BREAKS|BASE_PER|BASE_YEAR|REFERENCEPERIOD|UNIT_MULT|"
    r"UNIT_INDEX_BASE|POWERCODE|DATA_COMP|DOM_SER_IDS|AVAILABILITY|UPDATED|PREPARED|ACTION"
)


@dataclass(frozen=True)
class Series:
    key: Mapping[str, str]  # by dimension; in a deletion, an empty one stands for all
    attributes: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)  # the names of its codes

    def chosen_key(self, options: ReadOptions) -> list[str]:
        known = {**self.attributes, **self.key}
        for name in options.key_columns:
            if name not in known and all(self.key.values()) and self.key:
                raise InputError(f"key_columns has {name!r}, but there are only {', '.join(known)}")
        return [known.get(name, "") for name in options.key_columns or self.key]

    def first(self, names: Sequence[str], *, labelled: bool = False) -> str:
        known = {**self.key, **self.attributes, **(self.labels if labelled else {})}
        upper = {name.upper(): text for name, text in known.items() if text}
        return next((clean_text(upper[name]) for name in names if name in upper), "")

    @property
    def title(self) -> str:
        words = (self.labels.get(name) for name, code in self.key.items() if not code.startswith("_"))
        return self.first(TITLES, labelled=True) or clean_text(", ".join(filter(None, words)))

    @property
    def unit(self) -> str:
        return unit_with_scale(self.first(UNITS, labelled=True), self.first(SCALES))


@dataclass(frozen=True)
class Observations:
    """A message's observations and deletions, in its order."""

    series: Sequence[Series]
    rows: np.ndarray  # positions in series
    periods: Column
    values: Strings
    statuses: Column
    actions: Column  # D deletes, R replaces, and any other merges
    place: Callable[[int], str]
    separator: str | None = None
    release_times: ReleaseTimes | None = None


class Collector:
    """Gathers observations one by one."""

    def __init__(self) -> None:
        self._series: list[Series] = []
        self._observations: list[tuple[int, str, str, str, str]] = []

    def series(self, series: Series) -> int:
        self._series.append(series)
        return len(self._series) - 1

    def add(self, series: int, period: str, value: str, status: str, action: str) -> None:
        self._observations.append((series, period, value.strip(), status, action[:1].upper()))

    def cells(self, layout: str, options: ReadOptions) -> Cells:
        rows, periods, values, statuses, actions = list(zip(*self._observations, strict=True)) or [()] * 5
        columns = Column.of(periods), to_strings(values), Column.of(statuses), Column.of(actions)
        found = Observations(
            self._series, np.array(rows, int), *columns, lambda cell: f"observation {cell + 1}"
        )
        return to_cells(layout, found, replace(options, decimal="."))


def to_cells(layout: str, found: Observations, options: ReadOptions) -> Cells:
    if not found.rows.size:
        return empty_cells(layout, "the message has no observations")
    keys = [each.chosen_key(options) for each in found.series]
    deletes, has_period = (
        found.actions.where("D".__eq__),
        found.periods.where(lambda text: text not in ("", "~")),
    )
    whole = np.array([bool(key) and all(key) for key in keys])[found.rows]
    months = np.full(found.rows.size, -1)
    dated = np.flatnonzero(has_period)
    periods = read_periods(found.periods.take(dated), lambda cell: found.place(dated[cell]), options)
    months[dated] = periods.months
    # Dates alone do not show the frequency, which most keys state.
    frequencies = np.array([each.first(["FREQ", "FREQUENCY"]) for each in found.series])[found.rows[dated]]
    periods.kinds[np.isin(frequencies, [*"ASHWDB"])] = OTHER
    periods.kinds[(frequencies == "Q") & (periods.kinds == MONTH)] = QUARTER
    periods.months[periods.kinds == QUARTER] -= periods.months[periods.kinds == QUARTER] % 3

    names = Column.of([clean_text(".".join(filter(None, key))) for key in keys])
    rows, live = names.codes[found.rows], has_period & (whole | ~deletes)
    deletions = []
    for cell in np.flatnonzero(deletes & ~(whole & has_period) & ~found.periods.where("~".__eq__)).tolist():
        key = keys[found.rows[cell]]
        pattern = re.compile(r"\.".join(re.escape(code) or "[^.]*" for code in key) if any(key) else ".*")
        deletions.append(Deletion(pattern, int(months[cell]) if has_period[cell] else None))
        hit = np.array([bool(pattern.fullmatch(name)) for name in names.texts])[rows[:cell]]
        live[:cell] &= ~(hit & ((months[:cell] == months[cell]) | ~has_period[cell]))
    if deletions and found.release_times:
        raise InputError("a history that deletes whole series at once is not read")
    if deletes.any() and not found.release_times:
        live &= _not_overruled(rows.astype(np.int64) << 16 | months, deletes, live)

    kept = np.flatnonzero(live)
    numbers = Numbers(found.values.take(kept), found.separator, options.decimal)
    values, _ = numbers.read(lambda cell: found.place(kept[cell]))
    # An omitted value changes nothing under Merge. NaN, or an omission under Replace, says that there is
    # none.
    stated = (numbers.kinds > 0) | found.actions.where({"D", "R"}.__contains__)[kept]
    used = Column(rows, names.texts).take(kept)
    for code, name in enumerate(used.texts):
        if not name or len(name) > 200:
            clean_series_name(name, found.place(kept[np.argmax(used.codes == code)]))
    described = [(names.at(row), each) for row, each in enumerate(found.series)]
    release_times = found.release_times and ReleaseTimes(
        found.release_times.starts[kept], np.asarray(found.release_times.ends)[kept]
    )
    return Cells(
        layout,
        used.texts,
        used.codes,
        periods.take(live[dated]),
        np.where(deletes[kept], np.nan, values),
        np.where(deletes[kept] | np.isnan(values), b"", read_statuses(found.statuses)[kept]),
        lambda cell: found.place(kept[cell]),
        {name: title for name, each in described if (title := each.title)},
        {name: unit for name, each in described if (unit := each.unit)},
        release_times=release_times,
        withdrawn=stated,
        deletions=deletions,
    )


def _not_overruled(keys: np.ndarray, deletes: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Of a deletion and a value for the same observation, the later counts."""
    distinct, which = np.unique(keys, return_inverse=True)
    last = np.full((2, distinct.size), -1)
    cells = np.flatnonzero(live)
    last[deletes[cells].astype(int), which[cells]] = cells
    return np.asarray(np.arange(keys.size) > last[1 - deletes.astype(int), which])
