import re
from enum import Enum

import typer

from tests.surface.facts import REQUIRED, assert_kept, column_facts
from trendwatch.cli import app

TABLES = [
    "alerts",
    "estimate inbox/archive/2020-01.csv",
    "estimate inbox/archive/2020-01.csv --table diagnostics",
    "filters",
    "filters --table criteria",
    "revisions d",
    "revisions d/a --table split",
    "revisions d/a --table statistics",
    "show d/a",
    "status",
    "turns",
    "what-if d/a",
]


def choices(parameter, context):
    """List the words that the help shows for a parameter, as in ``<merge|snapshot>``."""
    usage, _ = parameter.get_help_record(context) or ("", "")
    words = re.search(r"[\w.,-]+(\|[\w.,-]+)+", usage)
    return words[0].split("|") if words else []


def parameter_facts(parameter, position, context):
    is_argument = parameter.param_type_name == "argument"
    names = [f"argument {position}"] if is_argument else [*parameter.opts, *parameter.secondary_opts]
    for name in names:
        yield f"takes {name}"
    name = names[0]
    if parameter.required:
        yield name + REQUIRED
    if parameter.multiple or parameter.nargs == -1:
        yield f"{name} takes several values"
    if getattr(parameter, "is_flag", False):
        yield f"{name} takes no value"
    if parameter.envvar:
        yield f"{name} is read from {parameter.envvar}"
    if parameter.default is not None:
        default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
        yield f"{name} defaults to {default}"
    for choice in choices(parameter, context):
        yield f"{name} takes {choice}"


def command_facts(name, command):
    yield f"{name}: exists"
    position = 0
    for parameter in command.params:
        position += parameter.param_type_name == "argument"
        for fact in parameter_facts(parameter, position, typer.Context(command)):
            yield f"{name}: {fact}"
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_facts(f"{name} {word}", subcommand)


def test_commands_and_flags_are_kept():
    assert_kept("commands", command_facts("trendwatch", typer.main.get_command(app)))


def test_columns_of_printed_tables_are_kept(office_in_use, in_process, monkeypatch):
    trendwatch, _ = office_in_use
    monkeypatch.chdir(trendwatch.folder)
    facts = []
    for line in TABLES:
        facts += column_facts(line, in_process.frame(*line.split()))
    assert_kept("tables", facts)
