"""Series of the St. Louis Fed's FRED, with the vintages that ALFRED keeps of them."""

import json
import logging
import time
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from threading import Lock
from typing import Any

from pydantic import Field, SecretStr

from trendwatch._periods import label, period_of
from trendwatch._times import iso, to_time
from trendwatch._writers import csv_bytes
from trendwatch.sources.base import Poll, SourceError
from trendwatch.sources.http import HttpSource

logger = logging.getLogger(__name__)

# FRED's limits: vintages to a request, rows to a page, and seconds between requests.
_VINTAGES, _PAGES, _PAUSE = 2000, {"vintage_dates": 1000, "observations": 100_000}, 0.5
_FIRST_DAY, _LAST_DAY = "1776-07-04", "9999-12-31"
_FREQUENCIES = {"M": 12, "Q": 4}
_HEADER = ("series", "period", "value", "valid_from", "valid_to", "title", "unit")

_turn = Lock()


class Fred(HttpSource):
    url: str = "https://api.stlouisfed.org/fred"
    series: tuple[str, ...] = Field(min_length=1)
    api_key: SecretStr
    since: date | None = None

    def secrets(self) -> list[str]:
        return [*super().secrets(), self.api_key.get_secret_value()]

    def poll(self, poll: Poll) -> None:
        """All the series go in together, since a dataset's releases must come in order of time."""
        newest = poll.newest()
        try:
            rows = [row for name in dict.fromkeys(self.series) for row in self._news(name, newest, poll)]
        except (LookupError, TypeError, ValueError) as error:
            raise SourceError(f"{self.address}: the reply is not FRED's ({error!r})", True) from None
        if rows:
            poll.ingest(csv_bytes(_HEADER, rows), "FRED", None)

    def _news(self, name: str, newest: datetime | None, poll: Poll) -> Iterator[tuple[object, ...]]:
        about = self._ask("", name, poll)["seriess"][0]
        known = poll.cursor.get(name)
        if not (periods_per_year := _FREQUENCIES.get(about["frequency_short"])):
            if known is None:
                logger.warning("%s: %s is neither monthly nor quarterly, and is skipped", self.dataset, name)
            poll.cursor[name] = []
            return
        # From the last vintage itself, which may have changed again on its day.
        start = known[0] if known else str(self.since or _FIRST_DAY)
        days = list(self._paged("vintage_dates", name, poll, start, _LAST_DAY))
        if not days or [days[-1], about["last_updated"]] == known:
            return
        if newest and not known and to_time(days[0], poll.timezone) < newest:
            logger.warning(
                "%s: %s joins without its vintages from before %s", self.dataset, name, iso(newest)
            )
        poll.cursor[name] = [days[-1], about["last_updated"]]

        # FRED clips real-time periods to the window, so each one begins on the day of a true vintage.
        firsts = days[::_VINTAGES]
        lasts = [*(str(date.fromisoformat(day) - timedelta(1)) for day in firsts[1:]), _LAST_DAY]
        for first, last in zip(firsts, lasts, strict=True):
            for row in self._paged("observations", name, poll, first, last):
                since, until = to_time(row["realtime_start"], poll.timezone), None
                if row["realtime_end"] != _LAST_DAY:
                    until = to_time(date.fromisoformat(row["realtime_end"]) + timedelta(1), poll.timezone)
                since = max(since, newest or since)
                if until is None or since < until:
                    period = label(
                        period_of(date.fromisoformat(row["date"]), periods_per_year), periods_per_year
                    )
                    yield (
                        name,
                        period,
                        row["value"],
                        iso(since),
                        until and iso(until),
                        about["title"],
                        about["units"],
                    )

    def _paged(self, what: str, name: str, poll: Poll, first: str, last: str) -> Iterator[Any]:
        path, offset, count = "/" + what.replace("_", ""), 0, None
        window = {"realtime_start": first, "realtime_end": last, "limit": str(_PAGES[what])}
        while count is None or offset < count:
            page = self._ask(path, name, poll, offset=str(offset), **window)
            if count not in (None, page["count"]) or (not page[what] and offset < page["count"]):
                raise SourceError(
                    f"{self.address}: the pages of {name} do not add up; it may have just changed", True
                )
            yield from page[what]
            offset, count = offset + len(page[what]), page["count"]

    def _ask(self, path: str, name: str, poll: Poll, **query: str) -> Any:
        with _turn:
            time.sleep(_PAUSE)
        query |= {"series_id": name, "api_key": self.api_key.get_secret_value(), "file_type": "json"}
        try:
            return json.loads(self.get(poll.stop, path=f"/series{path}", query=query).body)
        except SourceError as error:
            raise SourceError(f"{name}: {error}", error.is_transient, error.retry_after) from None
