"""Alerts in plain words, by e-mail, Slack, Teams or any other service that Apprise reaches."""

import logging
import re
from contextvars import ContextVar
from typing import TYPE_CHECKING
from urllib.parse import unquote

from pydantic import SecretStr, field_validator

from trendwatch.channels.base import Channel, DeliveryError
from trendwatch.channels.text import render_text

if TYPE_CHECKING:
    import apprise

# Apprise only logs why it failed, and may quote the address. Its log therefore comes here and no further.
_reasons: ContextVar[list[str] | None] = ContextVar("reasons", default=None)


class _Listener(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (reasons := _reasons.get()) is not None:
            reasons.append(record.getMessage())


_log = logging.getLogger("apprise")
_log.propagate = False
_log.addHandler(_Listener(logging.WARNING))


class Apprise(Channel):
    url: SecretStr

    @field_validator("url")
    @classmethod
    def _is_one_service(cls, url: SecretStr) -> SecretStr:
        if len(_services(url)) != 1:
            raise ValueError(
                "must be one Apprise address, such as mailtos://user:password@host?to=desk@example.org"
            )
        return url

    def send(self, alert_id: str, payload: str) -> None:
        title, lines = render_text(payload)
        _reasons.set(reasons := list[str]())
        if not _services(self.url).notify(
            "\n\n".join([*lines, f"trendwatch {alert_id}"]), title, body_format="text"
        ):
            reason = "; ".join(reasons) or "the service did not take the message"
            for part in sorted(re.split(r"[:/@?&=]", self.url.get_secret_value())[1:], key=len, reverse=True):
                if len(part) >= 4:
                    reason = reason.replace(part, "***").replace(unquote(part), "***")
            raise DeliveryError(reason)


def _services(url: SecretStr) -> "apprise.Apprise":
    import apprise

    asset = apprise.AppriseAsset(app_id="trendwatch", app_desc="trendwatch", async_mode=False)
    return apprise.Apprise(url.get_secret_value(), asset=asset)
