"""How long to wait for another system: for its answer, and before trying it again."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

_T = TypeVar("_T")

# How often the waiting thread looks at the clock and at the stop event.
_CHECK_SECONDS = 0.05

# Twenty doublings pass every longest wait in use. Without a limit, the power would overflow a float.
_MAX_STEPS = 20


def call_with_timeout(
    work: Callable[[Event], _T], seconds: float, timeout_error: Exception, stop: Event | None = None
) -> _T:
    """Return the result of ``work``, or raise ``timeout_error`` after ``seconds`` or once ``stop`` is set.

    This limits the whole time of the work. The time-out of a socket limits only each read.

    The work runs on a thread of its own, which cannot be killed. It is given an event that is set when its
    result is no longer wanted, so that it can end early.
    """
    result = Future[_T]()
    abandoned = Event()

    def run() -> None:
        try:
            result.set_result(work(abandoned))
        except BaseException as error:
            result.set_exception(error)

    Thread(target=run, daemon=True).start()
    deadline = time.monotonic() + seconds
    while not wait([result], _CHECK_SECONDS).done:
        is_stopping = stop is not None and stop.is_set()
        if is_stopping or time.monotonic() > deadline:
            abandoned.set()
            raise timeout_error
    return result.result()


def backoff_seconds(
    failures: int, *, first: float, longest: float, retry_after: float, factor: float = 2.0
) -> float:
    """Return the wait before the next attempt, after ``failures`` failed attempts in a row.

    The wait starts at ``first`` and grows by ``factor`` up to ``longest``. If the other system asked for a
    longer one, as ``retry_after``, that is used instead.
    """
    # This is our own because none of our libraries offers the formula alone. httpx and Apprise can retry
    # only by sleeping inside one call, whereas a message's wait is stored in the database to survive a
    # restart, and a source's wait must end when the daemon stops.
    steps = min(failures - 1, _MAX_STEPS)
    seconds = min(first * factor**steps, longest)
    return max(seconds, retry_after)
