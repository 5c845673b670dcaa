"""Limits on the size of a file, and the loading of a file within them.

For scale, 10,000 series of 100 years are 12 million values, and 100 to 400 MB of CSV.
"""

from pathlib import Path

from trendwatch._errors import InputError

MAX_BYTES = 2**30
MAX_CELLS = 200_000_000

# The last bytes of a line of text, of JSON, of XML and of Parquet.
_FILE_ENDINGS = (b"\n", b"\r", b"}", b">", b"PAR1")

# The start of the record that closes a zip file, which xlsx and ods files also are.
_ZIP_END_RECORD = b"PK\x05\x06"


def check_bytes(size: int, what: str = "the file") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES / 2**30:g} GiB; split it by series")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells; split it by series")


def read_file(path: Path) -> bytes:
    """Return a file's bytes, or refuse a file that is too large without reading it."""
    what = f"{path.name}: the file"
    check_bytes(path.stat().st_size, what)
    with path.open("rb") as file:
        # A pipe has no size, so it is read until it passes the limit.
        data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)
    check_bytes(len(data), what)
    return data


def has_complete_ending(tail: bytes) -> bool:
    """Return whether the last bytes of a file are those that a completely written file ends with."""
    return tail.rstrip(b"\0").endswith(_FILE_ENDINGS) or _ZIP_END_RECORD in tail
