"""Unpacks gzip and zip files, within the limit on size."""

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

GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second starts an empty archive

# A zip file with one of these members is an xlsx, xlsb or ods workbook.
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}

# Members that hold no data: hidden files, read-me files, licences, folders, documents and images.
_IGNORED_MEMBER = re.compile(
    r"(^|/)(\.|__MACOSX/|read ?me|licen[cs]e)|(/|\.pdf|\.html?|\.docx?|\.png)$", re.IGNORECASE
)

# The most memory that measuring a gzip file takes.
_BLOCK_BYTES = 2**24

# What the standard library raises for an archive that is cut off, damaged or encrypted.
_DAMAGE_ERRORS = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def gunzip(data: bytes) -> bytes:
    with _refusing_damage():
        # The size that gzip states wraps around at 4 GiB, so it is measured before anything is kept.
        with gzip.open(io.BytesIO(data)) as stream:
            while stream.read(_BLOCK_BYTES):
                check_bytes(stream.tell(), "unpacked, the file")
        return gzip.decompress(data)


def unzip(data: bytes) -> dict[str, bytes] | None:
    """Return the members that may hold data, by name, or None if the archive is an undamaged workbook."""
    with _refusing_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_bytes(sum(member.file_size for member in members), "unpacked, the file")
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            if damaged_member := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged_member} fails its checksum")
            return None
        unpacked = {}
        for member in members:
            if not _IGNORED_MEMBER.search(member.filename):
                with archive.open(member) as stream:
                    unpacked[member.filename] = stream.read(member.file_size + 1)
        return unpacked


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn the errors of a damaged archive into an InputError."""
    try:
        yield
    except InputError:  # which is also a ValueError
        raise
    except _DAMAGE_ERRORS as error:
        raise InputError(f"the archive or workbook is cut off, damaged or locked ({error})") from None
