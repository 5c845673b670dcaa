"""What a delivery covers. A reader states it, and ``pipeline/withdrawals.py`` alone acts on it."""

from dataclasses import dataclass
from typing import NamedTuple

# No reader accepts a year from this month on.
_END_OF_TIME = 12 * 10_000


class Span(NamedTuple):
    """The months from the first to the last, counted from January of year 0. Both belong to it."""

    first: int = 0
    last: int = _END_OF_TIME

    @property
    def is_empty(self) -> bool:
        return self.first > self.last

    def intersect(self, other: "Span") -> "Span":
        return Span(max(self.first, other.first), min(self.last, other.last))


ALL_PERIODS = Span()
NO_PERIODS = Span(_END_OF_TIME, 0)


@dataclass(frozen=True)
class Scope:
    """What it means that a delivery has no value for some period of one of its series.

    Outside ``covered`` it means nothing, whatever mode the user asks for. Within ``complete`` it means that
    the publisher has no value. Elsewhere it means that only in mode ``snapshot``.
    """

    covered: Span = ALL_PERIODS
    complete: Span = NO_PERIODS

    @property
    def is_changes_only(self) -> bool:
        return self.covered.is_empty

    def combine(self, other: "Scope") -> "Scope":
        """Return the scope of a delivery of which both scopes are stated, as by a query and by its reply."""
        covered = self.covered.intersect(other.covered)
        complete = other.complete if self.complete.is_empty else self.complete
        return Scope(covered, complete.intersect(covered))


# The file does not say what it covers, as a plain table does not.
UNSTATED = Scope()

# The file has only what changed since an earlier one.
CHANGES_ONLY = Scope(covered=NO_PERIODS)


def window(span: Span) -> Scope:
    """Return the scope of a reply that has every value of a span, and was not asked for any other."""
    return Scope(covered=span, complete=span)
