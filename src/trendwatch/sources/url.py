"""The ``url`` source."""

from http import HTTPStatus
from typing import Literal

from trendwatch.sources.base import PollContext
from trendwatch.sources.extraction import FileSource
from trendwatch.sources.query_scope import requested_scope

# For each header that identifies a version of the file, the request header that asks for any other version.
_CONDITIONAL_HEADERS = {"etag": "if-none-match", "last-modified": "if-modified-since"}


class UrlSource(FileSource):
    """A file that its publisher replaces at one address.

    The cursor holds the headers that make the next request conditional on a change of the file.
    """

    released_at: Literal["arrival", "last-modified"] = "arrival"

    def poll(self, context: PollContext) -> None:
        conditions = {
            name: context.cursor[name] for name in _CONDITIONAL_HEADERS.values() if name in context.cursor
        }
        fetched = self.fetch(context, query={}, headers=conditions)
        reply = fetched.reply
        if conditions and reply.status == HTTPStatus.NOT_MODIFIED:
            return
        self.check_is_file(reply)

        released_at = reply.header_time("last-modified") if self.released_at == "last-modified" else None
        context.ingest(reply.body, self.address, released_at, scope=requested_scope(self.url))

        context.cursor.clear()
        if fetched.is_from_job:  # Its headers are about another address.
            return
        for reply_header, request_header in _CONDITIONAL_HEADERS.items():
            version = reply.headers.get(reply_header)
            if version and version.isascii():  # httpx would refuse to send any other text back.
                context.cursor[request_header] = version
