"""The base classes of channels. Their fields are the keys that every [[channels]] table takes."""

import math
from abc import abstractmethod
from datetime import UTC, tzinfo
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import Field, StrictBool, field_validator

from trendwatch._config_types import Seconds, Section, check_series_pattern
from trendwatch._timeouts import call_with_timeout

_TurnEvent = Literal["expected", "flagged", "redated", "confirmed", "reopened", "withdrawn"]
_OtherEvent = Literal[
    "shock", "large_revision", "overdue", "source_failing", "file_rejected", "suspect_release"
]

# What a channel gets if its table has no ``events`` key.
_DEFAULT_EVENTS = frozenset(
    {"flagged", "shock", "overdue", "source_failing", "file_rejected", "suspect_release"}
)


class Alert(NamedTuple):
    """A message to send."""

    id: str
    payload: str  # JSON text
    zone: tzinfo = UTC  # of its dataset, for the dates in a text for people


class SendError(Exception):
    """A message could not be sent.

    It is tried again until ``give_up_after`` seconds have passed since its first attempt. The next attempt
    comes no sooner than in ``retry_after`` seconds.
    """

    def __init__(self, reason: str, *, give_up_after: float = math.inf, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.give_up_after = give_up_after
        self.retry_after = retry_after


class Subscription(Section):
    """Which events and series a channel wants.

    This is all that is needed to queue its messages, so a command can do that without the channel's secrets.
    """

    name: str = Field(min_length=1)
    type: str
    events: tuple[Literal[_TurnEvent, _OtherEvent], ...] | None = None
    match: tuple[str, ...] = ()
    min_probability: float | None = Field(None, ge=0, le=1, strict=True)
    major_only: StrictBool = False
    history: StrictBool = False

    @field_validator("match", mode="before")
    @classmethod
    def _check_patterns(cls, value: object) -> tuple[str, ...]:
        """Accept one pattern or a list of them. An empty list is refused, as any other non-pattern is."""
        patterns = value if isinstance(value, list) and value else [value]
        return tuple(check_series_pattern(pattern) for pattern in patterns)

    @cached_property
    def wanted_events(self) -> frozenset[str]:
        """The names of the events that the channel gets."""
        if self.events is not None:
            return frozenset(self.events)
        if self.min_probability is not None:
            return _DEFAULT_EVENTS | {"expected"}
        return _DEFAULT_EVENTS

    def follows(self, dataset: str, series: str | None) -> bool:
        """Return whether ``match`` selects the series or, given None, may select any in the dataset."""
        if not self.match:
            return True
        if series is None:
            return any(fnmatchcase(dataset, _dataset_pattern(pattern)) for pattern in self.match)
        name = f"{dataset}/{series}"
        # A name that holds brackets does not match itself as a pattern, so equality is tested too.
        return any(name == pattern or fnmatchcase(name, pattern) for pattern in self.match)


class Channel(Subscription):
    """A subscription together with a way to send its messages. A subclass implements ``send``."""

    timeout: Seconds = Field(15.0, gt=0)

    @cached_property
    def time_limit(self) -> float:
        """The seconds that one attempt may take."""
        return self.timeout

    def send_with_timeout(self, alert: Alert) -> None:
        """Call ``send``, and raise SendError if it takes longer than ``time_limit``."""
        timeout_error = SendError(f"no whole answer in {self.time_limit:g} s")
        call_with_timeout(lambda _abandoned: self.send(alert), self.time_limit, timeout_error)

    @abstractmethod
    def send(self, alert: Alert) -> None:
        """Send a message, or raise SendError."""


def _dataset_pattern(pattern: str) -> str:
    """Return the part of a series pattern that applies to the dataset's name."""
    if "/" in pattern:
        return pattern.partition("/")[0]
    # The first * may stand for the slash, so whatever follows it may belong to the series' name.
    return pattern.partition("*")[0] + "*"
