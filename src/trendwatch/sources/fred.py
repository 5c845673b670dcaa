"""The ``fred`` source: series of the St. Louis Fed's FRED, with the vintages that ALFRED keeps of them.

FRED gives each value a real-time period: the first and the last day on which it was the published value.
A request names a real-time window, and gets the values that were published at some time within it.
"""

import json
import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from http import HTTPStatus
from threading import Event, Lock
from typing import Any, NamedTuple

from pydantic import Field, SecretStr

from trendwatch._periods import label, period_of
from trendwatch._times import iso, to_time
from trendwatch._writers import csv_bytes
from trendwatch.sources.base import PollContext, SourceError
from trendwatch.sources.http import HttpSource

logger = logging.getLogger(__name__)

# FRED refuses a request for observations whose window holds more vintages.
_MAX_VINTAGES_PER_REQUEST = 2000

# The most rows that FRED puts on a page, by the name of the list.
_PAGE_SIZES = {"vintage_dates": 1000, "observations": 100_000}

# FRED allows two requests a second.
_SECONDS_BETWEEN_REQUESTS = 0.5

# FRED's dates for "from the beginning" and for "still current".
_EARLIEST_DAY = "1776-07-04"
_LATEST_DAY = "9999-12-31"

# By FRED's code for a frequency. Series of any other frequency are skipped.
_PERIODS_PER_YEAR = {"M": 12, "Q": 4}

# All FRED sources pause under this one lock, so that together they keep to the allowed rate.
_rate_limit_lock = Lock()


class _Window(NamedTuple):
    """A real-time window. Both of its days belong to it, and are written as YYYY-MM-DD."""

    first_day: str
    last_day: str


class _Row(NamedTuple):
    """A row of the vintage file that a poll ingests. The names of the fields are its header."""

    series: str
    period: str
    value: str
    valid_from: str
    valid_to: str | None
    title: str
    unit: str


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
        newest_release = context.newest_release_time()
        rows: list[_Row] = []
        try:
            for name in dict.fromkeys(self.series):
                rows.extend(self._fetch_new_rows(name, newest_release, context))
        except (LookupError, TypeError, ValueError) as error:
            reason = f"{self.address}: the reply is not FRED's ({error!r})"
            raise SourceError(reason, is_transient=True) from None
        if rows:
            context.ingest(csv_bytes(_Row._fields, rows), "FRED", None)

    def _fetch_new_rows(
        self, name: str, newest_release: datetime | None, context: PollContext
    ) -> Iterator[_Row]:
        """Yield what one series has published since the last poll, and move its entry in the cursor on."""
        metadata = self._request("/series", name, context.stop)["seriess"][0]
        last_position = context.cursor.get(name)
        if metadata["frequency_short"] not in _PERIODS_PER_YEAR:
            if last_position is None:
                logger.warning("%s: %s is neither monthly nor quarterly, and is skipped", self.dataset, name)
            context.cursor[name] = []
            return

        vintage_days = self._fetch_vintage_days(name, last_position, context.stop)
        if not vintage_days:
            return
        position = [vintage_days[-1], metadata["last_updated"]]
        if position == last_position:
            return
        if (
            newest_release
            and not last_position
            and to_time(vintage_days[0], context.timezone) < newest_release
        ):
            logger.warning(
                "%s: %s joins without its vintages from before %s", self.dataset, name, iso(newest_release)
            )
        context.cursor[name] = position

        for window in _split_into_windows(vintage_days):
            for observation in self._fetch_list("observations", name, window, context.stop):
                row = _to_row(name, metadata, observation, context.timezone, newest_release)
                if row is not None:
                    yield row

    def _fetch_vintage_days(self, name: str, last_position: Sequence[str] | None, stop: Event) -> list[str]:
        """Return the days of the vintages to fetch, oldest first."""
        if last_position:
            # The last vintage is included, because it may have changed again on its own day.
            first_day, _last_updated = last_position
        else:
            first_day = str(self.since or _EARLIEST_DAY)
        return list(self._fetch_list("vintage_dates", name, _Window(first_day, _LATEST_DAY), stop))

    def _fetch_list(self, list_name: str, name: str, window: _Window, stop: Event) -> Iterator[Any]:
        """Yield the items of a series' ``vintage_dates`` or ``observations``, from all their pages."""
        path = "/series/" + list_name.replace("_", "")
        query = {
            "realtime_start": window.first_day,
            "realtime_end": window.last_day,
            "limit": str(_PAGE_SIZES[list_name]),
        }
        offset = 0
        total = None
        while total is None or offset < total:
            page = self._request(path, name, stop, offset=str(offset), **query)
            has_total_changed = total not in (None, page["count"])
            if has_total_changed or (not page[list_name] and offset < page["count"]):
                reason = f"{self.address}: the pages of {name} do not add up; it may have just changed"
                raise SourceError(reason, is_transient=True)
            yield from page[list_name]
            offset += len(page[list_name])
            total = page["count"]

    def _request(self, path: str, name: str, stop: Event, **query: str) -> Any:
        """Make one request about a series, and return the parsed JSON."""
        with _rate_limit_lock:
            time.sleep(_SECONDS_BETWEEN_REQUESTS)
        query |= {"series_id": name, "api_key": self.api_key.get_secret_value(), "file_type": "json"}
        try:
            reply = self.get(stop, url=self.url.rstrip("/") + path, query=query)
            if reply.status != HTTPStatus.OK:
                raise self.status_error(reply)
        except SourceError as error:
            raise SourceError(
                f"{name}: {error}", is_transient=error.is_transient, retry_after=error.retry_after
            ) from None
        return json.loads(reply.body)


def _split_into_windows(vintage_days: Sequence[str]) -> list[_Window]:
    """Return consecutive windows that cover the vintages, each with as many as one request may have.

    FRED clips real-time periods to the window, which looks like a vintage on the window's first day. Each
    window therefore begins on the day of a true vintage.
    """
    first_days = vintage_days[::_MAX_VINTAGES_PER_REQUEST]
    last_days = [str(date.fromisoformat(day) - timedelta(days=1)) for day in first_days[1:]]
    last_days.append(_LATEST_DAY)
    return [_Window(first, last) for first, last in zip(first_days, last_days, strict=True)]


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
    if observation["realtime_end"] != _LATEST_DAY:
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
