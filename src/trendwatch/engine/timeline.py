"""The time axis of a panel."""

from dataclasses import dataclass

from trendwatch._errors import InputError
from trendwatch._periods import label, months_of
from trendwatch.engine.settings import PeriodOrPosition


@dataclass(frozen=True)
class Timeline:
    """Converts between periods and positions, which number the columns of a panel from 0."""

    size: int
    periods_per_year: int
    first: int | None  # This is the period at position 0, or None if the data have no dates.

    def label(self, position: int) -> str:
        """Return what a message calls a position: ``2020-04``, or ``position 7`` without dates."""
        if self.first is None:
            return f"position {position}"
        return label(self.first + position, self.periods_per_year)

    def locate(self, option: str, when: PeriodOrPosition) -> range:
        """Return the positions that a period covers, which may lie outside the panel.

        ``option`` is the option that holds the period, for error messages.
        """
        if self.first is None:
            if isinstance(when, str):
                raise InputError(f"{option}: the data have no dates, so give a position instead of {when!r}")
            return covered_range(when)
        if isinstance(when, int):
            raise InputError(f"{option}: the data have dates, so give a period such as '2020-04', not {when}")
        months = covered_range(when)
        months_per_period = 12 // self.periods_per_year
        first_position = months[0] // months_per_period - self.first
        last_position = months[-1] // months_per_period - self.first
        return range(first_position, last_position + 1)


def covered_range(when: PeriodOrPosition) -> range:
    """Return the months that a checked period covers, or a position as a range of one."""
    if isinstance(when, int):
        return range(when, when + 1)
    return months_of(when) or range(0)
