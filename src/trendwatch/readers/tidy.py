"""The checks that every format shares: frequency, order and repeats."""

from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._errors import InputError
from trendwatch._periods import label
from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.delivery import Delivery, Spacing
from trendwatch.readers.period_spellings import MONTH, OTHER, QUARTER
from trendwatch.readers.release_times import ReleaseTimes

# Fewer values than this may be a correction to a series of any frequency.
_ENOUGH = 4

# Some cells in some order. Positions take eight times the room of a mask, and a slice copies nothing.
_Choice = slice | Bools | Ints


def tidy(cells: Cells, periods_per_year: int | None) -> tuple[Delivery, ReleaseTimes | None, list[str]]:
    """The monthly and quarterly series, by series, month and release time; those times; and notices."""
    kept = ~np.isnan(cells.values)
    if cells.withdrawn is not None:
        kept |= cells.withdrawn
    notices, had_values = list(cells.notices), _any(cells, kept)
    _keep_one_unit(cells, kept, periods_per_year, notices)
    order = _ordered(cells, kept, notices)
    spacings = _spacings(cells, order, notices)

    has_values = _any(cells, order)
    usable = np.array([spacing is not None for spacing in spacings], bool) & (has_values | ~had_values)
    if had_values.any() and not (usable & has_values).any():
        raise NoTableError(f"there is no monthly or quarterly series: {notices[-1]}")
    rows = cells.series[order]
    if not usable.all():
        order, rows = np.arange(kept.size)[order][usable[rows]], (np.cumsum(usable) - 1)[rows[usable[rows]]]
    delivery = Delivery(
        [name for name, use in zip(cells.names, usable, strict=True) if use],
        [spacing for spacing, use in zip(spacings, usable, strict=True) if spacing and use],
        rows,
        cells.periods.months[order],
        cells.values[order],
        cells.statuses[order],
        titles=cells.titles,
        units=cells.units,
        deletions=cells.deletions,
        periods_per_year=periods_per_year,
        in_logs=cells.in_logs,
    )
    release_times = cells.release_times
    if release_times:
        release_times = release_times._replace(
            starts=release_times.starts[order],
            ends=None if release_times.ends is None else release_times.ends[order],
        )
    return delivery, release_times, notices


def _any(cells: Cells, chosen: _Choice) -> Bools:
    """Which series have one of the chosen cells."""
    found = np.zeros(len(cells.names), bool)
    found[cells.series[chosen]] = True
    return found


def _skipped(names: Sequence[str], series: Bools, what: str, notices: list[str]) -> None:
    if (rows := np.flatnonzero(series)).size:
        others = f" and {rows.size - 1:,} more" if rows.size > 1 else ""
        notices.append(f"{what} are skipped, in series {names[rows[0]]}{others}")


def _keep_one_unit(cells: Cells, kept: Bools, periods_per_year: int | None, notices: list[str]) -> None:
    """Drop years, and the quarters that are given beside a series' months, as ONS does."""
    units, months = cells.periods.kinds, cells.periods.months
    if (units == OTHER).any():
        _skipped(
            cells.names, _any(cells, kept & (units == OTHER)), "annual, half-yearly or weekly values", notices
        )
        kept &= units != OTHER
    if not (units == QUARTER).any():
        return
    monthly, quarterly = kept & (units == MONTH), kept & (units == QUARTER)
    mixed = _any(cells, monthly) & _any(cells, quarterly)
    if mixed.any() and not periods_per_year:
        quarters = cells.series.astype(np.int64) << 16 | months // 3
        apart = mixed & ~_any(cells, monthly & np.isin(quarters, quarters[quarterly]))
        for row in np.flatnonzero(apart):
            one, other = (
                cells.place(int(np.argmax(each & (cells.series == row)))) for each in (quarterly, monthly)
            )
            raise InputError(
                f"series {cells.names[row]} has a quarter on {one} and a month on {other}; "
                "periods_per_year chooses which to read"
            )
    _skipped(
        cells.names,
        mixed,
        "months beside quarters" if periods_per_year == 4 else "quarters beside months",
        notices,
    )
    kept &= ~(mixed[cells.series] & (monthly if periods_per_year == 4 else quarterly))


