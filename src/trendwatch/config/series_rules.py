"""Which settings a series gets."""

import fnmatch
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from trendwatch._errors import InputError, TrendwatchError
from trendwatch.engine.options import override, resolve
from trendwatch.engine.settings import Settings


class SeriesRules:
    """Defaults, and patterns with options. Later matches override earlier ones, key by key."""

    def __init__(self, defaults: Mapping[str, Any], rules: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        self._defaults, self._rules = defaults, rules
        self._settings: dict[tuple[tuple[int, ...], int], Settings] = {}
        # An office may have a rule for each of its series, so plain names are looked up, not tried in turn.
        self._names: dict[str, list[int]] = defaultdict(list)
        self._globs = []
        for number, (pattern, _) in enumerate(rules):
            self._names[pattern].append(number)
            if set(pattern) & set("*?["):
                self._globs.append((number, re.compile(fnmatch.translate(pattern))))

    def declared_frequency(self, name: str) -> int | None:
        return self._options(self._matches(name)).get("periods_per_year")

    def settings(self, name: str, periods_per_year: int) -> Settings:
        key = self._matches(name), periods_per_year
        if key not in self._settings:
            try:
                self._settings[key] = resolve({**self._options(key[0]), "periods_per_year": periods_per_year})
            except InputError as error:
                # No fault of the file being read, which must not be set aside for it.
                raise TrendwatchError(f"the configuration's settings for {name} conflict: {error}") from None
        return self._settings[key]

    def unmatched(self, names: Iterable[str]) -> list[str]:
        """The patterns that match none of these series."""
        used = {number for name in names for number in self._matches(name)}
        return [pattern for number, (pattern, _) in enumerate(self._rules) if number not in used]

    def _matches(self, name: str) -> tuple[int, ...]:
        return tuple(
            sorted(
                {*self._names.get(name, ()), *(number for number, glob in self._globs if glob.match(name))}
            )
        )

    def _options(self, matches: tuple[int, ...]) -> dict[str, Any]:
        options = dict(self._defaults)
        for number in matches:
            options = override(options, self._rules[number][1])
        return options
