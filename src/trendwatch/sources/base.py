"""What every source has."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from threading import Event
from typing import Any, ClassVar, Protocol, Self

from cronsim import CronSim, CronSimError
from pydantic import PrivateAttr, StrictBool, field_validator, model_validator

from trendwatch._config_types import Dataset, Mode, Patience, Seconds, Section
from trendwatch._errors import TrendwatchError
from trendwatch._times import now
from trendwatch.readers.options import OPTION_NAMES, ReadOptions, read_options


class Ingest(Protocol):
    def __call__(
        self, data: bytes, name: str, released_at: datetime | None, /, receipt: str | None = None
    ) -> None:
        """Store a file, unless this arrival of it is stored. Raises InputError if the file is at fault."""


@dataclass(frozen=True)
class Poll:
    """What the daemon lends a source for one look."""

    ingest: Ingest
    reject: Callable[[str, str], None]  # reports a file by its name, with the reason
    timezone: tzinfo
    stop: Event
    once: bool
    cursor: dict[str, Any] = field(default_factory=dict)  # kept for the next poll, if this one succeeds
    newest: Callable[[], datetime | None] = lambda: None  # the time of the dataset's newest release


class SourceError(TrendwatchError):
    """``is_transient`` if it may well be over in seconds.

    ``retry_after`` is the wait that the service asked for.
    """

    def __init__(self, reason: str, is_transient: bool = False, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.is_transient, self.retry_after = is_transient, retry_after


class Source(Section):
    is_remote: ClassVar[bool] = False
    longest_wait: ClassVar[float] = 10  # between tries, in seconds

    dataset: Dataset
    type: str
    every: Seconds = 10.0
    schedule: str | None = None
    mode: Mode = "merge"
    force: StrictBool = False
    overdue_after: Patience | None = None
    failing_after: Patience = 600.0
    _variables: Sequence[str] = PrivateAttr(())  # the values that came from the environment
    _key: str = PrivateAttr("")

    def model_post_init(self, context: Any) -> None:
        self._variables, self._key = (context or {}).get("variables", ()), (context or {}).get("key", "")

    @property
    def key(self) -> str:
        """What the store knows it by. It changes with whatever decides which data the source brings."""
        return self._key

    def reading(self, zone: tzinfo) -> ReadOptions:
        return read_options({name: getattr(self, name, None) for name in OPTION_NAMES}, zone)

    @property
    @abstractmethod
    def address(self) -> str:
        """As it may be logged and stored."""

    def redact(self, text: str) -> str:
        """A message without the source's secrets."""
        return text

    @field_validator("every")
    @classmethod
    def _is_positive(cls, seconds: float) -> float:
        if seconds < 0.01:
            raise ValueError("must be longer than zero")
        return seconds

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        try:
            next(CronSim(schedule, now()))
        except (CronSimError, StopIteration) as error:
            raise ValueError(
                f'must be a cron line such as "45 8 * * mon-fri": {str(error) or "it never comes"}'
            ) from None
        return schedule

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if {"every", "schedule"} <= self.model_fields_set:
            raise ValueError("give every or schedule, not both")
        self.reading(UTC)
        return self

    @abstractmethod
    def poll(self, poll: Poll) -> None:
        """Ingest whatever is new."""

    def folders(self) -> list[Path]:
        """The folders whose files this source moves, and which nothing else may use."""
        return []

    @abstractmethod
    def report(self) -> list[tuple[str, str]]:
        """States with their details, for ``status``."""


class ReadKeys(Section):
    """The options of the readers, for the sources that bring files."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    periods_per_year: int | None = None
    sheet: str | None = None
    key_columns: tuple[str, ...] | None = None
    series_name: str | None = None
    vintages: str | None = None