def _ordered(cells: Cells, mask: Bools, notices: list[str]) -> _Choice:
    """The cells in order, without repeats, and without daily series."""
    choice = slice(None) if mask.all() else mask
    rows, months = cells.series[choice], cells.periods.months[choice]
    if ((rows[1:] > rows[:-1]) | ((rows[1:] == rows[:-1]) & (months[1:] > months[:-1]))).all():
        return choice
    kept, keys = np.flatnonzero(mask), rows.astype(np.int64) << 16 | months
    starts = cells.release_times.starts[kept] if cells.release_times else np.zeros(kept.size, np.int8)
    order = np.lexsort((starts, keys))
    kept, repeats = kept[order], (np.diff(keys[order]) == 0) & (np.diff(starts[order]) == 0)
    earlier, later, days = kept[:-1][repeats], kept[1:][repeats], cells.periods.days

    other_day = (days[earlier] != days[later]) & (days[earlier] > 0) & (days[later] > 0)
    counts = (
        np.bincount(cells.series[each], minlength=len(cells.names)) for each in (later[other_day], kept)
    )
    daily = np.greater(4 * next(counts), next(counts))
    _skipped(cells.names, daily, "daily or weekly values", notices)
    same = np.isclose(cells.values[earlier], cells.values[later], 0, 0, equal_nan=True)
    clashes = (other_day | ~same | (cells.statuses[earlier] != cells.statuses[later])) & ~daily[
        cells.series[later]
    ]
    if clashes.any():
        raise _clash(cells, earlier[clashes][0], later[clashes][0])
    return np.compress(np.append(True, ~repeats) & ~daily[cells.series[kept]], kept)


def _clash(cells: Cells, one: int, other: int) -> InputError:
    month = int(cells.periods.months[one])
    period = label(month // 3, 4) if cells.periods.kinds[one] == QUARTER else label(month, 12)
    first, second = (
        f"{cells.values[cell]:.15g} {cells.statuses[cell].decode()}".strip() + f" on {cells.place(cell)}"
        for cell in (one, other)
    )
    hint = (
        "" if "wide" in cells.layout else ". If they are two series, set key_columns to what tells them apart"
    )
    return InputError(
        f"series {cells.names[cells.series[one]]} has two values for {period}: {first} and {second}{hint}"
    )


def _spacings(cells: Cells, order: _Choice, notices: list[str]) -> list[Spacing | None]:
    """None for a series with a value every half year, or less often."""
    size, rows, months = len(cells.names), cells.series[order], cells.periods.months[order]
    starts = np.searchsorted(rows, np.arange(size + 1, dtype=rows.dtype))
    filled, distances = np.flatnonzero(np.diff(starts)), np.diff(months, prepend=months[:1])
    distances[starts[filled]] = 0
    counts, steps, spelled = np.zeros((3, size), np.int64)
    counts[filled] = 1 + np.add.reduceat(distances > 0, starts[filled], dtype=distances.dtype)
    steps[filled] = np.gcd.reduceat(distances, starts[filled])
    spelled[filled] = cells.periods.kinds[order][starts[filled]] == QUARTER

    dated = np.zeros(cells.periods.months.max(initial=0) + 1, bool)
    dated[cells.periods.months[cells.periods.kinds != OTHER]] = True
    file_step = np.gcd.reduce(np.diff(np.flatnonzero(dated)))
    is_quarterly_file = not (cells.periods.kinds == MONTH).any() or file_step == 3
    sparse = (counts >= _ENOUGH) & (steps > 3) & (steps % 3 == 0) & (spelled == 0)
    _skipped(cells.names, sparse, "annual or half-yearly values", notices)

    def spacing(count: int, step: int, is_spelled: int) -> Spacing:
        if is_spelled or step % 3:
            return Spacing.QUARTERS if is_spelled else Spacing.MONTHS
        if count >= _ENOUGH and is_quarterly_file:
            return Spacing.EVERY_THIRD_MONTH
        return Spacing.MAYBE_QUARTERS if is_quarterly_file or step == 3 else Spacing.MAYBE_MONTHS

    found = map(spacing, counts.tolist(), steps.tolist(), spelled.tolist())
    return [None if skip else each for each, skip in zip(found, sparse.tolist(), strict=True)]
