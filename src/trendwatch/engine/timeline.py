"""The time axis of a panel."""

from dataclasses import dataclass

from trendwatch._errors import InputError
from trendwatch._periods import label
from trendwatch.engine.settings import When
from trendwatch.engine.validators import covered


@dataclass(frozen=True)
class Timeline:
    """The time axis of a panel. ``first`` is its first period, or None if it has no dates."""

    size: int
    periods_per_year: int
    first: int | None

    def name(self, position: int) -> str:
        if self.first is None:
            return f"position {position}"
        return label(self.first + position, self.periods_per_year)

    def locate(self, option: str, when: When) -> range:
        """The positions that a period covers. They may lie outside the panel."""
        span = covered(when)
        if self.first is None:
            if isinstance(when, str):
                raise InputError(f"{option}: the data have no dates, so give a position instead of {when!r}")
            return span
        if isinstance(when, int):
            raise InputError(f"{option}: the data have dates, so give a period such as '2020-04', not {when}")
        months = 12 // self.periods_per_year
        return range(span[0] // months - self.first, span[-1] // months - self.first + 1)
