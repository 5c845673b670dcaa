"""The table [web] of the configuration."""

import ipaddress
import re
from urllib.parse import quote

from pydantic import SecretStr, StrictBool, field_validator

from trendwatch._config_types import Section
from trendwatch._errors import InputError, TrendwatchError

_ADDRESS = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})")


class WebSettings(Section):
    enabled: StrictBool = True
    listen: str = "127.0.0.1:8420"
    token: SecretStr | None = None
    proxy_authenticates: StrictBool = False
    public_url: str | None = None

    @field_validator("listen")
    @classmethod
    def _is_address(cls, listen: str) -> str:
        if not (match := _ADDRESS.fullmatch(listen)) or int(match[3]) > 65535:
            raise InputError(f'must be a host and a port, as in "127.0.0.1:8420", not {listen!r}')
        return listen

    @field_validator("token")
    @classmethod
    def _is_not_blank(cls, token: SecretStr) -> SecretStr:
        if not token.get_secret_value().strip():
            raise ValueError("is empty; make one with: openssl rand -hex 24")
        return token

    @field_validator("public_url")
    @classmethod
    def _is_url(cls, url: str) -> str:
        if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", url):
            raise ValueError(f'must be an address such as "https://trends.example.org", not {url!r}')
        return url.rstrip("/")

    def listening(self, listen: str) -> "WebSettings":
        return self.model_copy(update={"listen": self._is_address(listen)})

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    def check_exposure(self) -> None:
        if not (is_loopback(self.address[0]) or self.token or self.proxy_authenticates):
            raise TrendwatchError(
                f"[web]: {self.listen} can be reached from other machines, so set token, or "
                "proxy_authenticates = true if a proxy in front checks who asks"
            )


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def series_path(dataset: str, series: str) -> str:
    """The slashes of a name are escaped too, or a browser would take a part such as .. out of it."""
    return f"/series/{quote(dataset)}/{quote(series, safe='')}"
