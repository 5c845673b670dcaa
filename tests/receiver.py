"""A webhook receiver on loopback."""

import base64
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()


class Request(NamedTuple):
    """A request that arrived whole. The names of its headers are in lower case."""

    headers: dict
    body: bytes
    time: float


class Receiver:
    """Keeps the requests that it gets in ``requests``.

    It answers with the pairs of status and headers in ``replies``, one by one, and after that with
    ``status``. A status of None hangs up without an answer. Each answer comes after ``delay`` seconds.
    ``channel`` is the table of configuration that sends alerts here.
    """

    def __init__(self):
        self.requests = []
        self.replies = []
        self.status = 204
        self.delay = 0
        self._closing = threading.Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                receiver._handle(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None  # A sender may be gone before its answer.
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"
        self.channel = (
            f'[[channels]]\nname = "desk"\ntype = "webhook"\nurl = "{self.url}"\nsecret = "{SECRET}"\n'
        )

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, kwargs={"poll_interval": 0.02}).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def ids(self):
        return [request.headers["webhook-id"] for request in self.requests]

    def _handle(self, handler):
        length = int(handler.headers["content-length"])
        body = handler.rfile.read(length)
        if len(body) < length:
            return  # The sender was killed.
        status, reply_headers = self.replies.pop(0) if self.replies else (self.status, {})
        headers = {name.lower(): value for name, value in handler.headers.items()}
        self.requests.append(Request(headers, body, time.time()))

        self._closing.wait(self.delay)
        if status is None:
            return
        handler.send_response(status)
        for name, value in {"content-length": "0", **reply_headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
