"""Adds a group of flags to a command, which receives those that were used as one dict.

Typer makes a flag of each parameter of a function. Several commands share groups of up to two dozen flags,
so these are declared once, in a table, and added to each command's signature.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any, NamedTuple

import typer

Command = Callable[..., None]
CommandDecorator = Callable[[Command], Command]


class Flag(NamedTuple):
    """How one flag of a group appears in the help. Its metavar also says what it takes."""

    metavar: str | None  # None makes a switch, which takes no value
    help: str

    @property
    def takes_list(self) -> bool:
        """Whether the metavar ends in dots. Such a flag may be repeated, and takes items with commas."""
        return self.metavar is not None and self.metavar.endswith("...")


def with_flag_group(
    parameter: str, flags: Mapping[str, Flag], parse: Callable[[str, str], object]
) -> CommandDecorator:
    """Return a decorator that replaces one parameter of a command by flags.

    The command gets in that parameter the value of each flag that was used. ``parse`` makes the value
    from the flag's name and its text.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def command_with_flags(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in flags}
            arguments[parameter] = _parse_used_flags(given, parse)
            command(**arguments)

        parameters = dict(inspect.signature(command).parameters)
        del parameters[parameter]
        added = [_to_parameter(name, flag) for name, flag in flags.items()]
        _set_signature(command_with_flags, [*parameters.values(), *added])
        return command_with_flags

    return decorate


def _parse_used_flags(
    given: Mapping[str, str | list[str] | bool | None], parse: Callable[[str, str], object]
) -> dict[str, object]:
    """Return the values of the flags that were used. Typer gives None, False or [] for the others."""
    values: dict[str, object] = {}
    for name, value in given.items():
        if value is True:
            values[name] = True
        elif isinstance(value, str):
            values[name] = parse(name, value)
        elif value:
            values[name] = parse(name, ",".join(value))
    return values


def _to_parameter(name: str, flag: Flag) -> inspect.Parameter:
    """Return the parameter from which Typer makes a flag, spelled both as --max-ic and as --max_ic."""
    spellings = [f"--{name.replace('_', '-')}"]
    if "_" in name:
        spellings.append(f"--{name}")
    option = typer.Option(*spellings, metavar=flag.metavar, help=flag.help)

    annotation: object
    if flag.metavar is None:
        annotation = Annotated[bool, option]
    elif flag.takes_list:
        annotation = Annotated[list[str] | None, option]
    else:
        annotation = Annotated[str | None, option]
    default = False if flag.metavar is None else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _set_signature(command: Command, parameters: list[inspect.Parameter]) -> None:
    """Set both of the attributes from which Typer reads a command's parameters."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
