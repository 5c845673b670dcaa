"""Looks at a release's observations before they are stored, for what would give a wrong trend."""

from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Bools, Floats, Ints
from trendwatch._errors import InputError
from trendwatch._periods import label, period_of
from trendwatch._times import now
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.storage.latest_state import SeriesStates

# A common factor, in logs, is a new base from 2% over a year of values or more. Over a few it takes 10%.
_MANY, _FEW, _SMALL_FACTOR, _LARGE_FACTOR = 12, 3, 0.02, 0.1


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
    factors = _factors(old.values, observed.values, given, kept)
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


def _factors(old: Floats, new: Floats, given: Bools, kept: Bools) -> Floats:
    """The logarithm of the factor by which each series changed its base, or 0."""
    factors = np.zeros(len(old))
    both = given & ~np.isnan(old) & (old != 0)
    counts = both.sum(axis=1)
    with np.errstate(all="ignore"):
        rows = np.flatnonzero((counts >= _FEW) & ((both & (old != new)).sum(axis=1) >= 0.9 * counts))
        logs = np.log(new[rows] / old[rows])
        usable = both[rows] & np.isfinite(logs)
        size = usable.sum(axis=1)
        mean = logs.sum(axis=1, where=usable) / size
        spread = np.sqrt(((logs - mean[:, None]) ** 2).sum(axis=1, where=usable) / size)
        is_common = (size >= 0.9 * counts[rows]) & (np.abs(mean) > np.maximum(2 * spread, _SMALL_FACTOR))
        factors[rows[is_common]] = mean[is_common]
        for row in np.flatnonzero((factors != 0) & (counts < _MANY)):
            least = max(_LARGE_FACTOR, 5 * _usual_step(old[row]))
            before = old[row, : given[row].argmax() + 1]
            seam = np.abs(np.diff(np.log(before[~np.isnan(before)][-2:]))).sum()
            factors[row] *= abs(factors[row]) > least and abs(factors[row]) > 3 * seam

        # With nothing to compare, only a jump by a power of ten shows: units for thousands, say.
        rows = np.flatnonzero((counts < _FEW) & given.any(axis=1) & kept.any(axis=1))
        firsts, lasts = given[rows].argmax(axis=1), kept.shape[1] - 1 - kept[rows, ::-1].argmax(axis=1)
        jumps = np.log(new[rows, firsts] / new[rows, lasts])
        for at in np.flatnonzero((np.abs(jumps) > 2) & (lasts < firsts)):
            row, power = rows[at], np.log(10) * np.round(jumps[at] / np.log(10))
            step = _usual_step(old[row])
            if step < _LARGE_FACTOR and abs(jumps[at] - power) < max(3 * step, _SMALL_FACTOR):
                factors[row] = power
    return factors


def _usual_step(values: Floats) -> float:
    """The median change in logs over the last values. Infinite where they are few, or not all positive."""
    recent = values[~np.isnan(values)][-60:]
    if recent.size < _MANY or recent.min() <= 0:
        return np.inf
    return float(np.median(np.abs(np.diff(np.log(recent)))))


def _some(names: Sequence[str], rows: Ints) -> str:
    return f"series {names[rows[0]]}" + (f", like {rows.size - 1:,} more," if rows.size > 1 else "")
