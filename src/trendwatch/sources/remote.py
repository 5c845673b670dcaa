"""The base class of the sources that fetch their data from a service."""

import re
from collections.abc import Callable
from threading import Event
from typing import ClassVar, TypeVar
from urllib.parse import quote, quote_plus, unquote

from pydantic import Field

from trendwatch._config_types import Seconds
from trendwatch._timeouts import call_with_timeout
from trendwatch.sources.base import Source, SourceError, SourceStatus

_T = TypeVar("_T")

_SECRET_IN_URL = re.compile(
    r"""
    ://[^/:@]*: ([^/]+) @                                            # The password in user:password@host.
    | [?&] [\w.-]* (?:key|token|secret|pass|pwd|sig) [\w.-]* = ([^&]+)  # A parameter named like a secret.
    """,
    re.IGNORECASE | re.VERBOSE,
)

# The user and password of a URL, and its query and fragment.
_PRIVATE_PARTS_OF_URL = re.compile(r"(?<=://)[^/]*@|[?#].*")

# A shorter value is no secret, and would be found in any text.
_MIN_SECRET_LENGTH = 4


class RemoteSource(Source):
    """A source at a URL. It limits the time of each request, and keeps its secrets out of messages."""

    is_remote: ClassVar[bool] = True

    url: str
    every: Seconds = 3600.0
    timeout: Seconds = Field(300.0, gt=0)

    @property
    def address(self) -> str:
        return _PRIVATE_PARTS_OF_URL.sub("", self.redact(self.url))

    def status_lines(self) -> list[SourceStatus]:
        return [SourceStatus("ok", self.address)]

    def secrets(self) -> list[str]:
        in_url = [value for groups in _SECRET_IN_URL.findall(self.url) for value in groups]
        decoded = [unquote(value) for value in in_url]
        return [*self._environment_values, *in_url, *decoded]

    def redact(self, text: str) -> str:
        spellings: set[str] = set()
        for secret in map(str.strip, self.secrets()):
            if len(secret) >= _MIN_SECRET_LENGTH:
                spellings.update(_spellings(secret))
        # The longest goes first, because it may contain a shorter one.
        for spelling in sorted(spellings, key=len, reverse=True):
            text = text.replace(spelling, "***")
        return text

    def run_with_timeout(self, work: Callable[[Event], _T], stop: Event) -> _T:
        """Return the result of ``work``, or raise SourceError after ``timeout`` or once ``stop`` is set."""
        reason = f"{self.address} gave no whole answer in {self.timeout:g} s"
        return call_with_timeout(work, self.timeout, SourceError(reason, is_transient=True), stop)


def _spellings(secret: str) -> list[str]:
    """Return the ways in which a message may quote a secret: plain, URL-encoded, or escaped by ``repr``."""
    escaped = repr(secret)[1:-1]
    return [secret, quote(secret), quote(secret, safe=""), quote_plus(secret), escaped]
