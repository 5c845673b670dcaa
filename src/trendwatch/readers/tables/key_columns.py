"""What both orientations of a table share about key columns: those whose texts together name a series."""

import re
from collections.abc import Sequence

from trendwatch._errors import InputError
from trendwatch.readers.grid import Column
from trendwatch.readers.headings import normalize_heading
from trendwatch.readers.names import UNNAMED, clean_text
from trendwatch.readers.series_keys import DATE, SeriesKey, split_name

# How the normalised headings end in a pair of columns such as "Country Code" and "Country Name".
_CODE_SUFFIX = re.compile(r"_(code|id)$")
_LABEL_SUFFIX = re.compile(r"_(label|name|libelle)$")

# The normalised headings of columns that say when the values were published, or remark on them.
_ATTRIBUTE_HEADING = re.compile(
    r"(.+_)?(last_?updated?|updated|update_(date|time)|last_modified)(_.+)?|(foot_?notes?|notes|comments)(_.+)?|"
    r"note|comment|remarks?|(obs|conf|data|value)_(status|flags?|conf)|"
    r"(derniere_)?mise_a_jour|letzte_aktualisierung|ultima_actualizacion|ultimo_aggiornamento"
)

# Under one of these headings, dates say when the values were published. Other texts may be keys.
_DATE_HEADING = re.compile(
    r"(.+_)?(update|modified|published|publication|released?|retrieved|extracted|extraction|download(ed)?)(_.+)?|"
    r"as_?of(_date)?|stand(_vom)?|datenstand"
)

# Under the heading "status", these texts are about the values. Others, such as "employed", are keys.
_STATUS_HEADING = re.compile("status|flags?|statut")
_STATUS = re.compile(r"[a-z*]?|provisional|preliminary|final|revised|estimated?|forecast", re.IGNORECASE)

# A message lists this many columns, since a wide table may have thousands.
_MAX_LISTED_COLUMNS = 30


def find_key_column(name: str, headings: Sequence[str]) -> int:
    """Return the column that an item of the option ``key_columns`` names."""
    if name not in headings:
        listed = ", ".join(filter(None, headings[:_MAX_LISTED_COLUMNS]))
        raise InputError(f"key_columns has {name!r}, but the columns are {listed}")
    return headings.index(name)


def holds_attributes(heading: str, cells: Column) -> bool:
    """Tell whether a column has dates of updates, statuses or notes, which change while a series stays."""
    normalized = normalize_heading(heading)
    if _DATE_HEADING.fullmatch(normalized) and all(DATE.fullmatch(text) for text in cells.texts if text):
        return True
    if _STATUS_HEADING.fullmatch(normalized):
        return all(map(_STATUS.fullmatch, cells.texts))
    return bool(_ATTRIBUTE_HEADING.fullmatch(normalized))


def table_key(
    name: str,
    *,
    shorter: Sequence[str] = (),
    longer: Sequence[str] = (),
    full_name: str = "",
    former_name: str = "",
) -> SeriesKey:
    """Return the key of a series in a plain table, from the names that other choices of columns give it."""

    def others(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(other for other in map(clean_text, names) if other and other not in (name, UNNAMED))

    return SeriesKey(
        codes=split_name(name),
        preferred_names=others(longer),
        full_name="".join(others([full_name])),
        short_names=others(shorter),
        former_name="".join(others([former_name])),
    )


def drop_label_columns(columns: Sequence[int], headings: Sequence[str]) -> list[int]:
    """Drop the columns that only spell out the code in another, as "Country Name" does for "Country Code"."""
    normalized = {column: normalize_heading(headings[column]) for column in columns}
    code_stems = {_CODE_SUFFIX.sub("", heading) for heading in normalized.values()}

    def is_label(heading: str) -> bool:
        stem = _LABEL_SUFFIX.sub("", heading)
        return stem != heading and stem in code_stems

    return [column for column, heading in normalized.items() if not is_label(heading)]
