"""An HTTP server on loopback whose answers a test writes."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit


class Request(NamedTuple):
    """A GET request. It names a host only if it was sent to the server as to a proxy."""

    path: str
    host: str
    query: dict
    headers: Message


class Answer(NamedTuple):
    """A reply to send. A body that is an iterable of bytes is sent without a content-length."""

    status: int
    headers: dict
    body: str | bytes | Iterable[bytes]


class Server:
    """Keeps the requests that it gets in ``requests``, and answers each with ``answer(request)``.

    That function returns an ``Answer``, or a plain tuple of its fields.
    """

    def __init__(self, answer, tls=None):
        self.answer = answer
        self.requests = []
        self._closing = threading.Event()
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                server._handle(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        scheme = "https" if tls else "http"
        self.url = f"{scheme}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, kwargs={"poll_interval": 0.02}).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def trickle(self):
        """Yield a body that never ends."""
        while not self._closing.wait(0.02):
            yield b" "

    def _handle(self, handler):
        url = urlsplit(handler.path)
        request = Request(url.path, url.netloc, dict(parse_qsl(url.query)), handler.headers)
        self.requests.append(request)

        status, headers, body = self.answer(request)
        if isinstance(body, str):
            body = body.encode()
        if isinstance(body, bytes):
            headers = {"content-length": len(body), **headers}
            body = [body]
        with suppress(OSError):  # The client may have given up.
            handler.send_response(status)
            for name, value in headers.items():
                handler.send_header(name, value)
            handler.end_headers()
            handler.wfile.writelines(body)
