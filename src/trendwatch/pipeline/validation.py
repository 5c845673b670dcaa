"""Checks a release's values before they are stored, for what would give a wrong trend."""

from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._errors import InputError
from trendwatch._periods import label, period_of
from trendwatch._times import now
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.merge import Batch, DeliveredBatch
from trendwatch.pipeline.rebasing import detect_rebasing
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ReleaseWriter


class Validator:
    """Checks one release, a batch at a time. It raises InputError for what must not be stored.

    It is made once the release's series are registered, and before any value is loaded or metadata stored.
    """

    def __init__(self, writer: ReleaseWriter, incoming: IncomingRelease) -> None:
        self._writer = writer
        self._incoming = incoming
        self._notices: list[str] = []

    def check(self, batch: DeliveredBatch) -> list[str]:
        """Return the notices on one batch."""
        source = self._incoming.label
        _refuse_mistyped_years(batch, source)
        self._notices += _check_bases(batch, source, self._incoming.options.force)
        return _check_seasonality(batch)

    def finish(self) -> list[str]:
        """Return the notices on all the batches together."""
        return self._notices


def seasonal_notices(names: Sequence[str], is_seasonal: Bools) -> list[str]:
    """Return one notice for all the series that look seasonal, or none."""
    rows = np.flatnonzero(is_seasonal)
    if rows.size == 0:
        return []
    advice = "the method needs seasonally adjusted data, and its turns will follow the seasons"
    return [f"{_name_some(names, rows)} looks seasonal; {advice}"]


def _refuse_mistyped_years(batch: Batch, source: str) -> None:
    """Refuse a value over a year ahead of both today and its series, which would end the series for good."""
    merged = batch.merged
    periods_per_year = merged.periods_per_year
    period_a_year_ahead = period_of(now(), periods_per_year) + periods_per_year
    column_a_year_ahead = max(period_a_year_ahead - merged.first, 0)
    has_distant_value = ~np.isnan(merged.values[:, column_a_year_ahead:]).all(axis=1)
    for row in np.flatnonzero(has_distant_value).tolist():
        columns = np.flatnonzero(~np.isnan(merged.values[row]))
        is_jump = (columns[1:] >= column_a_year_ahead) & (np.diff(columns) > periods_per_year)
        if is_jump.any():
            first_jump = is_jump.argmax()
            before = label(merged.first + columns[first_jump], periods_per_year)
            after = label(merged.first + columns[first_jump + 1], periods_per_year)
            raise InputError(
                f"{source}: series {batch.names[row]} jumps from {before} to {after}; is the year mistyped?"
            )


def _check_bases(batch: DeliveredBatch, source: str, force: bool) -> list[str]:
    """Warn of series on a new base, and refuse those that would keep some values on the old one."""
    is_kept = ~batch.is_delivered & ~np.isnan(batch.merged.values)
    log_factors = detect_rebasing(batch.stored.values, batch.merged.values, batch.is_delivered, is_kept)
    rebased = np.flatnonzero(log_factors)
    if rebased.size == 0:
        return []

    def describe(rows: Ints) -> str:
        factor = np.exp(log_factors[rows[0]])
        return f"{_name_some(batch.names, rows)} looks rebased or rescaled, by a factor of {factor:.4g}"

    spliced = rebased[is_kept[rebased].any(axis=1)]
    if spliced.size and not force:
        kept_count = is_kept[spliced[0]].sum()
        raise InputError(
            f"{source}: {describe(spliced)}, and a merge would splice it to {kept_count:,} stored values "
            "on the old base. Send the whole series, or use mode snapshot to withdraw those values, or force"
        )
    return [f"{describe(rebased)}, in {source}"]


def _check_seasonality(batch: Batch) -> list[str]:
    """Warn of series that look seasonal now, and did not before."""
    is_seasonal = _looks_seasonal(batch.merged)
    if not is_seasonal.any():
        return []
    was_seasonal = np.zeros_like(is_seasonal)
    was_seasonal[is_seasonal] = _looks_seasonal(batch.stored.take(is_seasonal))
    return seasonal_notices(batch.names, is_seasonal & ~was_seasonal)


def _looks_seasonal(states: SeriesStates) -> Bools:
    _, stops = states.spans()
    return looks_seasonal(states.values, stops, states.periods_per_year)


def _name_some(names: Sequence[str], rows: Ints) -> str:
    """Name the first of some series, and count the others."""
    first = f"series {names[rows[0]]}"
    return f"{first}, like {rows.size - 1:,} more," if rows.size > 1 else first
