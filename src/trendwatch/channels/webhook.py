"""Alerts as HTTP requests, after the Standard Webhooks specification."""

import base64
import hmac
import time

from pydantic import HttpUrl, SecretStr, field_validator

from trendwatch._http import USER_AGENT, retry_after_seconds, status_line
from trendwatch.channels.base import Channel, DeliveryError

_DAY = 86400

# 410 asks us to stop. The others fault the message, which must not hold up those behind it for ever;
# they get a day, because receivers also answer 400 to a wrong secret. Anything else is tried until it works.
_PATIENCE = {410: 0, 400: _DAY, 413: _DAY, 422: _DAY}


class Webhook(Channel):
    url: HttpUrl
    secret: SecretStr | None = None

    @field_validator("secret")
    @classmethod
    def _is_base64(cls, secret: SecretStr) -> SecretStr:
        _key(secret)
        return secret

    def send(self, alert_id: str, payload: str) -> None:
        import httpx

        body, timestamp = payload.encode(), str(int(time.time()))
        headers = {
            "content-type": "application/json",
            "user-agent": USER_AGENT,
            "webhook-id": alert_id,
            "webhook-timestamp": timestamp,
        }
        if self.secret:
            digest = hmac.digest(_key(self.secret), f"{alert_id}.{timestamp}.".encode() + body, "sha256")
            headers["webhook-signature"] = "v1," + base64.b64encode(digest).decode()
        try:
            # Streamed, so that the reply's body is never waited for.
            with httpx.stream(
                "POST", str(self.url), content=body, headers=headers, timeout=self.timeout
            ) as reply:
                if reply.is_success:
                    return
        except httpx.HTTPError as error:
            raise DeliveryError(f"{type(error).__name__}: {error}") from None
        raise DeliveryError(
            status_line(reply.status_code),
            patience=_PATIENCE.get(reply.status_code, float("inf")),
            retry_after=retry_after_seconds(reply.headers),
        )


def _key(secret: SecretStr) -> bytes:
    text = secret.get_secret_value().strip().removeprefix("whsec_")
    try:
        key = base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
    except ValueError:
        key = b""
    if not key:
        raise ValueError(
            'must be whsec_ and then base64 text; make one with: echo "whsec_$(openssl rand -base64 32)"'
        )
    return key
