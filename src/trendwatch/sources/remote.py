"""What the sources outside this machine's folders share: a time limit, and secrets to keep."""

import re
from collections.abc import Callable
from threading import Event
from typing import ClassVar, TypeVar
from urllib.parse import quote, quote_plus, unquote

from pydantic import Field

from trendwatch._config_types import Seconds
from trendwatch._timeouts import call_with_timeout
from trendwatch.sources.base import Source, SourceError

_T = TypeVar("_T")
_SECRET_IN_URL = re.compile(
    r"://[^/:@]*:([^/]+)@|[?&][\w.-]*(?:key|token|secret|pass|pwd|sig)[\w.-]*=([^&]+)", re.IGNORECASE
)


class Remote(Source):
    is_remote: ClassVar[bool] = True
    longest_wait: ClassVar[float] = 900

    url: str
    every: Seconds = 3600.0
    timeout: Seconds = Field(300.0, gt=0)

    def secrets(self) -> list[str]:
        written = [text for match in _SECRET_IN_URL.findall(self.url) for text in match]
        return [*self._variables, *written, *map(unquote, written)]

    def redact(self, text: str) -> str:
        # A shorter one is no secret, and would be found in any text.
        secrets = [secret.strip() for secret in self.secrets() if len(secret.strip()) >= 4]
        forms = {
            form
            for each in secrets
            for form in (each, quote(each), quote(each, ""), quote_plus(each), repr(each)[1:-1])
        }
        for form in sorted(forms, key=len, reverse=True):
            text = text.replace(form, "***")
        return text

    @property
    def address(self) -> str:
        return re.sub(r"(?<=://)[^/]*@|[?#].*", "", self.redact(self.url))

    def report(self) -> list[tuple[str, str]]:
        return [("ok", self.address)]

    def within_timeout(self, work: Callable[[Event], _T], stop: Event) -> _T:
        late = SourceError(f"{self.address} gave no whole answer in {self.timeout:g} s", True)
        return call_with_timeout(work, self.timeout, late, stop)
