"""Checks a release's values before they are stored, for what would give a wrong trend."""

from collections.abc import Sequence

import numpy as np

from trendwatch._arrays import Bools
from trendwatch._errors import InputError
from trendwatch._periods import period_of
from trendwatch._times import now
from trendwatch.engine.seasonality import looks_seasonal
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.merge import Batch, DeliveredBatch
from trendwatch.pipeline.mistyped_years import find_mistyped_years
from trendwatch.pipeline.name_lists import name_some
from trendwatch.pipeline.rebasing import Rebased, RebasingDetector
from trendwatch.pipeline.stated_bases import StatedBases, StatedChange
from trendwatch.storage.latest_state import SeriesStates
from trendwatch.storage.release_writer import ReleaseWriter


class Validator:
    """Checks one release, a batch at a time. It raises InputError for what must not be stored.

    It is made once the release's series are registered, and before any value is loaded or metadata stored.
    """

    def __init__(self, writer: ReleaseWriter, incoming: IncomingRelease) -> None:
        self._incoming = incoming
        _check_mixed_units(incoming)
        self._year_notices = _check_years(writer, incoming)
        self._stated_bases = StatedBases(writer, incoming.delivery)
        self._stated_changes: list[StatedChange] = []
        self._detector = RebasingDetector()

    def check(self, batch: DeliveredBatch) -> list[str]:
        """Return the notices on one batch."""
        self._stated_changes += self._stated_bases.find_changes(batch)
        self._detector.add(batch)
        return _check_seasonality(batch)

    def finish(self) -> list[str]:
        """Return the notices on all the batches together."""
        stated_notices = _check_stated_changes(self._stated_changes, self._incoming)
        rebased_notices = _check_rebased(self._detector.rebased(), self._incoming)
        step_notices = _check_steps(self._detector.stepped(), self._incoming)
        return self._year_notices + rebased_notices + step_notices + stated_notices


def seasonal_notices(names: Sequence[str], is_seasonal: Bools) -> list[str]:
    """Return one notice for all the series that look seasonal, or none."""
    rows = np.flatnonzero(is_seasonal)
    if rows.size == 0:
        return []
    advice = "the method needs seasonally adjusted data, and its turns will follow the seasons"
    return [f"{name_some(names[rows[0]], rows.size)} looks seasonal; {advice}"]


def _check_years(writer: ReleaseWriter, incoming: IncomingRelease) -> list[str]:
    """Refuse a mistyped year. Force admits one with a warning, unless it is still to come."""
    current_month = period_of(now(), 12)
    notices: list[str] = []
    for mistyped in find_mistyped_years(writer, incoming.delivery, incoming.released_at or now()):
        question = f"{incoming.label}: {mistyped.description}; is the year mistyped?"
        if mistyped.month > current_month:
            raise InputError(question)
        if not incoming.options.force:
            raise InputError(f"{question} If it is right, use force")
        notices = notices or [f"{mistyped.description}, in {incoming.label}; is the year mistyped?"]
    return notices


def _check_mixed_units(incoming: IncomingRelease) -> None:
    """Refuse a file that states two bases for one series. The reader has given a notice for a forced one."""
    mixed = incoming.delivery.mixed_units
    if mixed and not incoming.options.force:
        name, (one, other) = next(iter(mixed.items()))
        raise InputError(
            f"{incoming.delivery.source}: {name_some(name, len(mixed))} has some values in {one!r} "
            f"and others in {other!r}, which would splice two bases. Send it on one base, or use force"
        )


def _check_stated_changes(changes: Sequence[StatedChange], incoming: IncomingRelease) -> list[str]:
    """Warn of series that state a new base, and refuse those that would keep some values on the old one."""

    def describe(some: Sequence[StatedChange]) -> str:
        return f"{name_some(some[0].name, len(some))} changes from {some[0].old!r} to {some[0].new!r}"

    spliced = [change for change in changes if change.spliced_count]
    if spliced and not incoming.options.force:
        raise _splice_error(incoming, describe(spliced), spliced[0].spliced_count)
    return [f"{describe(changes)}, in {incoming.label}"] if changes else []


def _check_rebased(rebased: Sequence[Rebased], incoming: IncomingRelease) -> list[str]:
    """Warn of series that look rebased, and refuse those that would keep some values on the old base."""
    spliced = [series for series in rebased if series.is_spliced]
    if spliced and not incoming.options.force:
        raise _splice_error(incoming, _describe_rebased(spliced), spliced[0].kept_count)
    return [f"{_describe_rebased(rebased)}, in {incoming.label}"] if rebased else []


def _check_steps(stepped: Sequence[Rebased], incoming: IncomingRelease) -> list[str]:
    """Refuse a release that has two bases itself."""
    if not stepped:
        return []
    description = f"{_describe_rebased(stepped)}, in its last periods only"
    if incoming.options.force:
        return [f"{description}, in {incoming.label}"]
    raise InputError(
        f"{incoming.label}: {description}, which would splice two bases. "
        "Send the whole series on one base, or use force"
    )


def _describe_rebased(rebased: Sequence[Rebased]) -> str:
    names = name_some(rebased[0].name, len(rebased))
    return f"{names} looks rebased or rescaled, by a factor of {np.exp(rebased[0].factor):.4g}"


def _splice_error(incoming: IncomingRelease, description: str, kept_count: int) -> InputError:
    return InputError(
        f"{incoming.label}: {description}, and a merge would splice it to {kept_count:,} stored values "
        "on the old base. Send the whole series, or use mode snapshot to withdraw those values, or force"
    )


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
