"""The two parts of a value's status: the publisher's flag, and any mark of confidentiality.

They are stored as one text, as in "P", "CONF=C" or "P CONF=C".
A delivery may have ``UNCHANGED`` for either part, which then stays as it is stored.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Texts

# No text that a reader has cleaned holds this control character.
UNCHANGED = b"\x01"

_CONFIDENTIALITY_PREFIX = b"CONF="


class Status(NamedTuple):
    flag: bytes
    confidentiality: bytes

    @classmethod
    def of(cls, text: bytes) -> "Status":
        flag, _, confidentiality = (b" " + text).partition(b" " + _CONFIDENTIALITY_PREFIX)
        return cls(flag[1:], confidentiality)

    @property
    def text(self) -> bytes:
        mark = self.confidentiality and _CONFIDENTIALITY_PREFIX + self.confidentiality
        return b" ".join(filter(None, [self.flag, mark]))


def lay_over(old: bytes, new: bytes) -> bytes:
    """Return the new status, with the old one's part wherever it has ``UNCHANGED``."""
    parts = zip(Status.of(old), Status.of(new), strict=True)
    return Status(*(old_part if part == UNCHANGED else part for old_part, part in parts)).text


def has_unchanged_parts(statuses: Texts) -> bool:
    return UNCHANGED in statuses.tobytes()


def lay_all_over(old: Texts, new: Texts) -> Texts:
    """Apply ``lay_over`` to each pair of items. Each distinct pair is worked out once."""
    old_texts, old_codes = np.unique(old, return_inverse=True)
    new_texts, new_codes = np.unique(new, return_inverse=True)
    pairs, pair_codes = np.unique(old_codes * new_texts.size + new_codes, return_inverse=True)
    results = map(lay_over, old_texts[pairs // new_texts.size], new_texts[pairs % new_texts.size])
    return np.array(list(results), "S")[pair_codes]


def as_first_delivered(statuses: Texts) -> Texts:
    """Return the statuses that an empty store would get."""
    return lay_all_over(np.zeros_like(statuses), statuses) if has_unchanged_parts(statuses) else statuses
