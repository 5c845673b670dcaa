"""Who may ask, and what a browser may do with the answer."""

import base64
import hmac
from collections.abc import Awaitable, Callable
from contextlib import suppress
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

from trendwatch.config.web import WebSettings, is_loopback

_OPEN_TO_ALL = ("/healthz", "/readyz")
_HEADERS = {
    # plotly writes its styles into the page.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'self'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
}


async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    is_open = request.scope["path"] in _OPEN_TO_ALL
    response = (None if is_open else _refusal(request, request.app.state.site.config.web)) or await answer(
        request
    )
    response.headers.update(_HEADERS)
    response.headers.setdefault("cache-control", "private, no-cache")
    return response


def _refusal(request: Request, web: WebSettings) -> Response | None:
    if web.token:
        if hmac.compare_digest(_offered(request), web.token.get_secret_value().strip().encode()):
            return None
        advice = "Send the token as a bearer token, or as the password with any user name."
        return PlainTextResponse(
            advice, 401, {"www-authenticate": 'Basic realm="trendwatch", charset="UTF-8"'}
        )
    # Another site could otherwise point its own name at this machine, and read through a visitor's browser.
    with suppress(ValueError):
        host = urlsplit("//" + request.headers.get("host", "localhost")).hostname or ""
        if web.proxy_authenticates or is_loopback(host) or host == urlsplit(web.public_url or "").hostname:
            return None
    return PlainTextResponse("This host name is not the dashboard's; set public_url under [web].", 403)


def _offered(request: Request) -> bytes:
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            return base64.b64decode(credentials).partition(b":")[2]
    return credentials.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
