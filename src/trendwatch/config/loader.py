"""Reads and checks trendwatch.toml."""

import difflib
import hashlib
import os
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import sqlalchemy as sa
from pydantic import Field, ValidationError

from trendwatch._config_types import Dataset, Section, TimeOfDay, series_pattern
from trendwatch._errors import InputError, TrendwatchError
from trendwatch.channels import CHANNELS, Channel, Subscription
from trendwatch.config.release_time import ReleaseTiming
from trendwatch.config.series_rules import SeriesRules
from trendwatch.config.web import WebSettings
from trendwatch.engine.options import check, override, resolve
from trendwatch.sources import SOURCES, Source
from trendwatch.storage.database import to_url

DEFAULT_FILE, DEFAULT_DATABASE = Path("trendwatch.toml"), "trendwatch.db"

_S = TypeVar("_S", bound=Section)
_VARIABLE = re.compile(r"\$(\$?)\{(\w+)\}")

# A source's keys that only the daemon needs the variables of, and those that leave it the same source.
_SECRET_KEYS = ("url", "headers", "api_key", "query")
_INCIDENTAL_KEYS = (
    "every",
    "schedule",
    "timeout",
    "force",
    "settle",
    "headers",
    "api_key",
    "series",
    "overdue_after",
    "failing_after",
)


@dataclass(frozen=True)
class Config:
    database: sa.URL
    timezone: tzinfo = UTC
    rules: SeriesRules | None = None  # None without a file: each series then keeps the settings it has
    sources: tuple[Source, ...] = ()
    subscriptions: tuple[Subscription, ...] = ()
    channels: tuple[Channel, ...] = ()  # only when loaded for sending
    web: WebSettings = field(default_factory=WebSettings)
    timings: Mapping[str, ReleaseTiming] = field(default_factory=dict)

    def timing(self, dataset: str) -> ReleaseTiming:
        return self.timings.get(dataset, ReleaseTiming(self.timezone))


class _Dataset(Section):
    name: Dataset
    timezone: str | None = None
    release_time: TimeOfDay | None = None


class _File(Section):
    database: str = DEFAULT_DATABASE
    timezone: str = "UTC"
    defaults: dict[str, Any] = Field(default_factory=dict)
    datasets: list[dict[str, Any]] = Field(default_factory=list)
    series: list[dict[str, Any]] = Field(default_factory=list)
    sources: list[dict[str, Any]] = Field(default_factory=list)
    channels: list[dict[str, Any]] = Field(default_factory=list)
    web: dict[str, Any] = Field(default_factory=dict)


def load_config(
    path: Path | None, database: str | None = None, *, sending: bool = False, serving: bool = False
) -> Config:
    """The given file, or else ./trendwatch.toml if there is one. ``database`` overrides the file's.

    Only ``sending`` needs the addresses of channels and sources, and only it and ``serving`` the dashboard's
    token, so other commands run without those secrets.
    """
    if path is None and not DEFAULT_FILE.exists():
        return Config(to_url(database or DEFAULT_DATABASE))
    path = path or DEFAULT_FILE
    url = to_url(database) if database else None
    with _within(str(path)):
        try:
            document = tomllib.loads(path.read_text("utf-8-sig"))
        except UnicodeDecodeError:
            raise InputError("it is not UTF-8 text") from None
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"it is not valid TOML: {error}") from None
        return _build(_validated(_File, document), path.resolve(), url, sending, sending or serving)


def _build(file: _File, path: Path, url: sa.URL | None, sending: bool, serving: bool) -> Config:
    with _within("database"):
        url = url or to_url(_expanded(file.database), path.parent)
    with _within("timezone"):
        zone = _zone(_expanded(file.timezone))
    with _within("[web]"):
        web = _validated(
            WebSettings,
            {
                key: value if key == "token" and not serving else _expanded(value, key)
                for key, value in file.web.items()
            },
        )

    sources = []
    for number, table in enumerate(file.sources, 1):
        with _within(f"[[sources]] number {number}"):
            sources.append(_source(table, path.parent, sending))
    if len({source.key for source in sources if source.is_remote}) < sum(
        source.is_remote for source in sources
    ):
        raise InputError("[[sources]]: one of them is there twice")
    ours = [path, *([Path(url.database or "").resolve()] if url.drivername == "sqlite" else [])]
    folders = [folder for source in sources for folder in source.folders()]
    for folder, count in Counter(folders).items():
        if count > 1:
            raise InputError(f"[[sources]]: the folder {folder} is used twice")
        if clash := next((own for own in ours if own.parent == folder), None):
            raise InputError(
                f"[[sources]]: path {folder} holds {clash.name}; an inbox needs a folder of its own"
            )

    subscriptions, channels = [], []
    for number, table in enumerate(file.channels, 1):
        with _within(f"[[channels]] number {number}"):
            shared = _expanded({key: table[key] for key in Subscription.model_fields if key in table})
            kind = _type_of(shared, CHANNELS)
            _check_keys(kind, table)
            subscriptions.append(_validated(Subscription, shared))
            if sending:
                channels.append(_validated(kind, _expanded(table)))
    for name, count in Counter(each.name for each in subscriptions).items():
        if count > 1:
            raise InputError(f"[[channels]]: the name {name!r} is used twice")
    return Config(
        url,
        zone,
        _rules(file),
        tuple(sources),
        tuple(subscriptions),
        tuple(channels),
        web,
        _timings(file, zone),
    )


