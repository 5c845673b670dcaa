"""Checks a table of the configuration file against its pydantic model, and words the errors."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import ValidationError

from trendwatch._config_types import Section
from trendwatch._errors import InputError, TrendwatchError, misspelling_message

Table = Mapping[str, Any]

_Model = TypeVar("_Model", bound=Section)


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Put a place in the file, such as ``[web]``, before the message of any error raised inside."""
    try:
        yield
    except TrendwatchError as error:
        raise TrendwatchError(f"{place}: {error}") from None


def validate_table(model: type[_Model], table: Table, **context: object) -> _Model:
    """Return the table as an instance of its model, whose validators are given the ``context``."""
    check_keys(model, table)
    try:
        return model.model_validate(table, context=context)
    except ValidationError as error:
        raise InputError(_describe_first_mistake(error)) from None


def check_keys(model: type[Section], table: Table) -> None:
    """Refuse a key that the model does not have, and suggest the one that may have been meant."""
    for key in table:
        if key not in model.model_fields:
            raise InputError(misspelling_message("key", key, model.model_fields))


def choose_model(type_name: object, models: Mapping[str, type[_Model]]) -> type[_Model]:
    """Return the model that the key ``type`` of a source or a channel names."""
    if not isinstance(type_name, str) or type_name not in models:
        mistake = "it is missing" if type_name is None else f"not {type_name!r}"
        raise InputError(f"type must be one of {', '.join(models)}; {mistake}")
    return models[type_name]


def _describe_first_mistake(error: ValidationError) -> str:
    """Name the key and the reason. pydantic's own text would print the value, which may be a secret."""
    mistake = error.errors()[0]
    key = str(mistake["loc"][0]) if mistake["loc"] else ""
    if mistake["type"] == "missing":
        reason = "it is missing"
    elif mistake["type"] == "list_type":
        reason = f"write each one under [[{key}]]"
    else:
        reason = mistake["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{key}: {reason}" if key else reason
