"""Finds the series that one table gives partly on one base, or in one unit, and partly on another."""

from itertools import combinations, groupby

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.readers.cells import Cells
from trendwatch.readers.delivery import observation_keys
from trendwatch.readers.units import read_scale


def find_mixed_units(cells: Cells, order: slice | Bools | Ints) -> dict[str, tuple[str, str]]:
    """Return two units that conflict, by series. ``order`` sorts the cells by series, month and time.

    Of a history only the newest value of each period counts, since a later vintage may have another base.
    """
    units = cells.cell_units
    if units is None or len(units.texts) < 2:
        return {}
    series = cells.series[order]
    codes = units.codes[order]
    if not ((np.diff(codes) != 0) & (np.diff(series) == 0)).any():
        return {}

    keys = observation_keys(series, cells.periods.months[order])
    stands = (np.diff(keys, append=-1) != 0) & ~np.isnan(cells.values[order])
    if cells.release_times:
        stands &= cells.release_times.take(order).is_in_last_release(series)
    pairs = np.unique(np.column_stack([series[stands], codes[stands]]), axis=0).tolist()
    mixed = {}
    for position, pairs_of_series in groupby(pairs, key=lambda pair: pair[0]):
        scales = {read_scale(units.texts[code]): units.texts[code] for _, code in pairs_of_series}
        for one, other in combinations(scales, 2):
            if one.conflicts_with(other):
                mixed[cells.names[position]] = (scales[one], scales[other])
                break
    return mixed