def _timings(file: _File, zone: tzinfo) -> dict[str, ReleaseTiming]:
    timings = {}
    for number, table in enumerate(file.datasets, 1):
        with _within(f"[[datasets]] number {number}"):
            own = _validated(_Dataset, _expanded(table))
            if own.name in timings:
                raise InputError(f"the name {own.name!r} is used twice")
            timings[own.name] = ReleaseTiming(_zone(own.timezone) if own.timezone else zone, own.release_time)
    return timings


def _source(table: dict[str, Any], base: Path, sending: bool) -> Source:
    kind = _type_of(_expanded({"type": table.get("type")}), SOURCES)
    lenient = _SECRET_KEYS if kind.is_remote and not sending else ()
    variables = [
        os.environ.get(name, "")
        for _, name in _VARIABLE.findall(str([table.get(key) for key in _SECRET_KEYS]))
    ]
    # As written, so that nothing in the store is made from a secret in the environment.
    identity = sorted((key, str(value)) for key, value in table.items() if key not in _INCIDENTAL_KEYS)
    key = hashlib.sha256(repr(identity).encode()).hexdigest()[:32]
    expanded = {name: value if name in lenient else _expanded(value, name) for name, value in table.items()}
    return _validated(kind, expanded, base=base, variables=variables, key=key)


def _rules(file: _File) -> SeriesRules:
    with _within("[defaults]"):
        defaults = _options(_expanded(file.defaults), {})
    rules = []
    for number, table in enumerate(file.series, 1):
        with _within(f"[[series]] number {number}"):
            options = _expanded(table)
            with _within("match"):
                pattern = series_pattern(options.pop("match", None))
            rules.append((pattern, _options(options, defaults)))
    return SeriesRules(defaults, rules)


def _options(table: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    options = check(table)
    for name in ("start", "outliers", "level_shifts", "suspensions"):
        if _has_position(options.get(name)):
            raise InputError(f'{name} takes periods in quotes, such as "2020-04", not {table[name]!r}')
    resolve(override(defaults, options))
    return options


def _has_position(value: object) -> bool:
    return any(map(_has_position, value)) if isinstance(value, tuple) else isinstance(value, int)


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f'{name!r} is not a time zone such as "Europe/Paris"') from None


def _expanded(value: Any, key: str = "the value") -> Any:
    """With ``${NAME}`` replaced from the environment, and ``$${NAME}`` by ``${NAME}``."""
    if isinstance(value, dict):
        return {name: _expanded(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_expanded(item, key) for item in value]

    def variable(match: re.Match[str]) -> str:
        if not match[1] and match[2] not in os.environ:
            raise InputError(f"{key} needs the environment variable {match[2]}, which is not set")
        return match[0][1:] if match[1] else os.environ[match[2]]

    return _VARIABLE.sub(variable, value) if isinstance(value, str) else value


def _type_of(table: Mapping[str, Any], types: Mapping[str, type[_S]]) -> type[_S]:
    name = table.get("type")
    if not isinstance(name, str) or name not in types:
        found = "it is missing" if name is None else f"not {name!r}"
        raise InputError(f"type must be one of {', '.join(types)}; {found}")
    return types[name]


def _check_keys(section: type[Section], table: Mapping[str, Any]) -> None:
    for key in table:
        if key not in section.model_fields:
            close = difflib.get_close_matches(key, section.model_fields, n=1)
            hint = (
                f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(section.model_fields)}"
            )
            raise InputError(f"unknown key {key!r}; {hint}")


def _validated(section: type[_S], table: Mapping[str, Any], **context: object) -> _S:
    _check_keys(section, table)
    try:
        return section.model_validate(table, context=context)
    except ValidationError as errors:
        # pydantic's own text would print the value, which may be a secret.
        error = errors.errors()[0]
        key = str(error["loc"][0]) if error["loc"] else ""
        reason = {"missing": "it is missing", "list_type": f"write each one under [[{key}]]"}.get(
            error["type"]
        )
        reason = reason or error["msg"].removeprefix("Value error, ").replace("Input should", "must")
        raise InputError(f"{key}: {reason}" if key else reason) from None


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except TrendwatchError as error:
        raise TrendwatchError(f"{place}: {error}") from None
