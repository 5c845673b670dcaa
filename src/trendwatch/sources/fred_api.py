"""Asks FRED about one series, within its limits on pages, vintages and the rate of requests.

FRED gives each value a real-time period: the first and the last day on which it was the published value.
A request names a real-time window, and gets the values that were published at some time within it.
"""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from http import HTTPStatus
from threading import Event, Lock
from typing import Any, NamedTuple

from trendwatch.sources.base import SourceError
from trendwatch.sources.http import HttpSource

# FRED refuses a request for observations whose window holds more vintages.
_MAX_VINTAGES_PER_REQUEST = 2000

# The most rows that FRED puts on a page, by the name of the list.
_PAGE_SIZES = {"vintage_dates": 1000, "observations": 100_000}

# FRED allows two requests a second.
_SECONDS_BETWEEN_REQUESTS = 0.5

# FRED's dates for "from the beginning" and for "still current".
EARLIEST_DAY = "1776-07-04"
LATEST_DAY = "9999-12-31"

# These statuses are about us, whichever series we ask for.
_STATUSES_OF_ACCESS = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS)

# All FRED sources pause under this one lock, so that together they keep to the allowed rate.
_rate_limit_lock = Lock()


class _Window(NamedTuple):
    """A real-time window. Both of its days belong to it, and are written as YYYY-MM-DD."""

    first_day: str
    last_day: str


class AccessError(SourceError):
    """FRED refuses the API key or asks for a pause, so that no other series would fare better."""


@dataclass(frozen=True)
class SeriesClient:
    """Makes the requests about one series. A reply of the wrong shape raises Python's own errors."""

    source: HttpSource
    api_key: str
    name: str
    stop: Event

    def metadata(self) -> Any:
        return self._request("/series")["seriess"][0]

    def vintage_days(self, first_day: str) -> list[str]:
        """Return the days of the vintages from ``first_day`` on, oldest first."""
        return list(self._fetch_list("vintage_dates", _Window(first_day, LATEST_DAY)))

    def observations(self, vintage_days: Sequence[str]) -> Iterator[Any]:
        """Yield every value of these vintages, which must be the newest, with its real-time period."""
        for window in _split_into_windows(vintage_days):
            yield from self._fetch_list("observations", window)

    def _fetch_list(self, list_name: str, window: _Window) -> Iterator[Any]:
        """Yield the items of the series' ``vintage_dates`` or ``observations``, from all their pages."""
        path = "/series/" + list_name.replace("_", "")
        query = {
            "realtime_start": window.first_day,
            "realtime_end": window.last_day,
            "limit": str(_PAGE_SIZES[list_name]),
        }
        offset = 0
        total = None
        while total is None or offset < total:
            page = self._request(path, offset=str(offset), **query)
            has_total_changed = total not in (None, page["count"])
            if has_total_changed or (not page[list_name] and offset < page["count"]):
                reason = f"{self.source.address}: the pages do not add up; the series may have just changed"
                raise SourceError(reason, is_transient=True)
            yield from page[list_name]
            offset += len(page[list_name])
            total = page["count"]

    def _request(self, path: str, **query: str) -> Any:
        """Make one request, and return the parsed JSON."""
        with _rate_limit_lock:
            time.sleep(_SECONDS_BETWEEN_REQUESTS)
        query |= {"series_id": self.name, "api_key": self.api_key, "file_type": "json"}
        reply = self.source.get(self.stop, url=self.source.url.rstrip("/") + path, query=query)
        if reply.status == HTTPStatus.OK:
            return json.loads(reply.body)

        error = self.source.status_error(reply)
        # FRED answers 400 both to an unknown series and to a bad key.
        is_bad_key = reply.status == HTTPStatus.BAD_REQUEST and b"api_key" in reply.body
        if is_bad_key or reply.status in _STATUSES_OF_ACCESS or error.retry_after:
            raise AccessError(str(error), is_transient=error.is_transient, retry_after=error.retry_after)
        raise error


def _split_into_windows(vintage_days: Sequence[str]) -> list[_Window]:
    """Return consecutive windows that cover the vintages, each with as many as one request may have.

    FRED clips real-time periods to the window, which looks like a vintage on the window's first day. Each
    window therefore begins on the day of a true vintage.
    """
    first_days = vintage_days[::_MAX_VINTAGES_PER_REQUEST]
    last_days = [str(date.fromisoformat(day) - timedelta(days=1)) for day in first_days[1:]]
    last_days.append(LATEST_DAY)
    return [_Window(first, last) for first, last in zip(first_days, last_days, strict=True)]
