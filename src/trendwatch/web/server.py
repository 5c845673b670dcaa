"""Serves the application on a thread of its own."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

import uvicorn

from trendwatch._errors import TrendwatchError
from trendwatch.web.app import create_app
from trendwatch.web.context import WebContext
from trendwatch.web.overview import digest_newest

logger = logging.getLogger(__name__)


@contextmanager
def serving(site: WebContext) -> Iterator[str]:
    """Yields the address, whose port is a free one if the configuration says 0."""
    web = site.config.web
    web.check_exposure()
    host = web.address[0]
    try:
        listener = socket.create_server(
            web.address, family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise TrendwatchError(f"[web]: cannot listen on {web.listen}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    options = uvicorn.Config(
        create_app(site),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=5,
    )
    server = uvicorn.Server(options)
    thread = Thread(target=server.run, args=([listener],), name="web", daemon=True)
    reader = Thread(target=_read_ahead, args=(site, closing := Event()), name="digests", daemon=True)
    url = f"http://{web.listen.rpartition(':')[0]}:{listener.getsockname()[1]}"
    with listener:
        thread.start()
        reader.start()
        logger.info("the dashboard is at %s", url)
        try:
            yield url
        finally:
            server.should_exit = True
            closing.set()
            thread.join(10)
            reader.join(10)


def _read_ahead(site: WebContext, closing: Event) -> None:
    """Digest each release as it appears, so that the first to open the overview does not wait for that."""
    while not closing.wait(2):
        with suppress(TrendwatchError):
            digest_newest(site)
