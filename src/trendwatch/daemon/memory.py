"""Gives freed memory back to the operating system."""

import ctypes


def trim_memory() -> None:
    """Ask glibc to return the memory that has been freed. With any other C library, do nothing.

    glibc keeps what each thread has freed, so the daemon would otherwise stay as large as its largest
    releases made it.
    """
    try:
        malloc_trim = ctypes.CDLL(None).malloc_trim
    except (TypeError, OSError, AttributeError):
        # Windows cannot open the running program as a library, and macOS and musl lack the function.
        return
    malloc_trim(0)
