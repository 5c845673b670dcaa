"""The ``fred`` source: series of the St. Louis Fed's FRED, with the vintages that ALFRED keeps of them."""

import logging
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

from pydantic import Field, SecretStr

from trendwatch._errors import InputError, public_reason
from trendwatch._periods import label, period_of
from trendwatch._times import iso, to_time
from trendwatch._writers import csv_bytes
from trendwatch.readers.scope import ALL_PERIODS, window
from trendwatch.sources.base import PartialFailureError, PollContext, SourceError, describe_series_faults
from trendwatch.sources.fred_api import EARLIEST_DAY, LATEST_DAY, AccessError, SeriesClient
from trendwatch.sources.http import HttpSource

logger = logging.getLogger(__name__)

# By FRED's code for a frequency. Series of any other frequency are skipped.
_PERIODS_PER_YEAR = {"M": 12, "Q": 4}

# Once the other series are stored, a series' older vintages no longer can be. A series with a transient
# fault is therefore asked for again first, after each of these pauses.
_RETRY_PAUSES_SECONDS = (1, 4)

_FILE_NAME = "FRED"

# Each vintage is fetched whole, so a value that it lacks has been withdrawn.
_SCOPE = window(ALL_PERIODS)

# The cursor lists the failing series under this key, which is no series' id.
_FAILING_KEY = "failing series"


class _Row(NamedTuple):
    """A row of the vintage file that a poll ingests. The names of the fields are its header."""

    series: str
    period: str
    value: str
    valid_from: str
    valid_to: str | None
    title: str
    unit: str


class _Update(NamedTuple):
    """What one series has published since the last poll."""

    position: list[str]  # its entry in the cursor, once the rows are stored
    rows: Sequence[_Row] = ()
    # The days of its new vintages that are older than the dataset's newest release.
    missed_days: Sequence[str] = ()


class _Poll(NamedTuple):
    """The outcome of a poll so far. Each series is in one of the two."""

    updates: dict[str, _Update]
    faults: dict[str, SourceError]

    @property
    def has_rows(self) -> bool:
        return any(update.rows for update in self.updates.values())


class FredSource(HttpSource):
    """Some FRED series, each of whose vintages is stored as a release.

    For each series, the cursor holds a list of two texts: the day of its newest vintage, and FRED's
    ``last_updated``. For a series that is skipped it holds an empty list, so that the warning is given once.
    """

    url: str = "https://api.stlouisfed.org/fred"
    series: tuple[str, ...] = Field(min_length=1)
    api_key: SecretStr
    since: date | None = None

    def secrets(self) -> list[str]:
        return [*super().secrets(), self.api_key.get_secret_value()]

    def poll(self, context: PollContext) -> None:
        """Ingest all the series as one file, because a dataset's releases must be stored in order of time."""
        poll = self._fetch_all(context)
        self._store(poll, context)
        self._report_missed_vintages(poll, context)
        self._move_cursor(poll, context)
        if not poll.faults:
            return
        reasons = {name: str(fault) for name, fault in poll.faults.items()}
        if poll.updates:
            raise PartialFailureError(reasons)
        is_transient = any(fault.is_transient for fault in poll.faults.values())
        raise SourceError(describe_series_faults(reasons), is_transient=is_transient)

    def _fetch_all(self, context: PollContext) -> _Poll:
        poll = _Poll(updates={}, faults={})
        self._fetch_some(dict.fromkeys(self.series), poll, context)
        for pause in _RETRY_PAUSES_SECONDS:
            names = [name for name, fault in poll.faults.items() if fault.is_transient]
            # If no series could be read, nothing is stored, and the whole poll is tried again.
            if not names or not poll.updates:
                break
            context.stop.wait(pause)
            self._fetch_some(names, poll, context)
        return poll

    def _fetch_some(self, names: Iterable[str], poll: _Poll, context: PollContext) -> None:
        """Put each series among the poll's updates or its faults. Raise an error that concerns them all."""
        for name in names:
            poll.faults.pop(name, None)
            try:
                poll.updates[name] = self._fetch_update(name, context)
            except AccessError:
                raise
            except SourceError as error:
                poll.faults[name] = error
            except (LookupError, TypeError, ValueError, OverflowError) as error:
                reason = f"{self.address}: the reply is not FRED's ({error!r})"
                poll.faults[name] = SourceError(reason, is_transient=True)
            if context.stop.is_set():  # Storing only some series would cost the others their vintages.
                raise SourceError("the poll was stopped", is_transient=True)

    def _fetch_update(self, name: str, context: PollContext) -> _Update:
        client = SeriesClient(self, self.api_key.get_secret_value(), name, context.stop)
        metadata = client.metadata()
        last_position = context.cursor.get(name)
        if metadata["frequency_short"] not in _PERIODS_PER_YEAR:
            if last_position is None:
                logger.warning("%s: %s is neither monthly nor quarterly, and is skipped", self.dataset, name)
            return _Update(position=[])

        vintage_days = self._fetch_vintage_days(client, last_position)
        position = [vintage_days[-1], metadata["last_updated"]]
        if position == last_position:
            return _Update(position)

        newest_release = context.newest_release_time()
        observations = client.observations(vintage_days)
        converted = (_to_row(name, metadata, item, context.timezone, newest_release) for item in observations)
        rows = [row for row in converted if row is not None]
        if not rows:
            raise SourceError(f"{self.address}: the series has no values", is_transient=True)

        first_storable_day = str(newest_release.astimezone(context.timezone).date()) if newest_release else ""
        stored_day = last_position[0] if last_position else ""
        return _Update(position, rows, [day for day in vintage_days if stored_day < day < first_storable_day])

    def _fetch_vintage_days(self, client: SeriesClient, last_position: Sequence[str] | None) -> list[str]:
        """Return the days of the vintages to fetch, oldest first. There is at least one."""
        if last_position:
            # The last vintage is included, because it may have changed again on its own day.
            last_day, _last_updated = last_position
            return client.vintage_days(last_day) or [last_day]

        days = client.vintage_days(EARLIEST_DAY)
        if not days:
            raise SourceError(f"{self.address}: the series has no vintages")
        # The vintage in force at `since` is the last one up to that day.
        in_force = bisect_right(days, str(self.since or EARLIEST_DAY)) - 1
        return days[max(in_force, 0) :]

    def _store(self, poll: _Poll, context: PollContext) -> None:
        """Ingest the updates. If they are refused, move the series at fault to the faults, and try again."""
        while poll.has_rows:
            try:
                context.ingest(_to_file(poll.updates.values()), _FILE_NAME, None, scope=_SCOPE)
            except InputError as error:
                refusals = _find_refused(poll.updates, error, context)
                if not refusals:
                    raise
                for name, refusal in refusals.items():
                    del poll.updates[name]
                    poll.faults[name] = SourceError(public_reason(refusal) or str(refusal))
            else:
                return

    def _report_missed_vintages(self, poll: _Poll, context: PollContext) -> None:
        """Log the vintages that came too late to be stored, and report those that a failure has cost."""
        if not poll.has_rows:
            return
        cost_by_failure = {}
        for name, update in poll.updates.items():
            if not update.missed_days:
                continue
            description = _describe_missed_vintages(name, update.missed_days)
            logger.warning("%s: %s", self.dataset, description)
            if name in context.cursor.get(_FAILING_KEY, ()):
                cost_by_failure[name] = description
        context.report_missed_vintages(cost_by_failure)

    def _move_cursor(self, poll: _Poll, context: PollContext) -> None:
        context.cursor.update({name: update.position for name, update in poll.updates.items()})
        context.cursor.pop(_FAILING_KEY, None)
        if poll.faults:
            context.cursor[_FAILING_KEY] = list(poll.faults)
            context.save_cursor()


