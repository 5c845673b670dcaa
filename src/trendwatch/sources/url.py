"""The ``url`` source."""

from http import HTTPStatus
from typing import Literal

from trendwatch.sources.base import PollContext, ReaderKeys
from trendwatch.sources.http import HttpSource

# For each header that identifies a version of the file, the request header that asks for any other version.
_CONDITIONAL_HEADERS = {"etag": "if-none-match", "last-modified": "if-modified-since"}


class UrlSource(ReaderKeys, HttpSource):
    """A file that its publisher replaces at one address.

    The cursor holds the headers that make the next request conditional on a change of the file.
    """

    released_at: Literal["arrival", "last-modified"] = "arrival"

    def poll(self, context: PollContext) -> None:
        accepted_statuses = [HTTPStatus.OK]
        if context.cursor:
            accepted_statuses.append(HTTPStatus.NOT_MODIFIED)
        reply = self.get(context.stop, headers=context.cursor, accepted_statuses=accepted_statuses)
        if reply.status == HTTPStatus.NOT_MODIFIED:
            return

        released_at = reply.header_time("last-modified") if self.released_at == "last-modified" else None
        context.ingest(reply.body, self.address, released_at)

        context.cursor.clear()
        for reply_header, request_header in _CONDITIONAL_HEADERS.items():
            version = reply.headers.get(reply_header)
            if version and version.isascii():  # httpx would refuse to send any other text back.
                context.cursor[request_header] = version
