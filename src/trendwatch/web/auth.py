"""Decides who may make requests, and limits what a browser may do with the responses."""

import base64
import hmac
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import SecretStr

from trendwatch.config.web import WebSettings, is_loopback

# A supervisor asks for these without a token, and they reveal no figures.
_OPEN_PATHS = ("/healthz", "/readyz")

_CONTENT_SECURITY_POLICY = [
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # plotly writes its styles into the page
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'self'",
]
_SECURITY_HEADERS = {
    "content-security-policy": "; ".join(_CONTENT_SECURITY_POLICY),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
}


async def check_access(request: Request, call_next: Callable[[Request], Awaitable[Response]]) -> Response:
    """Refuse a request or pass it on, and add the security headers to the response in either case."""
    response = _refusal(request, request.app.state.context.config.web)
    if response is None:
        response = await call_next(request)
    response.headers.update(_SECURITY_HEADERS)
    response.headers.setdefault("cache-control", "private, no-cache")
    return response


def _refusal(request: Request, settings: WebSettings) -> Response | None:
    """Return the response that refuses a request, or None if the request is allowed."""
    if request.scope["path"] in _OPEN_PATHS:
        return None
    if settings.token:
        if _has_token(request, settings.token):
            return None
        return PlainTextResponse(
            "Send the token as a bearer token, or as the password with any user name.",
            status_code=401,
            headers={"www-authenticate": 'Basic realm="trendwatch", charset="UTF-8"'},
        )
    if _is_host_allowed(request, settings):
        return None
    return PlainTextResponse(
        "This host name is not the dashboard's; set public_url under [web].", status_code=403
    )


def _has_token(request: Request, token: SecretStr) -> bool:
    correct_token = token.get_secret_value().strip().encode()
    return hmac.compare_digest(_offered_token(request), correct_token)


def _offered_token(request: Request) -> bytes:
    """Return the bearer token or the basic password of a request, or no bytes if it has neither."""
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        # Headers are decoded as Latin-1, so this gives back the bytes that were sent.
        return credentials.strip().encode("latin-1")
    if scheme.lower() == "basic":
        try:
            user_and_password = base64.b64decode(credentials)
        except ValueError:
            return b""
        _, _, password = user_and_password.partition(b":")
        return password
    return b""


def _is_host_allowed(request: Request, settings: WebSettings) -> bool:
    """Check the host name in a request, which protects a dashboard that has no token.

    Another site could otherwise point its own name at this machine, and read the dashboard through a
    visitor's browser. That attack is known as DNS rebinding.
    """
    host_header = request.headers.get("host", "localhost")
    try:
        host = urlsplit(f"//{host_header}").hostname or ""
        if settings.proxy_authenticates or is_loopback(host):
            return True
        return host == urlsplit(settings.public_url or "").hostname
    except ValueError:  # a malformed address
        return False
