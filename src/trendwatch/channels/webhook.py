"""The ``webhook`` channel, which follows the Standard Webhooks specification."""

import base64
import hmac
import time

from pydantic import HttpUrl, SecretStr, field_validator

from trendwatch._http import USER_AGENT, retry_after_seconds, status_line
from trendwatch.channels.base import Alert, Channel, Recipient, SendError, give_up_after_status


class WebhookChannel(Channel):
    """Posts each message as JSON to ``url``, signed if there is a ``secret``."""

    url: HttpUrl
    secret: SecretStr | None = None

    @field_validator("secret")
    @classmethod
    def _check_secret(cls, secret: SecretStr) -> SecretStr:
        _decode_secret(secret)
        return secret

    def send(self, alert: Alert, recipient: Recipient) -> None:
        import httpx

        body = alert.payload.encode()
        headers = self._headers(alert.id, body)
        url = str(self.url)
        try:
            # The reply is streamed, so that its body is never waited for.
            with httpx.stream("POST", url, content=body, headers=headers, timeout=self.timeout) as reply:
                if reply.is_success:
                    return
        except httpx.HTTPError as error:
            raise SendError(f"{type(error).__name__}: {error}") from None
        raise SendError(
            status_line(reply.status_code),
            give_up_after=give_up_after_status(reply.status_code),
            retry_after=retry_after_seconds(reply.headers),
        )

    def _headers(self, alert_id: str, body: bytes) -> dict[str, str]:
        timestamp = str(int(time.time()))
        headers = {
            "content-type": "application/json",
            "user-agent": USER_AGENT,
            "webhook-id": alert_id,
            "webhook-timestamp": timestamp,
        }
        if self.secret:
            signed_content = f"{alert_id}.{timestamp}.".encode() + body
            digest = hmac.digest(_decode_secret(self.secret), signed_content, "sha256")
            headers["webhook-signature"] = "v1," + base64.b64encode(digest).decode()
        return headers


def _decode_secret(secret: SecretStr) -> bytes:
    """Return the signing key: the base64 text after "whsec_", decoded. Its padding may be missing."""
    encoded = secret.get_secret_value().strip().removeprefix("whsec_")
    padding = "=" * (-len(encoded) % 4)
    try:
        key = base64.b64decode(encoded + padding, validate=True)
    except ValueError:
        key = b""
    if not key:
        raise ValueError(
            'must be whsec_ and then base64 text; make one with: echo "whsec_$(openssl rand -base64 32)"'
        )
    return key
