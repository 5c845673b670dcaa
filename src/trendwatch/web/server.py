"""Serves the application on a thread of its own."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

import uvicorn

from trendwatch._errors import TrendwatchError
from trendwatch.config.web import WebSettings
from trendwatch.web.app import create_app
from trendwatch.web.context import WebContext
from trendwatch.web.overview import preload_overview

logger = logging.getLogger(__name__)

# When the server stops, requests under way get this long to finish.
_SHUTDOWN_SECONDS = 5

# The wait for each thread to end is longer than that, but limited, so that a stuck one cannot block an exit.
_JOIN_SECONDS = 10

# A check for new releases costs only a few small queries, so it can be frequent.
_PRELOAD_INTERVAL_SECONDS = 2


@contextmanager
def serving(context: WebContext) -> Iterator[str]:
    """Serve the dashboard and the API until the block ends, and yield their address.

    If the configured port is 0, the address has the free port that the system chose.
    """
    settings = context.config.web
    settings.check_exposure()
    with _open_socket(settings) as listener:
        server = _create_server(context)
        stopping = Event()
        server_thread = Thread(target=server.run, args=([listener],), name="web", daemon=True)
        preload_thread = Thread(target=_keep_preloaded, args=(context, stopping), name="preload", daemon=True)
        server_thread.start()
        preload_thread.start()

        url = _url(settings, listener)
        logger.info("the dashboard is at %s", url)
        try:
            yield url
        finally:
            server.should_exit = True
            stopping.set()
            server_thread.join(_JOIN_SECONDS)
            preload_thread.join(_JOIN_SECONDS)


def _open_socket(settings: WebSettings) -> socket.socket:
    """Listen on the configured address. Doing so before the thread starts lets a failure reach the caller."""
    host, port = settings.address
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise TrendwatchError(f"[web]: cannot listen on {settings.listen}: {error.strerror}") from None
    # Without this option, a small response can be held back until the client acknowledges its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _create_server(context: WebContext) -> uvicorn.Server:
    options = uvicorn.Config(
        create_app(context),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    return uvicorn.Server(options)


def _url(settings: WebSettings, listener: socket.socket) -> str:
    # The host is taken as it was written, so that an IPv6 address keeps its brackets.
    host, _, _ = settings.listen.rpartition(":")
    port = listener.getsockname()[1]
    return f"http://{host}:{port}"


def _keep_preloaded(context: WebContext, stopping: Event) -> None:
    """Summarise each release as it appears, so that the first reader of the overview need not wait."""
    while not stopping.wait(_PRELOAD_INTERVAL_SECONDS):
        with suppress(TrendwatchError):
            preload_overview(context)
