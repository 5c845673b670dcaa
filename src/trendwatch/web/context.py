"""What the pages are made from: the store, the configuration, and digests that are kept between requests."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from trendwatch.config.loader import Config
from trendwatch.storage.store import Store

_T = TypeVar("_T")

# How many digests of each kind are kept.
_KEPT = {"dataset": 1000, "news": 200, "counts": 200, "catalogue": 1, "release": 4}


class WebContext:
    def __init__(self, store: Store, config: Config, is_alive: Callable[[], bool] = lambda: True) -> None:
        self.store, self.config, self.is_alive = store, config, is_alive
        self._digests = {kind: OrderedDict[Hashable, tuple[Hashable, Any]]() for kind in _KEPT}
        self._lock = threading.RLock()

    def remembered(self, kind: str, key: Hashable, make: Callable[[], _T], version: Hashable = None) -> _T:
        """History does not change, so a digest holds for as long as the releases in its key and version."""
        with self._lock:
            own = self._digests[kind]
            if key not in own or own[key][0] != version:
                own[key] = version, make()
            own.move_to_end(key)
            if len(own) > _KEPT[kind]:
                own.popitem(last=False)
            digest: _T = own[key][1]
            return digest


async def _site(request: Request) -> WebContext:
    site: WebContext = request.app.state.site
    return site


OwnSite = Annotated[WebContext, Depends(_site)]
