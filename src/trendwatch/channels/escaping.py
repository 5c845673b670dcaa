"""Makes text from files and from other systems safe to show and to store."""

import re

# Control characters, line and paragraph separators, overrides of the writing direction, and surrogates.
_UNSAFE_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escape_controls(text: str) -> str:
    r"""Write each control character as Python does, such as ``\n`` or ``\x1b``."""
    return _UNSAFE_CHARACTER.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
