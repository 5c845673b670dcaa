"""A limit on the whole time of work that may hang, which the time-outs of sockets do not give."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

_T = TypeVar("_T")


def call_with_timeout(
    work: Callable[[Event], _T], seconds: float, late: Exception, stop: Event | None = None
) -> _T:
    """At the limit or a stop, raises ``late`` and leaves the work behind. Its event then tells it so."""
    result, abandoned = Future[_T](), Event()

    def run() -> None:
        try:
            result.set_result(work(abandoned))
        except BaseException as error:
            result.set_exception(error)

    Thread(target=run, daemon=True).start()
    deadline = time.monotonic() + seconds
    while not wait([result], 0.05).done:
        if (stop and stop.is_set()) or time.monotonic() > deadline:
            abandoned.set()
            raise late
    return result.result()
