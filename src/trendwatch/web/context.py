"""Holds what all requests share: the store, the configuration and the cache."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Request

from trendwatch.config.loader import Config
from trendwatch.storage.store import Store
from trendwatch.web.cache import QueryCache


class WebContext:
    """The state behind one running dashboard.

    The daemon replaces ``config`` when it reloads its configuration, so read it anew in each request.
    ``is_alive`` tells /healthz whether the daemon's scheduler still runs.
    """

    def __init__(self, store: Store, config: Config, is_alive: Callable[[], bool] = lambda: True) -> None:
        self.store = store
        self.config = config
        self.is_alive = is_alive
        self.cache = QueryCache()


async def get_context(request: Request) -> WebContext:
    """Return the application's context. This is async so that FastAPI needs no worker thread to call it."""
    context: WebContext = request.app.state.context
    return context


# FastAPI passes the application's context to any parameter of this type.
CurrentContext = Annotated[WebContext, Depends(get_context)]
