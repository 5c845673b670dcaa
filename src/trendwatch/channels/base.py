"""What every channel has."""

import math
from abc import abstractmethod
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal

from pydantic import Field, StrictBool, field_validator

from trendwatch._config_types import Seconds, Section, series_pattern
from trendwatch._timeouts import call_with_timeout


class DeliveryError(Exception):
    """A message did not get through.

    It is tried again for ``patience`` seconds from its first attempt, and no sooner than ``retry_after``.
    """

    def __init__(self, reason: str, *, patience: float = math.inf, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.patience, self.retry_after = patience, retry_after


_TurnEvent = Literal["expected", "flagged", "redated", "confirmed", "reopened", "withdrawn"]
_OtherEvent = Literal["shock", "large_revision", "overdue", "source_failing", "file_rejected"]

_USUAL_EVENTS = frozenset({"flagged", "shock", "overdue", "source_failing", "file_rejected"})


class Subscription(Section):
    """What a channel wants to hear: all that is needed to queue its messages."""

    name: str = Field(min_length=1)
    type: str
    events: tuple[Literal[_TurnEvent, _OtherEvent], ...] | None = None
    match: tuple[str, ...] = ()
    min_probability: float | None = Field(None, ge=0, le=1, strict=True)
    major_only: StrictBool = False
    history: StrictBool = False

    @field_validator("match", mode="before")
    @classmethod
    def _are_patterns(cls, given: object) -> tuple[str, ...]:
        return tuple(map(series_pattern, given if isinstance(given, list) and given else [given]))

    @cached_property
    def wanted(self) -> frozenset[str]:
        if self.events is not None:
            return frozenset(self.events)
        return _USUAL_EVENTS if self.min_probability is None else _USUAL_EVENTS | {"expected"}

    def follows(self, dataset: str, series: str | None) -> bool:
        """Without a series: whether it may follow any in the dataset."""
        if series is None:
            patterns = [
                each.partition("/")[0] if "/" in each else each.partition("*")[0] + "*" for each in self.match
            ]
            return not patterns or any(fnmatchcase(dataset, each) for each in patterns)
        name = f"{dataset}/{series}"
        return not self.match or any(name == each or fnmatchcase(name, each) for each in self.match)


class Channel(Subscription):
    timeout: Seconds = Field(15.0, gt=0)

    def deliver(self, alert_id: str, payload: str) -> None:
        """As ``send``, within the time-out."""
        late = DeliveryError(f"no whole answer in {self.timeout:g} s")
        call_with_timeout(lambda _: self.send(alert_id, payload), self.timeout, late)

    @abstractmethod
    def send(self, alert_id: str, payload: str) -> None:
        """Deliver a message, or raise DeliveryError."""
