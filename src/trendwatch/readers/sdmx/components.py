"""The components that SDMX describes a series with: the dimensions of its key, and its attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from trendwatch._errors import InputError
from trendwatch.readers.attributes import unit_with_scale
from trendwatch.readers.names import clean_text
from trendwatch.readers.series_keys import SeriesKey

# The ids that publishers give each component, the preferred one first.
TIME_IDS = ("TIME_PERIOD", "TIME")
STATUS_IDS = ("OBS_STATUS", "OBS_FLAG")
SERIES_KEY_IDS = ("SERIES_KEY", "KEY", "IDBANK")  # each identifies a series by itself
TITLE_IDS = ("TITLE", "TITLE_EN", "TITLE_TS", "BBK_TITLE", "TITLE_FR", "TITLE_COMPL")
UNIT_IDS = ("UNIT_MEASURE", "UNIT", "BBK_UNIT")
_SCALE_IDS = ("UNIT_MULT", "POWERCODE", "BBK_UNIT_MULT")
FREQUENCY_IDS = ("FREQ", "FREQUENCY", "BBK_STD_FREQ")


@dataclass(frozen=True)
class Series:
    """What a message says of one series. Each mapping is by the id of the component."""

    key: Mapping[str, str]  # the dimensions' codes; in a deletion, an empty code stands for all
    attributes: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)  # the codes in words
    identity: SeriesKey | None = None  # only where the message does not mark its dimensions

    def naming_codes(self, key_columns: Sequence[str]) -> list[str]:
        """Return the codes that make the series' name: those of ``key_columns``, or else of its key."""
        codes = {**self.attributes, **self.key}
        # A deletion with an incomplete key need not have every component.
        has_complete_key = self.key and all(self.key.values())
        for component in key_columns:
            if component not in codes and has_complete_key:
                raise InputError(f"key_columns has {component!r}, but there are only {', '.join(codes)}")
        return [codes.get(component, "") for component in key_columns or self.key]

    @property
    def frequency_code(self) -> str:
        return self._look_up(FREQUENCY_IDS)

    @property
    def title(self) -> str:
        """The title that is stated, or else the labels of the key."""
        if stated := self._look_up(TITLE_IDS, prefer_labels=True):
            return stated
        # Codes such as _T (total) and _Z (not applicable) say nothing about the series.
        labels = [
            self.labels.get(dimension) for dimension, code in self.key.items() if not code.startswith("_")
        ]
        return clean_text(", ".join(filter(None, labels)))

    @property
    def unit(self) -> str:
        return unit_with_scale(self._look_up(UNIT_IDS, prefer_labels=True), self._look_up(_SCALE_IDS))

    def _look_up(self, ids: Sequence[str], *, prefer_labels: bool = False) -> str:
        """Return the text of the first of these components that has one, whatever the case of its id."""
        texts = {**self.key, **self.attributes}
        if prefer_labels:
            texts.update(self.labels)
        by_upper_id = {component.upper(): text for component, text in texts.items() if text}
        for component in ids:
            if component in by_upper_id:
                return clean_text(by_upper_id[component])
        return ""
