"""Looks at a release's observations before they are stored, for what would give a wrong trend."""

from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._errors import InputError
from trendwatch._periods import label, period_of
from trendwatch._times import now
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.pipeline.rebasing import detect_rebasing
from trendwatch.storage.latest_state import SeriesStates


def check_years(observed: SeriesStates, names: Sequence[str], source: str) -> None:
    """Refuse a value over a year ahead of both today and its series, which would end the series for good."""
    per_year = observed.periods_per_year
    horizon = max(period_of(now(), per_year) + per_year - observed.first, 0)
    for row in np.flatnonzero(~np.isnan(observed.values[:, horizon:]).all(axis=1)).tolist():
        present = np.flatnonzero(~np.isnan(observed.values[row]))
        if (jumps := np.flatnonzero((present[1:] >= horizon) & (np.diff(present) > per_year))).size:
            before, after = (label(observed.first + t, per_year) for t in present[jumps[0] : jumps[0] + 2])
            raise InputError(
                f"{source}: series {names[row]} jumps from {before} to {after}; is the year mistyped?"
            )


def seasonal_notices(names: Sequence[str], chosen: Bools) -> list[str]:
    rows = np.flatnonzero(chosen)
    advice = "the method needs seasonally adjusted data, and its turns will follow the seasons"
    return [f"{_some(names, rows)} looks seasonal; {advice}"] if rows.size else []


def newly_seasonal(old: SeriesStates, observed: SeriesStates, names: Sequence[str]) -> list[str]:
    found = looks_seasonal(observed.values, observed.spans()[1], observed.periods_per_year)
    if found.any():
        before = old.take(found)
        found[found] = ~looks_seasonal(before.values, before.spans()[1], old.periods_per_year)
    return seasonal_notices(names, found)


def check_bases(
    old: SeriesStates, observed: SeriesStates, given: Bools, names: Sequence[str], source: str, force: bool
) -> list[str]:
    """Warn of series on a new base, and refuse those that would keep some values on the old one.

    ``given`` marks the cells for which the release has a value.
    """
    kept = ~given & ~np.isnan(observed.values)
    factors = detect_rebasing(old.values, observed.values, given, kept)
    rebased = np.flatnonzero(factors)
    spliced = rebased[kept[rebased].any(axis=1)]
    if spliced.size and not force:
        row = spliced[0]
        raise InputError(
            f"{source}: {_some(names, spliced)} looks rebased or rescaled, by a factor of "
            f"{np.exp(factors[row]):.4g}, and a merge would splice it to {kept[row].sum():,} stored values "
            "on the old base. Send the whole series, or use mode snapshot to withdraw those values, or force"
        )
    if not rebased.size:
        return []
    factor = f"{np.exp(factors[rebased[0]]):.4g}"
    return [f"{_some(names, rebased)} looks rebased or rescaled, by a factor of {factor}, in {source}"]


def _some(names: Sequence[str], rows: Ints) -> str:
    return f"series {names[rows[0]]}" + (f", like {rows.size - 1:,} more," if rows.size > 1 else "")
