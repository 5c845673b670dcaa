"""Fetches over HTTP."""

import re
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from pydantic import Field, field_validator

from trendwatch._http import USER_AGENT, parse_http_date, retry_after_seconds, status_line
from trendwatch.readers.limits import check_bytes
from trendwatch.sources.base import SourceError
from trendwatch.sources.remote import Remote

if TYPE_CHECKING:
    import httpx

_MOST_REDIRECTS = 10


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes

    def time(self, header: str) -> datetime | None:
        return parse_http_date(self.headers.get(header, ""))


class HttpSource(Remote):
    headers: dict[str, str] = Field(default_factory=dict)

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: str) -> str:
        if not re.fullmatch(r"(https?://[^/\s]|\$\{).*", url):
            raise ValueError("must start with https:// or http://")
        return url

    def secrets(self) -> list[str]:
        values = [value for name, value in self.headers.items() if not name.lower().startswith("accept")]
        return [*super().secrets(), *values, *(value.rpartition(" ")[2] for value in values)]

    def get(
        self,
        stop: Event,
        *,
        path: str = "",
        query: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        expected: tuple[int, ...] = (200,),
    ) -> Reply:
        import httpx

        try:
            url = httpx.URL(self.url.rstrip("/") + path if path else self.url)
            if query:  # added as text, since some services are particular about how the rest is spelled
                url = url.copy_with(
                    query=b"&".join(filter(None, [url.query, str(httpx.QueryParams(query)).encode()]))
                )
            reply = self.within_timeout(partial(self._fetch, url, headers or {}), stop)
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise SourceError(f"{self.address}: {type(error).__name__}: {error}", True) from None
        if reply.status not in expected:
            words = re.sub(r"<[^>]*>|[\0-\x1f]", " ", self.redact(reply.body[:5000].decode(errors="replace")))
            raise SourceError(
                f"{self.address}: {status_line(reply.status)}: {' '.join(words.split())[:200]}".removesuffix(
                    ": "
                ),
                reply.status >= 500 or reply.status in (408, 425, 429),
                retry_after_seconds(reply.headers),
            )
        return reply

    def _fetch(self, url: "httpx.URL", headers: Mapping[str, str], abandoned: Event) -> Reply:
        import httpx

        ours = httpx.Headers({"user-agent": USER_AGENT, "accept-encoding": "gzip", **headers})
        theirs = ours.copy()
        theirs.update(self.headers)
        origin = url.scheme, url.host, url.port
        with httpx.Client(timeout=self.timeout + 1) as client:
            for _ in range(_MOST_REDIRECTS):
                # The configured headers may hold a token, which no other host is to see.
                is_home = (url.scheme, url.host, url.port) == origin
                with client.stream("GET", url, headers=theirs if is_home else ours) as response:
                    if not response.next_request:
                        return Reply(response.status_code, response.headers, self._body(response, abandoned))
                    url = response.next_request.url
        raise SourceError(f"{self.address} redirects more than {_MOST_REDIRECTS} times")

    def _body(self, response: "httpx.Response", abandoned: Event) -> bytes:
        """Unpacked here, within the limit on size, which httpx would not keep to."""
        from trendwatch.readers.archives import gunzip

        body, stated = bytearray(), response.headers.get("content-length", "")
        check_bytes(int(stated) if stated.isdecimal() else 0, f"{self.address}: the reply")
        for chunk in response.iter_raw():
            body += chunk
            check_bytes(len(body), f"{self.address}: the reply")
            if abandoned.is_set():
                return b""
        packing = response.headers.get("content-encoding", "").lower()
        if body and "gzip" in packing:
            return gunzip(bytes(body))
        if body and packing in ("br", "zstd", "deflate", "compress"):
            raise SourceError(f"{self.address}: the reply is packed with {packing}, which was not asked for")
        return bytes(body)
