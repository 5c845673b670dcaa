from contextlib import ExitStack
from dataclasses import replace

import httpx
import pytest

from trendwatch.web.context import WebContext
from trendwatch.web.server import serving


@pytest.fixture
def visit():
    """Serves an office's store on a free port, and returns a client for it."""
    with ExitStack() as stack:

        def visit(office, host="127.0.0.1"):
            config = replace(office.config, web=office.config.web.with_listen(f"{host}:0"))
            url = stack.enter_context(serving(WebContext(office.store, config)))
            return stack.enter_context(httpx.Client(base_url=url, timeout=120))

        yield visit
