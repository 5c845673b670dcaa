"""Makes text from outside, such as a file's name, safe to show in a log or on a terminal."""

import re

_UNSAFE_CHARACTER = re.compile(
    r"""
    [\x00-\x1f\x7f-\x9f]                               # Control characters, which a terminal obeys.
    | [\u2028\u2029]                                   # The other line breaks.
    | [\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]   # Marks that change the direction of the text.
    | [\ud800-\udfff]                                  # Surrogates, which UTF-8 cannot encode.
    """,
    re.VERBOSE,
)

# In a file's name, Python gives a byte that is not UTF-8 this code plus its value.
_UNDECODED_BYTE_BASE = 0xDC00


def escape_controls(text: str) -> str:
    r"""Return the text on one line, with control characters written as in Python: \n, \x1b or \u202e."""
    return _UNSAFE_CHARACTER.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    byte = ord(match[0]) - _UNDECODED_BYTE_BASE
    if 0x80 <= byte <= 0xFF:
        return f"\\x{byte:02x}"
    return match[0].encode("unicode_escape").decode()
