"""From bytes in any common encoding to UTF-8."""

import codecs
import re

from trendwatch._errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UNMARKED = {rb"(?:[^\0]\0){4}": "utf-16-le", rb"(?:\0[^\0]){4}": "utf-16-be"}
_NOT_LATIN = re.compile(rb"[\x80-\x84\x86-\x95\x98-\x9f\xa1-\xff]{4}")  # dots, dashes and spaces may repeat
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"'](iso-8859-\d+|windows-125\d)[\"']", re.IGNORECASE)


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text without a byte-order mark, and a notice if its encoding was a guess."""
    notices = []
    marked = [name for mark, name in _MARKS.items() if data.startswith(mark)]
    marked += [name for start, name in _UNMARKED.items() if re.match(start, data)]
    declared = _DECLARED.match(data)
    encoding = marked[0] if marked else encoding or (declared[1].decode() if declared else None)
    if encoding or not data.isascii():
        if not encoding and not _has_utf8(data):
            if foreign := _NOT_LATIN.search(data):
                line = data.count(b"\n", 0, foreign.start()) + 1
                raise InputError(f"line {line} is neither UTF-8 nor Western text; set encoding, as to cp1251")
            encoding = "cp1252"
            notices.append("it is not UTF-8, and was read as Windows-1252; set encoding if names look wrong")
        try:
            data = data.decode(encoding or "utf-8").lstrip("\ufeff").encode()
        except (UnicodeError, LookupError) as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"line {line} is not {encoding or 'UTF-8'} text: the file is damaged, or encoding must be set"
            ) from None
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise InputError(
            f"line {line} has a NUL character: the file is damaged, or of a kind that is not read"
        )
    return data, notices


def _has_utf8(data: bytes) -> bool:
    """Older encodings hardly ever form a UTF-8 character by chance."""
    return not data.decode(errors="ignore").isascii()