def _to_file(updates: Iterable[_Update]) -> bytes:
    return csv_bytes(_Row._fields, [row for update in updates for row in update.rows])


def _find_refused(
    updates: Mapping[str, _Update], error: InputError, context: PollContext
) -> dict[str, InputError]:
    """Return the series that are refused by themselves, given the error with which all were refused."""
    names = [name for name, update in updates.items() if update.rows]
    if len(names) == 1:
        return {names[0]: error}
    refusals = {}
    for name in names:
        try:
            context.check_file(_to_file([updates[name]]), _FILE_NAME, _SCOPE)
        except InputError as refusal:
            refusals[name] = refusal
    return refusals


def _describe_missed_vintages(name: str, days: Sequence[str]) -> str:
    vintages = (
        f"vintage of {days[0]}" if len(days) == 1 else f"{len(days):,} vintages of {days[0]} to {days[-1]}"
    )
    return (
        f"{name} joins without its {vintages}, because the dataset already has a later release. "
        "The values then in force are stored at the time of that release"
    )


def _to_row(
    name: str,
    metadata: Mapping[str, str],
    observation: Mapping[str, str],
    zone: tzinfo,
    newest_release: datetime | None,
) -> _Row | None:
    """Convert an observation, or return None if it was replaced by the time of the dataset's newest release.

    No release can be stored before the newest one, so an older value counts as published at that time.
    """
    valid_from = to_time(observation["realtime_start"], zone)
    if newest_release:
        valid_from = max(valid_from, newest_release)

    valid_to = None
    if observation["realtime_end"] != LATEST_DAY:
        # A real-time period includes its last day.
        day_after = date.fromisoformat(observation["realtime_end"]) + timedelta(days=1)
        valid_to = to_time(day_after, zone)
        if valid_to <= valid_from:
            return None

    periods_per_year = _PERIODS_PER_YEAR[metadata["frequency_short"]]
    period = period_of(date.fromisoformat(observation["date"]), periods_per_year)
    return _Row(
        series=name,
        period=label(period, periods_per_year),
        value=observation["value"],
        valid_from=iso(valid_from),
        valid_to=iso(valid_to) if valid_to else None,
        title=metadata["title"],
        unit=metadata["units"],
    )
