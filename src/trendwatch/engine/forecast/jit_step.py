"""The decorator for the steps of a compiled function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

_F = TypeVar("_F", bound=Callable[..., Any])


def jit_step(function: _F) -> _F:
    """Make a function a step of compiled functions. It must neither allocate an array nor return one.

    A step costs less than a function under ``jit``. It counts no references to the arrays that it is passed,
    which is slow in an inner loop. It also has no entry point for Python, which takes 0.1 to 0.2 seconds to
    compile, so a call from Python runs it uncompiled. Its machine code is cached as a part of its caller's.
    """
    return cast(_F, register_jitable(error_model="numpy", _nrt=False)(function))
