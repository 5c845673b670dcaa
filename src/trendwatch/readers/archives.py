"""Unpacks gzip and zip files."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from trendwatch._errors import InputError
from trendwatch.readers.limits import check_bytes

GZIP_SIGNATURE, ZIP_SIGNATURES = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NO_DATA = re.compile(
    r"(^|/)(\.|__MACOSX/|read ?me|licen[cs]e)|(/|\.pdf|\.html?|\.docx?|\.png)$", re.IGNORECASE
)


def gunzip(data: bytes) -> bytes:
    with _unpacking():
        # The size that gzip states wraps around, so it is measured, before anything is kept.
        with gzip.open(io.BytesIO(data)) as stream:
            while stream.read(2**24):
                check_bytes(stream.tell(), "unpacked, the file")
        return gzip.decompress(data)


def unzip(data: bytes) -> dict[str, bytes] | None:
    """The members that may hold data, or None if the archive is a workbook."""
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_bytes(sum(member.file_size for member in members), "unpacked, the file")
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged} fails its checksum")
            return None
        found = {}
        for member in members:
            if not _NO_DATA.search(member.filename):
                with archive.open(member) as stream:
                    found[member.filename] = stream.read(member.file_size + 1)
        return found


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
    ) as error:
        raise InputError(f"the archive or workbook is cut off, damaged or locked ({error})") from None
