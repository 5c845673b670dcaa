"""The components that SDMX describes a series with: the dimensions of its key, and its attributes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.readers.names import clean_text
from trendwatch.readers.series_keys import SeriesKey

# The ids that publishers give each component, the preferred one first.
TIME_IDS = ("TIME_PERIOD", "TIME")
STATUS_IDS = ("OBS_STATUS", "OBS_FLAG")
SERIES_KEY_IDS = ("SERIES_KEY", "KEY", "IDBANK")  # each identifies a series by itself
TITLE_IDS = ("TITLE", "TITLE_EN", "TITLE_TS", "BBK_TITLE", "TITLE_FR", "TITLE_COMPL")
UNIT_IDS = ("UNIT_MEASURE", "UNIT", "BBK_UNIT")
MULTIPLIER_IDS = ("UNIT_MULT", "POWERCODE", "BBK_UNIT_MULT")
BASE_IDS = ("BASE_PER", "UNIT_INDEX_BASE", "BASE_YEAR", "BASE_PERIOD", "REF_YEAR_PRICE", "REFERENCEPERIOD")
CONFIDENTIALITY_IDS = ("CONF_STATUS", "OBS_CONF")
YEAR_START_IDS = ("REPORTING_YEAR_START_DAY", "REPYEARSTART")
FREQUENCY_IDS = ("FREQ", "FREQUENCY", "BBK_STD_FREQ")

# The attributes that say what a value means. They may differ between the observations of one series.
VALUE_ATTRIBUTE_IDS = frozenset(
    (*UNIT_IDS, *MULTIPLIER_IDS, *BASE_IDS, *CONFIDENTIALITY_IDS, *YEAR_START_IDS)
)


@dataclass(frozen=True)
class Series:
    """What a message says of one series. Each mapping is by the id of the component."""

    key: Mapping[str, str]  # the dimensions' codes; in a deletion, an empty code stands for all
    attributes: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)  # the codes in words
    identity: SeriesKey | None = None  # only where the message does not mark its dimensions

    def naming_codes(self, key_columns: Sequence[str], *, may_be_partial: bool) -> list[str]:
        """Return the codes that make the series' name: those of ``key_columns``, or else of its key."""
        codes = {**self.attributes, **self.key}
        has_complete_key = self.key and all(self.key.values())
        # A deletion may leave out dimensions, but one that had none of them would delete everything.
        is_partial = may_be_partial and not codes.keys().isdisjoint(key_columns)
        for component in key_columns:
            if component not in codes and has_complete_key and not is_partial:
                raise InputError(f"key_columns has {component!r}, but there are only {', '.join(codes)}")
        return [codes.get(component, "") for component in key_columns or self.key]

    @property
    def title(self) -> str:
        """The title that is stated, or else the labels of the key."""
        if stated := self.label(TITLE_IDS):
            return stated
        # Codes such as _T (total) and _Z (not applicable) say nothing about the series.
        labels = [
            self.labels.get(dimension) for dimension, code in self.key.items() if not code.startswith("_")
        ]
        return clean_text(", ".join(filter(None, labels)))

    def code(self, ids: Sequence[str]) -> str:
        """Return the text of the first of these components that has one, whatever the case of its id."""
        return _first_text(self._codes, ids)

    def label(self, ids: Sequence[str]) -> str:
        """Do as ``code`` does, but prefer the words for a code."""
        return _first_text(self._codes | _by_upper_id(self.labels), ids)

    @cached_property
    def _codes(self) -> dict[str, str]:
        return _by_upper_id({**self.key, **self.attributes})


class Group(NamedTuple):
    """Attributes of all the series that have some codes. The mappings hold both, by id."""

    components: Mapping[str, str]
    labels: Mapping[str, str]
    has_key: bool  # False if it may be the whole data set


def apply_groups(all_series: Sequence[Series], groups: Sequence[Group]) -> list[Series]:
    """Give each series those attributes of its groups that it lacks. A longer key comes first."""
    dimension_ids = {name for series in all_series for name in series.key} if groups else set()
    groups_by_codes: dict[tuple[str, ...], dict[tuple[str, ...], list[Group]]] = defaultdict(dict)
    for group in groups:
        key = {name: code for name, code in group.components.items() if code and name in dimension_ids}
        if key or not group.has_key:
            groups_by_codes[tuple(key)].setdefault(tuple(key.values()), []).append(group)

    def complete(series: Series) -> Series:
        for ids in sorted(groups_by_codes, key=len, reverse=True):
            codes = tuple(series.key.get(name, "") for name in ids)
            for group in reversed(groups_by_codes[ids].get(codes, ())):
                series = _with_attributes_of(series, group)
        return series

    return list(map(complete, all_series))


def _with_attributes_of(series: Series, group: Group) -> Series:
    added = {
        name: text
        for name, text in group.components.items()
        if (name.upper() in VALUE_ATTRIBUTE_IDS or name.upper() in TITLE_IDS)
        and text
        and not (series.attributes.get(name) or series.key.get(name))
    }
    labels = {name: group.labels[name] for name in added if name in group.labels}
    return replace(series, attributes={**series.attributes, **added}, labels={**series.labels, **labels})


def _by_upper_id(texts: Mapping[str, str]) -> dict[str, str]:
    return {component.upper(): text for component, text in texts.items() if text}


def _first_text(by_upper_id: Mapping[str, str], ids: Sequence[str]) -> str:
    for component in ids:
        if component in by_upper_id:
            return clean_text(by_upper_id[component])
    return ""
