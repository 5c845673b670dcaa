"""Puts environment variables into the values of the configuration file."""

import os
import re
from typing import Any

from trendwatch._errors import InputError

_VARIABLE = re.compile(r"\$(?P<escape>\$?)\{(?P<name>\w+)\}")


def expand_variables(value: Any, key: str = "the value") -> Any:
    """Replace ``${NAME}`` from the environment and ``$${NAME}`` by ``${NAME}``, in any TOML value.

    Tables and lists are copied. ``key`` names the value in the error about a variable that is not set.
    """
    if isinstance(value, dict):
        return {name: expand_variables(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [expand_variables(item, key) for item in value]
    if isinstance(value, str):
        return _VARIABLE.sub(lambda match: _replacement(match, key), value)
    return value


def variable_values(text: str) -> list[str]:
    """Return the value of each variable that the text names, which is empty if it is not set."""
    return [os.environ.get(match["name"], "") for match in _VARIABLE.finditer(text)]


def _replacement(match: re.Match[str], key: str) -> str:
    if match["escape"]:
        return match.group().removeprefix("$")
    name = match["name"]
    if name not in os.environ:
        raise InputError(f"{key} needs the environment variable {name}, which is not set")
    return os.environ[name]
