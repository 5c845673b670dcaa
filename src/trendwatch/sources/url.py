"""A file that its publisher replaces at one address."""

from typing import Literal

from trendwatch.sources.base import Poll, ReadKeys
from trendwatch.sources.http import HttpSource

_CONDITIONS = {"etag": "if-none-match", "last-modified": "if-modified-since"}


class Url(ReadKeys, HttpSource):
    released_at: Literal["arrival", "last-modified"] = "arrival"

    def poll(self, poll: Poll) -> None:
        reply = self.get(poll.stop, headers=poll.cursor, expected=(200, 304) if poll.cursor else (200,))
        if reply.status == 304:
            return
        time = reply.time("last-modified") if self.released_at == "last-modified" else None
        poll.ingest(reply.body, self.address, time)
        poll.cursor.clear()
        for name, condition in _CONDITIONS.items():
            if (text := reply.headers.get(name)) and text.isascii():
                poll.cursor[condition] = text
