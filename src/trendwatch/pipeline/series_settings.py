"""Chooses the frequency and the settings of each series in a release."""

import json
from dataclasses import replace
from functools import cache, lru_cache

from trendwatch.config.loader import Config
from trendwatch.engine.options import from_json
from trendwatch.engine.settings import Settings
from trendwatch.readers.delivery import Delivery
from trendwatch.storage.release_writer import ReleaseWriter

# Most series share their settings, so each text is parsed once. The limit bounds a daemon's memory.
parse_settings = lru_cache(maxsize=4096)(from_json)


def choose_frequencies(writer: ReleaseWriter, delivery: Delivery, config: Config) -> dict[str, int]:
    """Return each series' periods per year, or refuse a file that contradicts the settings or the store."""
    frequencies = {}
    for row, name in enumerate(delivery.names):
        declared = _declared_frequency(writer, name, config)
        frequencies[name] = delivery.frequency(row, declared, _stored_frequency(writer, name))
    return frequencies


def known_frequency(writer: ReleaseWriter, name: str, config: Config) -> int | None:
    """Return the periods per year that the settings or the store give a series, whatever a file shows."""
    return _declared_frequency(writer, name, config) or _stored_frequency(writer, name)


def _declared_frequency(writer: ReleaseWriter, name: str, config: Config) -> int | None:
    return config.rules.declared_frequency(f"{writer.dataset}/{name}") if config.rules else None


def _stored_frequency(writer: ReleaseWriter, name: str) -> int | None:
    series = writer.series.get(name)
    return series.periods_per_year if series else None


def stored_settings(writer: ReleaseWriter, name: str) -> Settings | None:
    """Return the settings of a series' newest vintage, or None if it has no vintage yet."""
    text = writer.series[name].settings
    return parse_settings(text) if text else None


def choose_settings(writer: ReleaseWriter, name: str, config: Config, past: str | None = None) -> Settings:
    """Return the settings for a series' next vintage. Without a configuration file it keeps its own.

    ``past`` is the JSON of settings that stand in for the configuration's.
    """
    periods_per_year = writer.series[name].periods_per_year
    stored = stored_settings(writer, name)
    if past:
        configured = parse_settings(past)
        if configured.length_rule:
            configured = replace(configured, length=0)
    elif config.rules:
        configured = config.rules.settings(
            f"{writer.dataset}/{name}", periods_per_year, _former_names(writer, name)
        )
    else:
        return stored or _default_settings(periods_per_year)

    if stored and _have_same_length_rule(stored, configured):
        # A rule starts from the length that it chose before, and leaves it only for a clearly better one.
        return replace(configured, length=stored.length)
    return configured


def has_outdated_settings(writer: ReleaseWriter, name: str, config: Config) -> bool:
    """Tell whether the configuration gives a series other settings than its newest vintage has."""
    stored = stored_settings(writer, name)
    return stored is not None and stored != choose_settings(writer, name, config)


def _former_names(writer: ReleaseWriter, name: str) -> list[str]:
    return [f"{writer.dataset}/{former}" for former in writer.former_names.get(name, ())]


@cache
def _default_settings(periods_per_year: int) -> Settings:
    return parse_settings(json.dumps({"periods_per_year": periods_per_year}))


def _have_same_length_rule(stored: Settings, configured: Settings) -> bool:
    if configured.length_rule is None:
        return False
    return stored.length_rule == configured.length_rule and stored.lengths == configured.lengths
