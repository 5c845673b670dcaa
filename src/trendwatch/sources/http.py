"""The base class of the sources that fetch over HTTP."""

import re
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from http import HTTPStatus
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from pydantic import Field, field_validator

from trendwatch._http import USER_AGENT, parse_http_date, retry_after_seconds, status_line
from trendwatch.readers.limits import check_bytes
from trendwatch.sources.base import SourceError
from trendwatch.sources.remote import RemoteSource

if TYPE_CHECKING:
    import httpx

# A longer chain of redirects is taken for a loop.
_MAX_REDIRECTS = 10

# A URL may also start with ${NAME}, which stays unexpanded in the commands that poll nothing.
_HTTP_URL = re.compile(r"(https?://[^/\s]|\$\{).*")

# These statuses may well be over in seconds, and so may any from 500 on.
_TRANSIENT_CLIENT_ERRORS = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)

# The start of an error page is searched for text, and enough of that for one line of a log is quoted.
_ERROR_PAGE_BYTES = 5000
_MAX_QUOTED_CHARACTERS = 200

_TAG_OR_CONTROL_CHARACTER = re.compile(r"<[^>]*>|[\0-\x1f]")

# We ask for gzip alone, because we can unpack that within the limit on size.
_UNSUPPORTED_ENCODINGS = ("br", "zstd", "deflate", "compress")


class Reply(NamedTuple):
    """A service's whole reply, with its body unpacked."""

    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def is_transient_error(self) -> bool:
        return self.status >= HTTPStatus.INTERNAL_SERVER_ERROR or self.status in _TRANSIENT_CLIENT_ERRORS

    def header_time(self, name: str) -> datetime | None:
        """Return the time in a header, or None if the header is missing or holds no date."""
        return parse_http_date(self.headers.get(name, ""))


class HttpSource(RemoteSource):
    """A source that makes GET requests. A subclass implements ``poll`` by calling ``get``."""

    headers: dict[str, str] = Field(default_factory=dict)

    @field_validator("url")
    @classmethod
    def _check_is_http(cls, url: str) -> str:
        if not _HTTP_URL.fullmatch(url):
            raise ValueError("must start with https:// or http://")
        return url

    def secrets(self) -> list[str]:
        values = [value for name, value in self.headers.items() if not name.lower().startswith("accept")]
        # In a value such as "Bearer abc123", the last word is a secret by itself.
        last_words = [value.rpartition(" ")[2] for value in values]
        return [*super().secrets(), *values, *last_words]

    def get(
        self,
        stop: Event,
        *,
        url: str | None = None,
        query: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        """Fetch a URL, by default the source's, with ``query`` added. Raise SourceError if no reply comes."""
        import httpx

        try:
            whole_url = _add_query(httpx.URL(url or self.url), query or {})
            return self.run_with_timeout(partial(self._fetch, whole_url, headers or {}), stop)
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            reason = f"{self.address}: {type(error).__name__}: {error}"
            raise SourceError(reason, is_transient=True) from None

    def status_error(self, reply: Reply) -> SourceError:
        """Return the error for a reply with an unwanted status. It quotes the first words of the body."""
        quotation = self.quotation(reply.body[:_ERROR_PAGE_BYTES].decode(errors="replace"))
        return SourceError(
            f"{self.address}: {status_line(reply.status)}: {quotation}".removesuffix(": "),
            is_transient=reply.is_transient_error,
            retry_after=retry_after_seconds(reply.headers),
        )

    def quotation(self, text: str) -> str:
        """Return the first words of a service's text, on one line and without tags or secrets."""
        words = _TAG_OR_CONTROL_CHARACTER.sub(" ", self.redact(text)).split()
        return " ".join(words)[:_MAX_QUOTED_CHARACTERS]

    def _fetch(self, url: "httpx.URL", headers: Mapping[str, str], abandoned: Event) -> Reply:
        """Make the request, and follow its redirects."""
        import httpx

        # The configured headers may hold a token, so they go to the configured host alone.
        public_headers = httpx.Headers({"user-agent": USER_AGENT, "accept-encoding": "gzip", **headers})
        all_headers = public_headers.copy()
        all_headers.update(self.headers)
        configured_url = httpx.URL(self.url)
        origin = (configured_url.scheme, configured_url.host, configured_url.port)

        # The limit on the whole request comes first. The client's own only ends an abandoned thread.
        with httpx.Client(timeout=self.timeout + 1) as client:
            for _ in range(_MAX_REDIRECTS):
                is_same_origin = (url.scheme, url.host, url.port) == origin
                request_headers = all_headers if is_same_origin else public_headers
                with client.stream("GET", url, headers=request_headers) as response:
                    if not response.next_request:
                        body = self._read_body(response, abandoned)
                        return Reply(response.status_code, response.headers, body)
                    url = response.next_request.url
        raise SourceError(f"{self.address} redirects more than {_MAX_REDIRECTS} times")

    def _read_body(self, response: "httpx.Response", abandoned: Event) -> bytes:
        """Read and unpack a body within the limit on size, which httpx's own unpacking would not keep to."""
        from trendwatch.readers.archives import gunzip

        description = f"{self.address}: the reply"
        stated_length = response.headers.get("content-length", "")
        if stated_length.isdecimal():
            check_bytes(int(stated_length), description)

        body = bytearray()
        for chunk in response.iter_raw():
            body += chunk
            check_bytes(len(body), description)
            if abandoned.is_set():
                return b""

        encoding = response.headers.get("content-encoding", "").lower()
        if body and "gzip" in encoding:
            return gunzip(bytes(body))
        if body and encoding in _UNSUPPORTED_ENCODINGS:
            raise SourceError(f"{description} is packed with {encoding}, which was not asked for")
        return bytes(body)


def _add_query(url: "httpx.URL", query: Mapping[str, str]) -> "httpx.URL":
    import httpx

    if not query:
        return url
    # The parameters are appended as text. Merging them would encode the configured ones anew, and some
    # services are particular about how those are spelled.
    added = str(httpx.QueryParams(query)).encode()
    return url.copy_with(query=url.query + b"&" + added if url.query else added)
