"""Names a few of some series in a message, and counts the others."""

from collections.abc import Sequence

_MAX_SERIES_NAMED = 3


def name_some(first_name: str, count: int) -> str:
    """Name the first of some series, as the subject of a sentence."""
    first = f"series {first_name}"
    return f"{first}, like {count - 1:,} more," if count > 1 else first


def list_some(names: Sequence[str]) -> str:
    """Name the first few series, as a list."""
    listed = ", ".join(names[:_MAX_SERIES_NAMED])
    others = len(names) - _MAX_SERIES_NAMED
    return f"{listed} and {others:,} more" if others > 0 else listed
