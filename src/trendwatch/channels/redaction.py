"""Keeps the secrets of an Apprise address out of the store and the log."""

import os
import re
from urllib.parse import unquote

# A shorter part of an address is no secret, and masking it would garble ordinary words.
_MIN_SECRET_LENGTH = 4


def redact(text: str, url: str) -> str:
    """Mask every part of the address except its scheme, since any of them may be a token."""
    # A mail server may quote an address in another case.
    for mail_address in re.findall(r"[\w.+-]+@[\w.-]+", unquote(url)):
        text = re.sub(re.escape(mail_address), "***", text, flags=re.IGNORECASE)

    _scheme, *parts = re.split(r"[:/@?&=]", url)
    parts += [unquote(part) for part in parts]
    # A list of targets is written with commas or spaces, and a reply may quote one of them.
    parts += [piece for part in parts for piece in re.split(r"[,;\s]", part)]
    # The longest goes first, because it may contain a shorter one.
    for part in sorted(parts, key=len, reverse=True):
        if len(part) >= _MIN_SECRET_LENGTH:
            text = text.replace(part, "***")
    return text


def may_be_from_environment(mail_address: str, url: str) -> bool:
    """Return whether an environment variable may have supplied the mail address, or a part of it."""
    address = mail_address.lower()
    halves = address.split("@")
    plain_url = unquote(url).lower()
    for value in os.environ.values():
        text = unquote(value).strip().lower()
        is_in_url = len(text) >= _MIN_SECRET_LENGTH and text in plain_url
        overlaps = text in address or any(half in text for half in halves)
        if text in halves or (is_in_url and overlaps):
            return True
    return False
