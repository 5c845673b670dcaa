import inspect
import tomllib

import pytest

import trendwatch as tw
from tests.office import as_csv, wave
from tests.surface.facts import RELEASED, REQUIRED, assert_kept, column_facts

STORE_TABLES = [
    "alerts",
    "anomalies",
    "incidents",
    "latest",
    "releases",
    "revisions",
    "series",
    "turning_point_events",
    "turning_point_history",
    "turning_points",
    "vintages",
]
READ_OPTIONS = [
    "date_order",
    "decimal",
    "encoding",
    "key_columns",
    "periods_per_year",
    "series_name",
    "sheet",
    "vintages",
]


def signature_facts(name, function):
    parameters = [item for item in inspect.signature(function).parameters.values() if item.name != "self"]
    for position, parameter in enumerate(parameters, 1):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}: takes {parameter.kind.description} arguments"
            continue
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name}: takes {parameter.name} by name"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}: takes {parameter.name} as argument {position}"
        if parameter.default is parameter.empty:
            yield f"{name}: {parameter.name}{REQUIRED}"
        else:
            yield f"{name}: {parameter.name} defaults to {parameter.default!r}"


def class_facts(name, kind):
    for base in kind.__mro__[1:-1]:
        yield f"{name}: is a {base.__name__}"
    for member in {*vars(kind), *inspect.get_annotations(kind)}:
        if member.startswith("_") and member not in ("__enter__", "__exit__"):
            continue
        yield f"{name}: has {member}"
        if inspect.isfunction(getattr(kind, member, None)):
            yield from signature_facts(f"{name}.{member}", getattr(kind, member))


def test_names_and_arguments_are_kept():
    facts = [*signature_facts("Store", tw.Store)]
    for name in [*tw.__all__, "__version__"]:
        value = getattr(tw, name)
        facts.append(f"{name}: exists")
        if inspect.isclass(value):
            facts += class_facts(name, value)
        elif callable(value):
            facts += signature_facts(name, value)
    assert_kept("python", facts)


def test_options_are_kept(tmp_path):
    entries = tomllib.loads((RELEASED / "trendwatch.toml").read_text("utf-8"))["series"]
    unset = {name: None for entry in entries for name in entry if name not in ("match", "method")}
    assert tw.estimate(wave(40), **unset).trend.equals(tw.estimate(wave(40)).trend)
    assert tw.replay(wave(40), **unset).shape == (40, 7)
    assert len(tw.weights(**unset)) == 7
    with pytest.raises(tw.InputError, match="unknown option"):
        tw.estimate(wave(40), no_such_option=None)

    path = tmp_path / "a.csv"
    path.write_bytes(as_csv(wave(40)))
    assert len(tw.read(path, **dict.fromkeys(READ_OPTIONS))) == 40


def test_columns_of_results_are_kept(office_in_use):
    trendwatch, _ = office_in_use
    estimate = tw.estimate(wave(40))
    what_if = tw.what_if(wave(40))
    frames = {
        "Estimate.turning_points": estimate.turning_points,
        "Estimate.diagnostics": estimate.diagnostics,
        "WhatIf.trends": what_if.trends,
        "WhatIf.thresholds": what_if.thresholds,
        "response": tw.response(),
        "criteria": tw.criteria(),
        "read": tw.read(trendwatch.folder / "inbox/archive/2020-01.csv", titles=True),
    }
    with tw.connect(trendwatch.folder / "trendwatch.db") as store:
        frames |= {f"Store.{name}": getattr(store, name)() for name in STORE_TABLES}
        frames["Store.as_of"] = store.as_of("d/a", "2020-03-01")
        frames["split_revisions"] = tw.split_revisions(store, "d/a")
        frames["revision_statistics"] = tw.revision_statistics(store, "d/a")
    assert_kept("results", [fact for name, frame in frames.items() for fact in column_facts(name, frame)])
