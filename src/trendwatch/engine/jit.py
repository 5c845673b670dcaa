"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from trendwatch.engine.source_digest import source_digest

_F = TypeVar("_F", bound=Callable[..., Any])


def jit(function: _F, fastmath: frozenset[str] = frozenset()) -> _F:
    """Compile a function on first use, and keep its machine code on disk if that is possible and safe."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": set(fastmath)}
    compiled = _with_disk_cache(function, options) or numba.njit(**options)(function)
    return cast(_F, compiled)


def _with_disk_cache(function: Callable[..., Any], options: dict[str, Any]) -> object | None:
    """Return the function compiled with a cache that cannot go stale, or None if there can be no such cache.

    numba copies the constants and compiled functions of other modules into the machine code, but checks its
    cache against the function's own file alone. It names the cache files after the function's qualified
    name, so we add a digest of all that source to the name. Two versions then never share a file, even if
    they run at once or one is killed while it saves. The files of earlier versions are not removed.
    """
    try:
        digest = source_digest(function.__module__)
    except OSError:
        return None
    function.__qualname__ += f"_{digest}"
    try:
        compiled: object = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable.
        return None
    return compiled if digest in _cache_file_name(compiled) else None


def _cache_file_name(compiled: Any) -> str:
    """Return how the names of a function's cache files begin, or "" if this version of numba does not say."""
    try:
        return str(compiled._cache._impl.filename_base)  # noqa: SLF001
    except AttributeError:
        return ""


def jit_fused(function: _F) -> _F:
    """As ``jit``, for a kernel that may multiply and add in one step."""
    return jit(function, frozenset({"contract"}))


def jit_sum(function: _F) -> _F:
    """As ``jit``, for a kernel whose sums may be added in any order, and so with vector instructions."""
    return jit(function, frozenset({"reassoc"}))
