"""What both orientations of a table share about key columns: those whose texts together name a series."""

import re
from collections.abc import Sequence

from trendwatch._errors import InputError
from trendwatch.readers.headings import normalize_heading

# How the normalised headings end in a pair of columns such as "Country Code" and "Country Name".
_CODE_SUFFIX = re.compile(r"_(code|id)$")
_LABEL_SUFFIX = re.compile(r"_(label|name|libelle)$")

# A message lists this many columns, since a wide table may have thousands.
_MAX_LISTED_COLUMNS = 30


def find_key_column(name: str, headings: Sequence[str]) -> int:
    """Return the column that an item of the option ``key_columns`` names."""
    if name not in headings:
        listed = ", ".join(filter(None, headings[:_MAX_LISTED_COLUMNS]))
        raise InputError(f"key_columns has {name!r}, but the columns are {listed}")
    return headings.index(name)


def drop_label_columns(columns: Sequence[int], headings: Sequence[str]) -> list[int]:
    """Drop the columns that only spell out the code in another, as "Country Name" does for "Country Code"."""
    normalized = {column: normalize_heading(headings[column]) for column in columns}
    code_stems = {_CODE_SUFFIX.sub("", heading) for heading in normalized.values()}

    def is_label(heading: str) -> bool:
        stem = _LABEL_SUFFIX.sub("", heading)
        return stem != heading and stem in code_stems

    return [column for column, heading in normalized.items() if not is_label(heading)]
