"""Reads the tables [[sources]] of the configuration file."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from trendwatch._errors import InputError
from trendwatch.config.environment import expand_variables, variable_values
from trendwatch.config.tables import Table, choose_model, errors_at, validate_table
from trendwatch.sources import SOURCES, Source

# These keys of a remote source may hold secrets, whose variables only the daemon needs.
_SECRET_KEYS = ("url", "headers", "api_key", "query")

# A source stays the same source, with the same state in the store, when one of these keys changes.
_INCIDENTAL_KEYS = (
    "every",
    "schedule",
    "timeout",
    "force",
    "settle",
    "gather",
    "headers",
    "api_key",
    "series",
    "overdue_after",
    "failing_after",
)

# Stores hold this many hexadecimal digits of a source's digest.
_DIGEST_DIGITS = 32


def read_sources(
    tables: Sequence[Table], *, base: Path, protected_files: Sequence[Path], with_secrets: bool
) -> tuple[Source, ...]:
    """Check each source, and then the sources together.

    Relative paths start from the folder ``base``. No inbox may be the folder of a protected file.
    Unless ``with_secrets``, the keys of a remote source that may hold secrets stay as they are written.
    """
    sources = []
    for number, table in enumerate(tables, 1):
        with errors_at(f"[[sources]] number {number}"):
            sources.append(_read_source(table, base, with_secrets))
    with errors_at("[[sources]]"):
        _check_remote_sources_differ(sources)
        _check_folders(sources, protected_files)
    return tuple(sources)


def _read_source(table: Table, base: Path, with_secrets: bool) -> Source:
    model = choose_model(expand_variables(table.get("type"), "type"), SOURCES)
    unexpanded_keys = _SECRET_KEYS if model.is_remote and not with_secrets else ()
    expanded = {
        key: value if key in unexpanded_keys else expand_variables(value, key) for key, value in table.items()
    }
    # The source keeps these values out of its messages.
    secrets = variable_values(str([table.get(key) for key in _SECRET_KEYS]))
    return validate_table(model, expanded, base=base, variables=secrets, key=_identify(table))


def _identify(table: Table) -> str:
    """Return the digest under which a store keeps the state of a source. It must never change.

    It is made from the table as written, so that nothing in the store comes from a secret in the environment.
    """
    identity = sorted((key, str(value)) for key, value in table.items() if key not in _INCIDENTAL_KEYS)
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:_DIGEST_DIGITS]


def _check_remote_sources_differ(sources: Sequence[Source]) -> None:
    keys = [source.key for source in sources if source.is_remote]
    if len(set(keys)) < len(keys):
        raise InputError("one of them is there twice")


def _check_folders(sources: Sequence[Source], protected_files: Sequence[Path]) -> None:
    """Refuse a folder that is used twice, or whose inbox would take a protected file for a release."""
    uses = Counter(folder for source in sources for folder in source.folders())
    for folder, count in uses.items():
        if count > 1:
            raise InputError(f"the folder {folder} is used twice")
        for file in protected_files:
            if file.parent == folder:
                raise InputError(f"path {folder} holds {file.name}; an inbox needs a folder of its own")
