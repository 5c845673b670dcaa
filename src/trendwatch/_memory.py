"""Recognises that memory ran out, whichever library reports it."""

import errno
import re

# A thread cannot start when there is no room for its stack. Python and Arrow each have their words for that.
_NO_THREAD = re.compile("can't start new thread|Failed to launch worker thread")


def is_out_of_memory(error: BaseException) -> bool:
    """Return whether an error says that memory ran out. NumPy's and Arrow's are kinds of MemoryError."""
    if isinstance(error, MemoryError):
        return True
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return _NO_THREAD.search(str(error)) is not None


def out_of_memory_reason(file_name: str) -> str:
    """Return the reason for refusing a file that does not fit in memory."""
    return f"{file_name}: there is not enough memory for this file; split it by series, or allow more memory"
